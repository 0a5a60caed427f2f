// The cards that cover the stage while nothing flickers.

/** @import { Child } from "./dom.js" */
/** @import { Result, State } from "./messages" */
/** @import { Page } from "./app.js" */

import { button, carefulButton, el, percent } from "./dom.js";
import { classText } from "./rest.js";

/** @typedef {{key: unknown, content: () => Child[]}} Panel A card is rebuilt when `key` changes. */

const LOW_CONTRAST = 0.3;

/** @param {string} title @param {string} text @param {() => Child} [action] @returns {Panel} */
export function message(title, text, action) {
  const content = () => [el("h2", {}, title), el("p", {}, text), action && actions(action())];
  return { key: [title, text], content };
}

/** @param {Child[]} buttons */
export function actions(...buttons) {
  return el("div", { class: "actions" }, ...buttons);
}

/** The seconds left of a break. @param {Page["session"]} session */
export function countdown({ state, pauseEnds }) {
  if (!state?.pause) return null;
  const node = el("p", { class: "quiet" });

  const tick = () => {
    const left = Math.max(0, Math.ceil((pauseEnds - performance.now()) / 1000));
    node.textContent = `The flicker goes on within ${left} s.`;
    setTimeout(() => node.isConnected && tick(), 250);
  };
  tick();
  return node;
}

/** The card to show now, if any. @param {Page} page @returns {Panel | null | undefined} */
export function choosePanel(page) {
  const { session, send } = page;
  const { state } = session;
  if (!session.linked) {
    return message(
      "No link to the host",
      "Trying again. Check that the program is still running and that this device is on its network.",
    );
  }
  if (!state) return message("Getting ready", "The program is starting. This takes a few seconds.");
  if (session.role !== "display") {
    return message(
      "Another page is the display",
      "This one does not flicker. Taking over stops the other page and repeats its trial here.",
      () => button("Take over", page.takeOver, "primary"),
    );
  }
  if (session.contrast === null) return warning(page, state);
  if (session.trials.view) return null;
  if (session.problem) return message("This screen cannot be used yet", session.problem);
  if (state.paused) return message("Paused", "Rest your eyes. The operator will go on.");
  const own = page.app.panel?.(state, page);
  if (own) return own;
  if (state.phase === "training") return message("Learning your responses", "This takes a moment.");
  if (state.pause?.kind === "result" && state.result) return result(page, state.result);
  const go = () => button("Continue", () => send("continue"), "primary");
  if (state.pause?.kind === "block") {
    const title = el("h2", {}, "Take a break");
    const text = el("p", {}, "Blink, swallow and relax, but stay in your seat.");
    return { key: "break", content: () => [title, text, countdown(session), actions(go())] };
  }
  if (state.phase === "finished") return message("Finished", "Thank you.", go);
  return state.waiting && state.armed ? message("Waiting", state.waiting) : null;
}

/** @param {Page} page @param {State} state @returns {Panel} */
function warning(page, state) {
  const { session, device, app } = page;
  const { title, stimuli, rules } = session.paradigm;
  const rates = [...new Set(stimuli.map((stimulus) => stimulus.frequency))].join(" and ");
  const calibrated = !["eog", "calibration"].includes(state.phase) && rules !== "timing";
  const content = () => {
    const change = () => page.remember({ gentle: gentle.checked });
    /** @type {HTMLInputElement} */
    const gentle = el("input", { type: "checkbox", checked: device.gentle, change });
    const start = button("Start", () => page.start(gentle.checked ? LOW_CONTRAST : 1), "primary");
    // Until the host has confirmed a stop, its answer could be taken for the next one.
    start.disabled = state.armed;
    return [
      el("h2", {}, el("bdi", {}, title)),
      el("p", {}, app.intro),
      el(
        "div",
        { class: "warning" },
        el("h3", {}, "Photosensitivity warning"),
        el(
          "p",
          {},
          `This page flickers at ${rates} Hz, which can cause seizures. Do not go on if you, or ` +
            "anyone who can see the screen, has epilepsy or has ever reacted to flashing light. " +
            "If you feel unwell, press Stop or Escape and look away.",
        ),
        el("label", {}, gentle, "Low contrast: gentler, but slower and not free of risk"),
      ),
      actions(
        button("Set up screen", () => page.open("screen")),
        stimuli.some((stimulus) => stimulus.shape === "dots" && stimulus.color === "red") &&
          button("Match brightness", () => page.open("brightness")),
        state.extensible && button("Top up", () => page.send("top_up")),
        calibrated && recalibrate(page),
        start,
      ),
    ];
  };
  return { key: ["warning", calibrated, state.extensible, state.armed], content };
}

/** @param {Page} page */
function recalibrate({ send }) {
  return carefulButton("Calibrate again", () => send("recalibrate"));
}

/** @param {Page} page @param {Result} summary @returns {Panel} */
function result(page, { accuracy, labels, confusion, trials }) {
  const chance = 1 / labels.length;
  const simulated = page.session.simulated ? " Simulated EEG." : "";
  const bars = (confusion ?? []).map((row, index) => {
    const value = row[index] / (row.reduce((sum, count) => sum + count, 0) || 1);
    const bar = el("progress", { value, "aria-label": percent(value) });
    return el("li", {}, el("bdi", {}, classText(labels[index])), bar);
  });
  const content = () => [
    el("h2", {}, "Calibrated"),
    accuracy !== null && el("p", { class: "score" }, percent(accuracy)),
    el(
      "p",
      {},
      accuracy === null
        ? `${trials} trials are too few to estimate the accuracy.`
        : `Cross-validated accuracy on ${trials} trials; chance is ${percent(chance)}.${simulated}`,
    ),
    el("ul", { class: "bars" }, ...bars),
    (accuracy ?? 1) < 0.7 &&
      el("p", { class: "note" }, "Expect mistakes. Check the electrodes and calibrate again."),
    countdown(page.session),
    actions(
      recalibrate(page),
      button("Continue", () => page.send("continue"), "primary"),
    ),
  ];
  return { key: ["result", accuracy, trials], content };
}
