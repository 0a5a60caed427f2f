// The set-up steps. Neither flickers, and both are remembered on this device.

/** @import { Device } from "./device.js" */

import { pixelsPerCm, RANGES } from "./device.js";
import { button, el } from "./dom.js";
import { shade } from "./waveform.js";

/** The long and short edges of a bank card (ISO/IEC 7810 ID-1), in centimetres. */
const CARD = [8.56, 5.398];

/**
 * A slider with a button at each end, since a finger cannot place it finely.
 * @param {string} name
 * @param {{min: number, max: number, step: number, value: number}} range
 * @param {(value: number) => void} change
 */
function slider(name, range, change) {
  const changed = () => change(input.valueAsNumber);
  /** @type {HTMLInputElement} */
  const input = el("input", { type: "range", "aria-label": name, ...range, input: changed });
  /** @param {string} sign @param {string} word @param {number} steps */
  const nudge = (sign, word, steps) => {
    const click = () => {
      input.valueAsNumber += steps * range.step;
      changed();
    };
    return el("button", { type: "button", "aria-label": word, click }, sign);
  };
  changed();
  return el("div", { class: "slider" }, nudge("−", "Less", -1), input, nudge("+", "More", 1));
}

/** @param {Device} device @param {(changes: Partial<Device>) => void} done */
export function screenSetup(device, done) {
  const card = el("div", { class: "bank-card" });
  let width = 0;
  const range = { min: 160, max: 720, step: 1, value: Math.round(CARD[0] * pixelsPerCm(device)) };
  const size = slider("Card size", range, (value) => {
    width = value;
    card.style.width = `${width}px`;
    card.style.height = `${(width * CARD[1]) / CARD[0]}px`;
  });
  const [min, max] = RANGES.distance;
  const limits = { min, max, step: "any", required: true };
  const distance = el("input", { type: "number", value: device.distance, ...limits });
  /** @param {Event} event */
  const submit = (event) => {
    event.preventDefault();
    done({ density: (width / CARD[0]) * devicePixelRatio, distance: distance.valueAsNumber });
  };
  return [
    el("h2", {}, "Set up this screen"),
    el("p", {}, "Hold a bank card against the picture, and make the picture the same size."),
    size,
    el("div", { class: "card-room" }, card),
    el(
      "form",
      { class: "actions", submit },
      el("label", {}, "Eyes to screen ", distance, " cm"),
      button("Cancel", () => done({})),
      el("button", { class: "primary" }, "Save"),
    ),
  ];
}

/**
 * Matches by the least distinct border. The other usual method flickers red against blue,
 * which is the flicker most likely to cause a seizure.
 * @param {Device} device
 * @param {number} gamma
 * @param {(changes: Partial<Device>) => void} done
 */
export function brightnessSetup(device, gamma, done) {
  const sample = el("div", { class: "brightness" });
  let { red } = device;
  const [min, max] = RANGES.red;
  const level = slider("Brightness of red", { min, max, step: 0.01, value: red }, (value) => {
    red = value;
    sample.style.setProperty("--red", shade("red", red, gamma));
  });
  return [
    el("h2", {}, "Match the brightness"),
    el("p", {}, "Change the red until neither colour looks brighter and the borders are faintest."),
    sample,
    level,
    el(
      "div",
      { class: "actions" },
      button("Cancel", () => done({})),
      button("Save", () => done({ red }), "primary"),
    ),
  ];
}
