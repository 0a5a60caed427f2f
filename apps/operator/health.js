// The state of the signal and of the display's timing.

/** @import { Operator } from "../shared/messages" */
/** @typedef {{error_ms: number | null, drift_ppm: number | null} | null} Sync */

import { amount, figures, percent } from "../shared/dom.js";

/**
 * @param {Operator["timing"]} timing
 * @param {Sync} sync
 * @param {number | null} snr
 * @param {boolean} following If so, there is no display of ours to measure.
 */
export function health({ refresh, late, photodiode, latency_ms }, sync, snr, following) {
  const sensor = { none: "Not used", ok: amount(latency_ms, " ms lag", 1), lost: "Lost" };
  /** @type {[string, string][]} */
  const display = [
    ["Refresh rate", amount(refresh, " Hz", 2)],
    ["Late frames", percent(late, 1)],
    ["Sync error", amount(sync?.error_ms, " ms", 2)],
    ["Clock drift", amount(sync?.drift_ppm, " ppm").replace("-0 ", "0 ")],
  ];
  return [
    figures([
      ["SSVEP SNR", amount(snr, " dB", 1)],
      ...(following ? [] : display),
      ["Photodiode", sensor[photodiode]],
    ]),
  ];
}

/** @param {Operator["timing"]} timing @param {Sync} sync */
export function timingWarnings({ late, photodiode }, sync) {
  return [
    (sync?.error_ms ?? 0) > 1 &&
      photodiode !== "ok" &&
      "The clocks may differ by over 1 ms. Move the display nearer the router, or use a photodiode.",
    (late ?? 0) > 0.02 && "Many frames are late. Close other programs on the display.",
  ];
}
