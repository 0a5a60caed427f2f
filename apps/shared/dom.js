// Builds elements. Strings always become text, never markup.

import { say } from "./words.js";

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | ((event: any) => unknown)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes A function listens to the event of that name.
 * @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return build(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, ...children) {
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @template {Element} T
 * @param {T} node
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function build(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  node.append(...present(children));
  return node;
}

/** @param {Child[]} children */
function present(children) {
  return /** @type {(Node | string)[]} */ (children.filter(Boolean));
}

/** @param {string} text @param {() => unknown} click @param {string} [kind] */
export function button(text, click, kind = "") {
  return el("button", { type: "button", class: kind, click }, text);
}

/** A button that takes two presses, where a slip would cost minutes. @param {string} text @param {() => unknown} click */
export function carefulButton(text, click) {
  const question = say("press_again");
  /** @type {HTMLButtonElement} */
  const node = button(text, () => {
    const sure = node.textContent === question;
    node.textContent = sure ? text : question;
    if (sure) click();
  });
  node.addEventListener("blur", () => (node.textContent = text));
  return node;
}

/** @param {Node} node @param {string} text */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @type {WeakMap<Element, string>} */
const shown = new WeakMap();

/**
 * Rebuild an element only when `key` has changed, so that a press or the focus is not lost.
 * @param {Element} node
 * @param {unknown} key
 * @param {() => Child[]} children
 */
export function fill(node, key, children) {
  const text = JSON.stringify(key ?? null);
  if (shown.get(node) === text) return;
  shown.set(node, text);
  node.replaceChildren(...present(children()));
}

/** Named values, as a description list. @param {[string, string][]} rows */
export function figures(rows) {
  const pairs = rows.map(([name, value]) => el("div", {}, el("dt", {}, name), el("dd", {}, value)));
  return el("dl", { class: "figures" }, ...pairs);
}

/** @param {number | null | undefined} value @param {string} [unit] @param {number} [digits] */
export function amount(value, unit = "", digits = 0) {
  return value == null ? "–" : `${value.toFixed(digits)}${unit}`;
}

/** @param {number | null | undefined} share @param {number} [digits] */
export function percent(share, digits = 0) {
  return amount(share == null ? null : share * 100, "%", digits);
}
