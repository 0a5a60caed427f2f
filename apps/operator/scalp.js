// The signal quality of each channel, on a head seen from above.

/** @import { Channel } from "../shared/messages" */

import { el, svg } from "../shared/dom.js";

/** A sign for each state, so that colour is not needed, and what to do about it. */
const STATES = {
  good: ["", ""],
  flat: ["–", "Check that the electrode is plugged in and not bridged."],
  noisy: ["!", "Add gel, and ask the participant to relax jaw and neck."],
  mains: ["~", "Improve the contact, and move power cables away."],
  excluded: ["×", ""],
};

/**
 * @param {Channel[]} channels
 * @param {string[]} excluded
 * @param {(name: string) => void} toggle
 */
export function scalp(channels, excluded, toggle) {
  const placed = channels.filter(({ x, y }) => x !== null && y !== null);
  const reach = Math.max(1, ...placed.map(({ x, y }) => Math.hypot(x ?? 0, y ?? 0)));
  const size = Math.min(11.5, 62 / Math.sqrt(placed.length));
  /** @param {Channel} channel */
  const electrode = (channel) => {
    const { name, x, y } = channel;
    const state = excluded.includes(name) ? "excluded" : channel.state;
    const attributes = {
      class: `electrode ${state}`,
      "aria-label": `${name}: ${state}`,
      "aria-pressed": String(state === "excluded"),
      click: () => toggle(name),
    };
    const node = el("button", attributes, name, STATES[state][0] && el("b", {}, STATES[state][0]));
    if (x !== null && y !== null) {
      node.style.left = `${50 + (43 * x) / reach}%`;
      node.style.top = `${52 - (43 * y) / reach}%`;
    }
    return node;
  };
  const outline = svg(
    "svg",
    { viewBox: "0 0 100 100", "aria-hidden": "true" },
    svg("path", { d: "M44 7l6-6 6 6" }),
    svg("circle", { cx: 50, cy: 52, r: 45 }),
  );
  const head = el("div", { class: "head" }, outline, ...placed.map(electrode));
  head.style.setProperty("--size", String(size));
  const others = channels.filter((channel) => !placed.includes(channel));
  const legend = Object.entries(STATES).map(([state, [sign]]) =>
    el("span", {}, el("i", { class: state }, sign), state),
  );
  return [
    placed.length > 0 && head,
    el("div", { class: "unplaced" }, ...others.map(electrode)),
    el("p", { class: "legend quiet" }, ...legend),
    ...advice(channels.filter(({ name }) => !excluded.includes(name))),
  ];
}

/** @param {Channel[]} channels */
function advice(channels) {
  return Object.entries(STATES).map(([state, [, remedy]]) => {
    const names = channels.filter((each) => each.state === state).map(({ name }) => name);
    const text = `${names.join(", ")}: ${state === "mains" ? "mains hum" : state}. ${remedy}`;
    return remedy && names.length > 0 && el("p", { class: "note" }, text);
  });
}
