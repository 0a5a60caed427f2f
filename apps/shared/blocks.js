// The cards of a study's blocks: instructions, rest and ratings.

/** @import { Page } from "./app.js" */
/** @import { Panel } from "./cards.js" */
/** @import { Card, State } from "./messages" */

import { actions, onward } from "./cards.js";
import { button, el } from "./dom.js";
import { unlockTone } from "./tone.js";
import { directionOf, number, say } from "./words.js";

/** @param {Page} page @param {State} state @param {Card} card @returns {Panel} */
export function blockCard(page, { study }, card) {
  const block = study?.blocks.find(({ state }) => state === "current");
  const content = () => {
    if (card.kind === "instructions") return instructions(page, card);
    if (card.kind === "intro") return intro(page, card);
    return card.kind === "rest" ? rest(card) : rating(page, card);
  };
  return { key: [card, block?.number, block?.attempt], content, kind: card.kind };
}

/** @param {Page} page @param {Extract<Card, {kind: "instructions"}>} card */
function instructions(page, { title, text }) {
  const body = el("p", { class: "instructions", dir: directionOf(text), tabindex: 0 }, text.trim());
  // Tablets hide their scroll bars, so a button shows that there is more to read.
  const click = () => body.scrollBy(0, 0.8 * body.clientHeight);
  const more = el("button", { type: "button", class: "more", hidden: true, click }, say("more"));
  const check = () => (more.hidden = body.scrollHeight - body.scrollTop < body.clientHeight + 2);
  body.addEventListener("scroll", check);
  new ResizeObserver(check).observe(body);
  return [title && el("h2", { dir: directionOf(title) }, title), body, actions(more, onward(page))];
}

/** @param {Page} page @param {Extract<Card, {kind: "intro"}>} card */
function intro(page, { task, seconds }) {
  const go = onward(page);
  go.addEventListener("click", unlockTone);
  return [
    el("h2", {}, say(`intro_${task}_title`)),
    el("p", {}, say(`intro_${task}`, { seconds })),
    el("p", {}, say("intro_tone")),
    actions(go),
  ];
}

/** @param {Extract<Card, {kind: "rest"}>} card */
function rest({ eyes }) {
  if (eyes === "closed") return [el("p", {}, say("rest_closed"))];
  return [el("div", { class: "cross", role: "img", "aria-label": say("rest_open") })];
}

/** @param {Page} page @param {Extract<Card, {kind: "rating"}>} card */
function rating({ send }, card) {
  /** @param {"question" | "low" | "high"} part */
  const words = (part) =>
    card[part] ?? (["comfort", "fatigue"].includes(card.name) ? say(`${card.name}_${part}`) : "");
  let answer = 0;
  const confirm = button(
    say("confirm"),
    () => send("give_rating", { id: card.id, answer }),
    "primary",
  );
  confirm.disabled = true;
  /** @param {number} point */
  const choose = (point) => {
    answer = point;
    confirm.disabled = false;
    points.forEach((each, index) => each.setAttribute("aria-pressed", String(index + 1 === point)));
  };
  const points = Array.from({ length: card.points }, (_, index) => {
    const click = () => choose(index + 1);
    return el("button", { type: "button", "aria-pressed": "false", click }, number(index + 1));
  });
  const question = words("question");
  const anchors = [words("low"), words("high")].map((text) => el("span", {}, el("bdi", {}, text)));
  return [
    el("h2", { dir: directionOf(question) }, question),
    el(
      "div",
      { role: "group", "aria-label": question },
      el("div", { class: "scale" }, ...points),
      el("div", { class: "anchors" }, ...anchors),
    ),
    actions(confirm),
  ];
}
