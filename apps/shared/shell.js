// The frame round the stage: status on one side, Stop and the selections on the other.

/** @import { Page } from "./app.js" */
/** @import { State } from "./messages" */

import { button, el, fill, percent, setText } from "./dom.js";
import { Log } from "./log.js";
import { PHASES, progressText } from "./phases.js";
import { COARSE_MS } from "./refresh.js";
import { REST, REST_ADVICE } from "./rest.js";

export class Shell {
  /** Its origin is the middle of the field. */
  stage = el("div", { class: "stage" });
  card = el("section", { class: "card", hidden: true });
  field = el("main", {}, this.stage, this.card);
  /** For an app's own figures. */
  extra = el("div", { class: "extra" });
  #phase = el("strong");
  #advice = el("p");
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
    this.#stop = button("Stop", page.stop, "stop");
    this.#stop.addEventListener("pointerdown", page.stop);
    this.#clear = button("Clear", () => page.send("clear"), "small");
    document.title = paradigm.title;
    document.body.classList.toggle("with-photodiode", paradigm.screen.photodiode);
    document.body.replaceChildren(
      el(
        "header",
        {},
        el(
          "div",
          { class: "title" },
          el("h1", {}, el("bdi", {}, paradigm.title)),
          simulated && el("span", { class: "badge" }, "Simulated EEG"),
        ),
        el("div", { class: "status" }, this.#phase, this.#advice, this.#progress, this.#steering),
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
          el("div", { class: "heading" }, el("h2", {}, "Selections"), this.#clear),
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
    setText(this.#phase, PHASES[state.phase]);
    setText(this.#advice, this.#advise(state));
    const { progress } = state;
    const counting = ["eog", "calibration", "timing"].includes(state.phase);
    fill(this.#progress, counting && progress, () => [
      counting && el("progress", { value: progress.done, max: progress.total || 1 }),
      counting && el("p", { class: "quiet" }, progressText(progress)),
    ]);

    const notes = [
      ...state.problems.map((problem) => problem.text),
      state.notice,
      screen.timer > COARSE_MS &&
        `This browser rounds time to ${screen.timer.toFixed(0)} ms, which blurs the phase. ` +
          "Turn off its fingerprinting protection, or use a photodiode.",
    ];
    const size = [
      screen.scale < 0.995 && `Shrunk to ${percent(screen.scale)} to fit.`,
      !device.density
        ? "Sizes are estimates until the screen is set up."
        : screen.scale < 0.995 &&
          `Sit ${(device.distance * screen.scale).toFixed(0)} cm away for the true angles.`,
    ];
    fill(this.#notes, [notes, size], () => [
      ...[...new Set(notes)].map((text) => text && el("p", { class: "note" }, text)),
      el("p", { class: "quiet" }, size.filter(Boolean).join(" ")),
    ]);

    this.#clear.disabled = !state.selections.length || session.role !== "display";
    this.#log.show(state.selections);
    const steering = session.simulated && state.phase === "use";
    setText(
      this.#steering,
      steering ? "Point at a target to steer the simulated participant." : "",
    );
  }

  /** @param {State} state */
  #advise({ phase, pause, feedback, trial }) {
    const { app, session } = this.#page;
    if (session.contrast === null) return "This page is not flickering.";
    if (pause?.kind === "round") return "Blink now.";
    if (feedback && feedback.target === null) return "Nothing was selected.";
    if (phase === "eog") return "Follow the mark with your eyes. Keep your head still.";
    if (trial?.target === REST) return REST_ADVICE;
    if (phase === "calibration") return app.calibration ?? "Look at the marked target.";
    return phase === "use" ? (app.use ?? "Look at the target that you want.") : "";
  }
}
