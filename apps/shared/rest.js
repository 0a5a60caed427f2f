// Trials of cued rest, in which the patch flickers and no target is looked at.

/** @import { View } from "./trials.js" */

import { el } from "./dom.js";
import { labelText, say } from "./words.js";

/** The label that the host reserves for them. */
export const REST = "_rest";

/** The words go after this share of the cue, so that the response to their going is not learnt. */
const SHOWN = 0.75;

/** What to call a class. @param {string} label */
export function classText(label) {
  return label === REST ? say("rest_label") : labelText(label);
}

export class RestCue {
  node = el(
    "div",
    { class: "rest-cue", role: "status", hidden: true },
    el("h2", {}, say("look_away")),
    el("p", {}, say("look_away_text")),
    el("p", {}, say("look_back")),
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
