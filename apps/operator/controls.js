// The operator's buttons and fields.

/** @import { Send, State } from "../shared/messages" */

import { button, carefulButton, el, fill } from "../shared/dom.js";

export class Controls {
  #code = el("input", { type: "text", required: true, maxlength: 60, autocomplete: "off" });
  #saved = el("select", { "aria-label": "Saved calibrations" });
  #participant = "";
  #flow = el("div");
  #stop;
  #resume;
  #pause;
  #skip;
  #load;
  #topUp;

  /** @param {Send} send */
  constructor(send) {
    this.#resume = button("Start", () => send("resume"), "primary");
    this.#pause = button("Pause", () => send("pause"));
    this.#skip = button("Skip break", () => send("continue"));
    this.#load = button("Load", () => send("load", { name: this.#saved.value }));
    this.#topUp = button("Top up", () => send("top_up"));
    this.#topUp.title = "Add one round to the calibration that is in use";
    /** @param {Event} event */
    const submit = (event) => {
      event.preventDefault();
      send("participant", { code: this.#code.value.trim() });
    };
    this.#stop = button("Stop", () => send("stop"), "stop");
    this.node = el(
      "fieldset",
      { class: "controls", disabled: true },
      this.#flow,
      el("form", { submit }, el("label", {}, "Participant", this.#code), el("button", {}, "Set")),
      el(
        "div",
        {},
        this.#saved,
        this.#load,
        this.#topUp,
        carefulButton("Recalibrate", () => send("recalibrate")),
      ),
    );
  }

  /** @param {State} state */
  render({ paused, pause, phase, following, extensible, operator }) {
    const { participant, calibrations } = operator;
    // What is being typed is left alone.
    if (participant !== this.#participant) this.#code.value = this.#participant = participant;
    // A Stop that could not end another program's flicker must not be offered.
    fill(this.#flow, following, () =>
      following
        ? [el("p", { class: "quiet" }, "This page cannot start or stop the stimulus.")]
        : [this.#resume, this.#pause, this.#stop, this.#skip],
    );
    this.#resume.disabled = !paused;
    this.#pause.disabled = paused;
    this.#skip.disabled = !pause && phase !== "result" && phase !== "finished";
    this.#topUp.disabled = !extensible;
    this.#load.disabled = this.#saved.disabled = !calibrations.length;
    fill(this.#saved, calibrations, () => [
      ...calibrations.map((name) => el("option", { value: name }, name)),
      !calibrations.length && el("option", {}, "No saved calibration"),
    ]);
  }
}
