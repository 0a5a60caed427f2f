// The first card. Its Start is the only way to any flicker.

/** @import { Page } from "./app.js" */
/** @import { Panel } from "./cards.js" */
/** @import { State } from "./messages" */

import { actions } from "./cards.js";
import { button, carefulButton, el } from "./dom.js";
import { listed, number, say, title } from "./words.js";

const LOW_CONTRAST = 0.3;

/** @param {Page} page @param {State} state @returns {Panel} */
export function warning(page, { phase, study, extensible, armed, offer }) {
  const { session, device, send } = page;
  const { stimuli, rules } = session.paradigm;
  const frequencies = listed(stimuli.map((stimulus) => stimulus.frequency));
  const calibrated = !study && !["eog", "calibration"].includes(phase) && rules !== "timing";
  const topUp = !study && extensible;
  const content = () => {
    const change = () => page.remember({ gentle: gentle.checked });
    /** @type {HTMLInputElement} */
    const gentle = el("input", { type: "checkbox", checked: device.gentle, change });
    const begin = () => page.start(gentle.checked ? LOW_CONTRAST : 1);
    const start = button(say("start"), begin, "primary");
    // Until the host has confirmed a stop, its answer could be taken for the next one.
    start.disabled = armed;
    return [
      el("h2", {}, el("bdi", {}, title())),
      el("p", {}, page.words("intro")),
      el(
        "div",
        { class: "warning" },
        el("h3", {}, say("warning_title")),
        el("p", {}, say("warning", { frequencies })),
        el("label", {}, gentle, say("low_contrast")),
      ),
      offer && offered(page, offer),
      actions(
        button(say("set_up_screen"), () => page.open("screen")),
        stimuli.some((stimulus) => stimulus.shape === "dots" && stimulus.color === "red") &&
          button(say("match_brightness"), () => page.open("brightness")),
        topUp && button(say("top_up"), () => send("top_up")),
        calibrated && recalibrate(page),
        start,
      ),
    ];
  };
  return { key: ["warning", calibrated, topUp, armed, offer?.frequencies], content };
}

/** @param {Page} page @param {NonNullable<State["offer"]>} offer */
function offered({ send }, offer) {
  const values = { frequencies: listed(offer.frequencies), refresh: number(offer.refresh, 0) };
  const take = button(say("take_offer", values), () => send("take_offer"));
  return el("div", { class: "offer" }, el("p", {}, say("offer", values)), take);
}

/** @param {Page} page */
export function recalibrate({ send }) {
  return carefulButton(say("calibrate_again"), () => send("recalibrate"));
}
