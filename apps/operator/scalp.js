// The signal quality of each channel, on a head seen from above.

/** @import { Channel } from "../shared/messages" */

import { el, svg } from "../shared/dom.js";
import { quiet } from "./widgets.js";

/** A sign for each state, so that colour is not needed. */
const SIGNS = { good: "", flat: "–", noisy: "!", mains: "~", excluded: "×" };

/** The room that the head may take. It tells the styles the side of the largest square in it. */
const frame = el("div", { class: "head-frame" });
new ResizeObserver(([{ contentRect }]) =>
  frame.style.setProperty("--side", `${Math.min(contentRect.width, contentRect.height)}px`),
).observe(frame);

/**
 * @param {Channel[]} channels
 * @param {string[]} excluded
 * @param {(name: string) => void} toggle
 */
export function scalp(channels, excluded, toggle) {
  const placed = channels.filter(({ x, y }) => x !== null && y !== null);
  const reach = Math.max(0.85, ...placed.map(({ x, y }) => Math.hypot(x ?? 0, y ?? 0)));
  const size = Math.min(12, 56 / Math.sqrt(placed.length));
  /** @param {Channel} channel */
  const electrode = (channel) => {
    const { name, x, y } = channel;
    const state = excluded.includes(name) ? "excluded" : channel.state;
    const attributes = {
      class: `electrode ${state}`,
      "aria-label": `${name}: ${state}`,
      title: `${name}: ${state}`,
      "aria-pressed": String(state === "excluded"),
      click: () => toggle(name),
    };
    const node = el("button", attributes, name, SIGNS[state] && el("b", {}, SIGNS[state]));
    if (x !== null && y !== null) {
      node.style.left = `${50 + (41 * x) / reach}%`;
      node.style.top = `${52 - (41 * y) / reach}%`;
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
  frame.replaceChildren(head);
  const others = channels.filter((channel) => !placed.includes(channel));
  const legend = Object.entries(SIGNS).map(([state, sign]) =>
    el("span", {}, el("i", { class: state }, sign), state),
  );
  return [
    placed.length > 0 && frame,
    el("div", { class: "unplaced" }, ...others.map(electrode)),
    el("p", { class: "legend quiet" }, ...legend),
    quiet("Press a channel to exclude or restore it."),
  ];
}
