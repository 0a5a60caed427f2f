// The cards that end a calibration, a cued test and the measuring of a display.

/** @import { Page } from "./app.js" */
/** @import { Panel } from "./cards.js" */
/** @import { Result, State, TestScore, TimingReport } from "./messages" */

import { actions, countdown, onward } from "./cards.js";
import { el, figures } from "./dom.js";
import { classText } from "./rest.js";
import { recalibrate } from "./warning.js";
import { number, quantity, say, share } from "./words.js";

/** Below this accuracy, the participant is told to expect mistakes. */
const POOR = 0.7;
/** A confusion matrix of more targets than this cannot be read on a card. */
const MOST_ROWS = 24;

/** @param {Page} page @param {string} title */
function heading({ session }, title) {
  const badge = session.simulated && el("span", { class: "badge" }, say("simulated"));
  return el("div", { class: "title" }, el("h2", {}, title), badge);
}

/** @param {Page} page @param {State} state @param {Result} result @returns {Panel} */
export function calibrationResult(page, { study }, { accuracy, labels, confusion, trials }) {
  const chance = share(1 / labels.length);
  /** @param {number[]} row @param {number} index */
  const bar = (row, index) => {
    const value = row[index] / (sum(row) || 1);
    const bar = el("progress", { value, "aria-label": share(value) });
    return el("li", {}, el("bdi", {}, classText(labels[index])), bar);
  };
  const content = () => [
    heading(page, say("result_title")),
    accuracy !== null && el("p", { class: "score" }, share(accuracy)),
    el("p", {}, say(accuracy === null ? "result_too_few" : "result", { trials, chance })),
    // A speller's labels name places, which mean nothing to the participant.
    !page.session.paradigm.speller && el("ul", { class: "bars" }, ...(confusion ?? []).map(bar)),
    (accuracy ?? 1) < POOR &&
      el("p", { class: "note" }, say(study ? "result_poor_in_study" : "result_poor")),
    actions(countdown(page.session), !study && recalibrate(page), onward(page)),
  ];
  return { key: ["result", accuracy, trials], content };
}

/** @param {Page} page @param {TestScore} test @returns {Panel} */
function copyingResult(page, test) {
  const content = () => [
    heading(page, say("score_title")),
    el(
      "div",
      { class: "headline" },
      el("p", { class: "score" }, number(test.characters_per_minute ?? 0, 1)),
      el("p", {}, say("speller_rate")),
    ),
    figures([
      [say("speller_characters"), number(test.characters ?? 0)],
      [say("speller_corrections"), number(test.corrections ?? 0)],
      [say("speller_keys_right"), share(test.accuracy)],
      [say("score_missed"), number(test.missed)],
    ]),
    el("p", { class: "quiet" }, say("speller_basis")),
    actions(countdown(page.session), onward(page)),
  ];
  return { key: ["score", test], content, kind: "score" };
}

/** @param {Page} page @param {TestScore} test @returns {Panel} */
export function testResult(page, test) {
  if (test.characters !== undefined) return copyingResult(page, test);
  const { right, trials } = test;
  const [low, high] = test.interval.map(share);
  const content = () => [
    heading(page, say("score_title")),
    el(
      "div",
      { class: "headline" },
      el("p", { class: "score" }, share(test.accuracy)),
      el("p", {}, say("score", { right, trials })),
    ),
    figures([
      [say("score_interval"), say("range", { low, high })],
      [say("score_chance"), share(test.chance)],
      [say("score_missed"), number(test.missed)],
      [say("score_itr"), quantity("bits_a_minute", test.itr, 1)],
    ]),
    test.labels.length <= MOST_ROWS && matrix(test),
    el("p", { class: "quiet" }, say("score_basis", { seconds: number(test.seconds, 1) })),
    actions(countdown(page.session), onward(page)),
  ];
  return { key: ["score", test], content, kind: "score" };
}

/** @param {TestScore} test */
function matrix({ labels, confusion }) {
  const names = labels.map(classText);
  const columns = [...names, say("confusion_missed")];
  /** @param {string} scope @param {string} name */
  const head = (scope, name) => el("th", { scope }, el("bdi", {}, name));
  const rows = confusion.map((counts, row) => {
    const cells = counts.map((count, column) => {
      const kind = count ? (row === column ? "right" : "wrong") : false;
      const cell = el("td", { class: kind }, count > 0 && number(count));
      cell.style.setProperty("--share", String(count / (sum(counts) || 1)));
      return cell;
    });
    return el("tr", {}, head("row", names[row]), ...cells);
  });
  const table = el(
    "table",
    { class: "confusion" },
    el("tr", {}, el("td"), ...columns.map((name) => head("col", name))),
    ...rows,
  );
  table.style.setProperty("--rows", String(rows.length));
  return el("figure", {}, table, el("figcaption", { class: "quiet" }, say("confusion")));
}

/** @param {Page} page @param {State} state @param {TimingReport} report @returns {Panel} */
export function timingResult(page, { phase, operator }, report) {
  const content = () => [
    el("h2", {}, say(page.session.simulated ? "report_title_simulated" : "report_title")),
    el("p", {}, say("report_verdict", { details: report.verdict })),
    figures([
      [say("report_latency"), quantity("milliseconds", report.latency_ms, 1)],
      [say("report_jitter"), quantity("milliseconds", report.jitter_ms, 2)],
      [say("report_refresh"), quantity("hertz", operator.timing.refresh, 2)],
      [say("report_late"), say("count_of", { count: report.late, total: report.frames })],
      [say("report_glitches"), number(report.glitches)],
      [say("report_trials"), number(report.trials)],
    ]),
    actions(
      countdown(page.session),
      onward(page, say(phase === "finished" ? "measure_again" : "continue")),
    ),
  ];
  return { key: [report, phase], content };
}

/** @param {number[]} counts */
function sum(counts) {
  return counts.reduce((total, count) => total + count, 0);
}
