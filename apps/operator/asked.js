// What the participant is being asked.

/** @import { Card, State } from "../shared/messages" */

import { button, el } from "../shared/dom.js";
import { duration } from "./names.js";
import { quiet } from "./widgets.js";

const TASKS = {
  away: "look away from the flicker",
  open: "rest with the eyes open",
  closed: "rest with the eyes closed",
};

/** @param {Card} card */
export function asked(card) {
  /** @param {string | null} text */
  const words = (text) => text && el("p", { class: "words", dir: "auto" }, text);
  switch (card.kind) {
    case "instructions":
      return [quiet("To read this, and continue."), words(card.title), words(card.text)];
    case "intro":
      return [words(`To continue, and then ${TASKS[card.task]} for ${duration(card.seconds)}.`)];
    case "rest":
      return [words(`To ${TASKS[card.eyes]}.`)];
    case "rating": {
      const [low, high] = [card.low, card.high].map((end) => (end ? ` (${end})` : ""));
      const scale = `To rate ${card.name} from 1${low} to ${card.points}${high}.`;
      return [words(scale), words(card.question)];
    }
  }
}

/** @param {NonNullable<State["offer"]>} offer @param {() => unknown} take */
export function offered({ name, frequencies, refresh }, take) {
  const ends = [Math.min(...frequencies), Math.max(...frequencies)].map((f) => +f.toFixed(2));
  const rates = `${[...new Set(ends)].join(frequencies.length > 2 ? " to " : " and ")} Hz`;
  const text =
    `This ${Math.round(refresh)} Hz screen can show ${rates} accurately. ` +
    `To load that calibration on another day, give PRESET=${name}.`;
  return el("p", { class: "note offer" }, text, button(`Use ${rates}`, take));
}
