// The calibration's progress and confusion matrix, and the running score.

/** @import { Operator, Result, State } from "../shared/messages" */

import { amount, el, figures, percent } from "../shared/dom.js";
import { progressText } from "../shared/phases.js";
import { classText } from "../shared/rest.js";

/** @param {State} state */
export function calibration({ phase, progress, result, operator, following }) {
  const running = ["eog", "calibration", "timing"].includes(phase);
  const estimated = result?.trials ? result : null;
  return [
    running && progress.total > 0 && el("progress", { value: progress.done, max: progress.total }),
    running && el("p", {}, progressText(progress, following)),
    estimated &&
      figures([
        ["Cross-validated", percent(estimated.accuracy)],
        ["Chance", percent(1 / estimated.labels.length)],
        ["Trials", String(estimated.trials)],
      ]),
    result ? confusion(result) : el("p", { class: "quiet" }, "No accuracy has been estimated yet."),
    result?.decoder && el("p", { class: "quiet" }, `Decoder: ${result.decoder}`),
    ...operator.remarks.map((text) => el("p", { class: "remark" }, text)),
    operator.calibration && el("p", { class: "quiet" }, `File: ${operator.calibration}`),
  ];
}

/** @param {Result} result */
function confusion({ labels, confusion }) {
  if (!confusion?.length) return null;
  /** @param {string} scope @returns {(label: string) => HTMLElement} */
  const heading = (scope) => (label) => el("th", { scope }, el("bdi", {}, classText(label)));
  const rows = confusion.map((counts, row) => {
    const total = counts.reduce((sum, count) => sum + count, 0) || 1;
    const cells = counts.map((count, column) => {
      const cell = el("td", { class: row === column ? "hit" : "miss" }, count > 0 && String(count));
      cell.style.setProperty("--share", String(count / total));
      return cell;
    });
    return el("tr", {}, heading("row")(labels[row]), ...cells);
  });
  const caption = el("caption", { class: "quiet" }, "Rows: cued target. Columns: decoded target.");
  const top = el("tr", {}, el("th"), ...labels.map(heading("col")));
  return el("div", { class: "confusion" }, el("table", {}, caption, top, ...rows));
}

/** @param {Operator["score"]} score @param {number} dropped Trials that are not repeated. */
export function running({ selections, accuracy, itr, basis }, dropped) {
  return [
    figures([
      ["Selections", String(selections)],
      ["Accuracy", percent(accuracy)],
      ["ITR", amount(itr, " bit/min", 1)],
    ]),
    el("p", { class: "quiet" }, basis),
    dropped > 0 && el("p", { class: "quiet" }, `Trials dropped, and not counted: ${dropped}.`),
  ];
}

/**
 * @param {Operator["timing"]} timing
 * @param {{error_ms: number | null, drift_ppm: number | null} | null} sync
 * @param {number | null} snr
 * @param {boolean} following If so, there is no display of ours to measure.
 */
export function health({ refresh, late, photodiode, latency_ms }, sync, snr, following) {
  const sensor = { none: "Not used", ok: amount(latency_ms, " ms lag", 1), lost: "Lost" };
  /** @param {unknown} wrong @param {string} text */
  const warn = (wrong, text) => Boolean(wrong) && el("p", { class: "note" }, text);
  /** @type {[string, string][]} */
  const display = [
    ["Refresh rate", amount(refresh, " Hz", 2)],
    ["Late frames", percent(late, 1)],
    ["Sync error", amount(sync?.error_ms, " ms", 2)],
    ["Clock drift", amount(sync?.drift_ppm, " ppm")],
  ];
  return [
    figures([
      ["SSVEP SNR", amount(snr, " dB", 1)],
      ...(following ? [] : display),
      ["Photodiode", sensor[photodiode]],
    ]),
    warn(
      (sync?.error_ms ?? 0) > 1 && photodiode !== "ok",
      "The clocks may differ by over 1 ms. Move the display nearer the router, or use a photodiode.",
    ),
    warn((late ?? 0) > 0.02, "Many frames are late. Close other programs on the display."),
  ];
}
