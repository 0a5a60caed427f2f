// Trials of cued rest, in which the patch flickers and no target is looked at.

/** @import { View } from "./trials.js" */

import { el } from "./dom.js";

/** The label that the host reserves for them. */
export const REST = "_rest";
export const REST_ADVICE = "Rest: look away until the flicker stops.";

/** The words go after this share of the cue, so that the response to their going is not learnt. */
const SHOWN = 0.75;

/** What to call a class. @param {string} label */
export function classText(label) {
  return label === REST ? "(rest)" : label;
}

export class RestCue {
  node = el(
    "div",
    { class: "rest-cue", role: "status", hidden: true },
    el("h2", {}, "Look away"),
    el("p", {}, "Rest your eyes beside the screen, and choose nothing."),
    el("p", {}, "Look back when the flicker stops."),
  );

  /** @param {View | null} view */
  draw(view) {
    const hidden = !(
      view?.cueing &&
      view.trial.target === REST &&
      view.seconds < SHOWN * view.trial.cue
    );
    if (this.node.hidden !== hidden) this.node.hidden = hidden;
  }
}
