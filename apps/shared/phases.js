/** What each phase of a run is called. @type {Record<import("./messages").State["phase"], string>} */
export const PHASES = {
  eog: "Eye calibration",
  calibration: "Calibration",
  training: "Learning",
  result: "Calibrated",
  use: "In use",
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
