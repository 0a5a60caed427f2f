// The frame round the stage: status on one side, Stop and the selections on the other.

/** @import { Page } from "./app.js" */
/** @import { State } from "./messages" */

import { button, el, fill, setText } from "./dom.js";
import { Log } from "./log.js";
import { COARSE_MS } from "./refresh.js";
import { REST } from "./rest.js";
import { labelText, number, say, share, title } from "./words.js";

const COUNTED = ["eog", "calibration", "timing", "test"];

export class Shell {
  /** Its origin is the middle of the field. */
  stage = el("div", { class: "stage" });
  card = el("section", { class: "card", hidden: true });
  field = el("main", {}, this.stage, this.card);
  /** For an app's own figures. */
  extra = el("div", { class: "extra" });
  #part = el("p", { class: "quiet" });
  #phase = el("strong");
  #advice = el("p", { class: "advice" });
  #progress = el("div", { class: "progress" });
  #notes = el("div", { class: "notes", role: "status" });
  #steering = el("p", { class: "quiet" });
  #log = new Log();
  #page;
  #stop;
  #clear;

  /** @param {Page} page */
  constructor(page) {
    const { paradigm, simulated } = page.session;
    this.#page = page;
    this.#stop = button(say("stop"), page.stop, "stop");
    this.#stop.addEventListener("pointerdown", page.stop);
    this.#clear = button(say("clear"), () => page.send("clear"), "small");
    document.title = title();
    document.body.classList.toggle("with-photodiode", paradigm.screen.photodiode);
    document.body.replaceChildren(
      el(
        "header",
        {},
        el(
          "div",
          { class: "title" },
          el("h1", {}, el("bdi", {}, title())),
          simulated && el("span", { class: "badge" }, say("simulated")),
        ),
        el(
          "div",
          { class: "status" },
          el("div", { class: "phase" }, this.#phase, this.#part),
          this.#advice,
          this.#progress,
          this.#steering,
        ),
        this.#notes,
      ),
      this.field,
      el(
        "aside",
        {},
        this.#stop,
        this.extra,
        el(
          "div",
          { class: "selections" },
          el("div", { class: "heading" }, el("h2", {}, say("selections")), this.#clear),
          this.#log.node,
        ),
      ),
    );
  }

  render() {
    const { session, device } = this.#page;
    const { state, screen } = session;
    this.#stop.disabled = session.contrast === null;
    if (!state) return;
    document.body.dataset.phase = state.phase;
    const blocks = state.study?.blocks ?? [];
    const part = blocks.findIndex((block) => block.state === "current") + 1;
    setText(this.#part, part ? say("part", { number: part, total: blocks.length }) : "");
    setText(this.#phase, say(`phase_${state.phase}`));
    setText(this.#advice, this.#advise(state));
    const { progress } = state;
    const counting = COUNTED.includes(state.phase);
    fill(this.#progress, counting && [progress, state.phase], () => [
      counting && el("progress", { value: progress.done, max: progress.total || 1 }),
      counting && el("p", { class: "quiet" }, progressText(state)),
    ]);

    const notes = [
      ...state.problems.map((problem) => say("problem", { details: problem.text })),
      state.notice && say("notice", { details: state.notice }),
      screen.timer > COARSE_MS && say("coarse_timer", { step: number(screen.timer, 0) }),
    ];
    const shrunk = screen.scale < 0.995;
    const size = [
      shrunk && say("shrunk", { scale: share(screen.scale) }),
      !device.density
        ? say("sizes_estimated")
        : shrunk && say("sit_closer", { distance: number(device.distance * screen.scale, 0) }),
    ];
    fill(this.#notes, [notes, size], () => [
      ...[...new Set(notes)].map((text) => text && el("p", { class: "note" }, text)),
      el("p", { class: "quiet" }, size.filter(Boolean).join(" ")),
    ]);

    this.#clear.disabled = !state.selections.length || session.role !== "display";
    this.#clear.hidden = state.phase === "test";
    this.#log.show(state.selections);
    const steering = session.simulated && state.phase === "use";
    setText(this.#steering, steering ? say("steering") : "");
  }

  /** @param {State} state */
  #advise({ phase, pause, feedback, trial, card }) {
    const page = this.#page;
    if (page.session.contrast === null) return say("not_flickering");
    if (card || pause?.kind === "score") return "";
    if (phase === "away") return say("advice_away");
    if (pause?.kind === "round") return say("blink");
    if (phase === "test" && page.app.test) return page.words("test") ?? "";
    if (feedback?.target === null) return say("nothing_selected");
    if (phase === "test" && feedback?.intent) {
      const [selected, cued] = [feedback.target, feedback.intent].map(labelText);
      const right = feedback.target === feedback.intent;
      return right ? say("test_right") : say("test_wrong", { selected, cued });
    }
    if (phase === "eog") return say("advice_eog");
    if (phase === "timing") return say("advice_timing");
    if (trial?.target === REST) return say("advice_rest");
    if (phase === "use") return page.words("use") ?? say("advice_use");
    const cued = phase === "calibration" || phase === "test";
    return cued ? (page.words("calibration") ?? say("advice_calibration")) : "";
  }
}

/** A `total` of 0 is unknown. @param {State} state */
function progressText({ progress: { done, total, open, dropped }, app }) {
  if (app.speller?.goal) return say("speller_progress", { done, total });
  const key = !total ? "progress_so_far" : open ? "progress_at_most" : "progress";
  const progress = say(key, { done, total });
  return dropped ? say("progress_repeated", { progress, count: dropped }) : progress;
}
