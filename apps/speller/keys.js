// What each key shows. The host says what it does now.

/** @import { Key, Speller } from "../shared/messages" */

import { el, fill, svg } from "../shared/dom.js";
import { say } from "../shared/words.js";

/**
 * Outlines in a box of 24 by 24, and their words. Not every tablet has a font with these signs.
 * @type {Partial<Record<Key["kind"], {key: string, outline: string}>>}
 */
const ICONS = {
  space: { key: "speller_key_space", outline: "M4 11v5h16v-5" },
  delete: { key: "speller_key_delete", outline: "M9 6h12v12H9l-6-6zM12 9.5l5 5M17 9.5l-5 5" },
  say: {
    key: "speller_key_say",
    outline: "M4 9.5h3.5L12 6v12l-4.5-3.5H4zM15 9.5a3.5 3.5 0 0 1 0 5M17.5 7a7 7 0 0 1 0 10",
  },
  capital: { key: "speller_key_capital", outline: "M12 4l8 9h-4.5v6h-7v-6H4z" },
  back: { key: "speller_key_back", outline: "M9 5l-5 5 5 5M4 10h11a4.5 4.5 0 0 1 0 9h-3" },
};
/** A longer word takes two lines. */
const LINE = 7;

export class Keys {
  /** @type {Map<string, HTMLElement>} */
  #faces = new Map();

  /** @param {HTMLElement} targets */
  constructor(targets) {
    for (const target of targets.querySelectorAll(".target")) {
      const face = el("span", { class: "face", dir: "auto" });
      target.append(face);
      this.#faces.set(target.getAttribute("data-label") ?? "", face);
    }
  }

  /**
   * @param {Speller} speller
   * @param {boolean} typing Else no word is suggested.
   * @param {string | null | undefined} chosen While it is lit, it shows what it was when chosen.
   */
  show({ keys, home }, typing, chosen) {
    for (const [label, face] of this.#faces) {
      if (label === chosen && face.dataset.kind) continue;
      /** @type {Key} */
      let key = keys[label];
      if (key.kind === "page" && key.text === home) key = { kind: "back", text: "" };
      if (key.kind === "word" && !typing) key = { kind: "blank", text: "" };
      fill(face, key, () => {
        const lines = key.text ? split(key.text) : [];
        face.dataset.kind = key.kind;
        face.style.setProperty("--letters", String(lines[0]?.length ?? 1));
        return [icon(key.kind), ...lines.map((letters) => el("span", {}, letters.join("")))];
      });
    }
  }
}

/** @param {string} text */
function split(text) {
  const letters = text.match(/\P{M}\p{M}*/gu) ?? [text];
  if (letters.length <= LINE) return [letters];
  const half = Math.ceil(letters.length / 2);
  return [letters.slice(0, half), letters.slice(half)];
}

/** @param {Key["kind"]} kind */
function icon(kind) {
  const found = ICONS[kind];
  if (!found) return null;
  const about = { viewBox: "0 0 24 24", role: "img", "aria-label": say(found.key) };
  return svg("svg", about, svg("path", { d: found.outline }));
}
