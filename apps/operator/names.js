// What the operator's page calls things. It stays English, whatever the participant reads.

/** @import { State } from "../shared/messages" */

/** @type {Record<State["phase"], string>} */
export const PHASES = {
  instructions: "Instructions",
  eog: "Eye calibration",
  timing: "Timing test",
  calibration: "Calibration",
  training: "Learning",
  result: "Calibrated",
  test: "Cued test",
  use: "In use",
  away: "Looking away",
  rest: "Resting EEG",
  rating: "Rating",
  break: "Break",
  finished: "Finished",
};

/** The host reserves `_rest` for cued rest. @param {string} label */
export function className(label) {
  return label === "_rest" ? "(rest)" : label;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}
