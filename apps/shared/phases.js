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

/** @param {import("./messages").State["progress"]} progress */
export function progressText({ done, total, open, dropped }) {
  const repeated = dropped ? `, ${dropped} repeated` : "";
  return `${done} of ${open ? "at most " : ""}${total} trials${repeated}`;
}
