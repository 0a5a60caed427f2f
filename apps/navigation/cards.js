// The cards at the end of a round and of the game.

/** @import { Page } from "../shared/app.js" */
/** @import { Game, State } from "../shared/messages" */

import { amount, button, el, figures, percent } from "../shared/dom.js";
import { actions, countdown } from "../shared/panels.js";
import { art } from "./sea.js";

/** Three for a shortest path, two for at most four steps more. @param {Game} game */
function stars({ goal, steps }) {
  const extra = steps - Math.abs(goal[0]) - Math.abs(goal[1]);
  const count = extra === 0 ? 3 : extra <= 4 ? 2 : 1;
  const label = { class: "stars", role: "img", "aria-label": `${count} of 3` };
  return el("p", label, "★".repeat(count), el("span", {}, "★".repeat(3 - count)));
}

/** @param {Game} game */
function outcome(game) {
  const { goal, position, steps } = game;
  const won = game.outcome === "won";
  const short = Math.abs(goal[0] - position[0]) + Math.abs(goal[1] - position[1]);
  const words = won
    ? `You reached the lighthouse in ${steps} steps.`
    : `The lighthouse was still ${short} ${short === 1 ? "step" : "steps"} away.`;
  const title = el("h2", {}, won ? "Safe in harbour!" : "Out of steps");
  const text = el("div", {}, title, el("p", {}, words), won && stars(game));
  return el("div", { class: "outcome" }, art(won ? "lighthouse" : "rocks"), text);
}

/** @param {Game} game @param {State} state @param {Page} page */
export function roundCard(game, { phase }, { send, session }) {
  const { summary } = game;
  const over = phase === "finished";
  return [
    outcome(game),
    over && el("h3", {}, "That was the last round."),
    figures([
      ["Rounds won", `${summary.won} of ${summary.played}`],
      ["Steps a round", amount(summary.steps, "", 1)],
      ["Time a round", amount(summary.seconds, " s")],
      ["Accuracy, at least", percent(summary.accuracy)],
      ["ITR, at least", amount(summary.itr, " bit/min", 1)],
    ]),
    el(
      "p",
      { class: "quiet" },
      session.simulated && "Simulated EEG. ",
      "A step counts as right if it nears the lighthouse. The ITR counts only the " +
        `${amount(summary.itr_seconds, " s", 1)} of EEG behind a step.`,
    ),
    countdown(session),
    actions(button(over ? "Play again" : "Next round", () => send("continue"), "primary")),
  ];
}
