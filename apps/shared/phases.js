// Phases and progress, in the operator's English. The display's words are in graphs/texts.

/** What each phase of a run is called. @type {Record<import("./messages").State["phase"], string>} */
export const PHASES = {
  instructions: "Instructions",
  eog: "Eye calibration",
  calibration: "Calibration",
  training: "Learning",
  result: "Calibrated",
  test: "Cued test",
  use: "In use",
  away: "Looking away",
  rest: "Resting",
  rating: "Rating",
  break: "Break",
  timing: "Measuring",
  finished: "Finished",
};

/**
 * @param {import("./messages").State["progress"]} progress A `total` of 0 is unknown.
 * @param {boolean} [following] If so, a trial that is dropped cannot be repeated.
 */
export function progressText({ done, total, open, dropped }, following) {
  const lost = dropped ? `, ${dropped} ${following ? "dropped" : "repeated"}` : "";
  const most = total ? ` of ${open ? "at most " : ""}${total}` : "";
  return `${done}${most} trials${lost}`;
}
