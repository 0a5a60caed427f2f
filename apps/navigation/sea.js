// The sea that slides under the boat, and the small chart of the whole round.

/** @import { Game, Point } from "../shared/messages" */

import { el, fill, svg } from "../shared/dom.js";
import { say } from "../shared/words.js";

const ISLANDS = ["rocks", "palm", "pines"];

/** @param {string} name */
export function art(name) {
  return el("img", { class: name, src: `art/${name}.svg`, alt: "", draggable: "false" });
}

/** @param {HTMLElement} node @param {Point} place */
function at(node, [x, y]) {
  node.style.setProperty("--x", String(x));
  node.style.setProperty("--y", String(y));
  return node;
}

/** @param {Point[]} path */
function wake(path) {
  return svg("polyline", { class: "wake", points: path.map(([x, y]) => `${x},${-y}`).join(" ") });
}

export class Sea {
  boat = el("div", { class: "player" }, art("boat"));
  #water = el("div", { class: "water" });
  #trail = svg("svg", { class: "trail", viewBox: "-0.5 -0.5 1 1" });
  #land = el("div");
  node = el("div", { class: "sea" }, this.#water, this.#trail, this.#land);
  #steps = 0;

  /** @param {Game} game @param {string | null} heading The direction just chosen. */
  draw({ obstacles, goal, position, path, steps, blocked }, heading) {
    fill(this.#land, [obstacles, goal], () => [
      ...obstacles.map(([x, y]) => at(art(ISLANDS[Math.abs(x * 7 + y * 5) % 3]), [x, y])),
      at(art("lighthouse"), goal),
    ]);
    // The wake of the step under way is drawn when the boat has arrived.
    const sailed = heading ? path.slice(0, -1) : path;
    fill(this.#trail, sailed, () => [wake(sailed)]);
    if (steps !== this.#steps) this.node.classList.toggle("sliding", steps === this.#steps + 1);
    this.#steps = steps;
    at(this.node, position);
    // The water repeats every four tiles, so a piece of it can follow the boat for ever.
    at(this.#water, [4 * Math.round(position[0] / 4), 4 * Math.round(position[1] / 4)]);
    if (heading === "E" || heading === "W") this.boat.classList.toggle("west", heading === "W");
    this.boat.classList.toggle("aground", blocked && heading !== null);
  }
}

/** @param {Game} game */
export function chart({ obstacles, goal, position, path }) {
  const reach = Math.max(...[goal, ...path].flat().map(Math.abs)) + 1.5;
  /** @param {string} kind @param {number} r @returns {(place: Point) => SVGElement} */
  const dot = (kind, r) => (place) =>
    svg("circle", { class: kind, cx: place[0], cy: -place[1], r });
  const viewBox = [-reach, -reach, 2 * reach, 2 * reach].join(" ");
  const label = say("navigation_chart", {
    east: goal[0] - position[0],
    north: goal[1] - position[1],
  });
  return svg(
    "svg",
    { class: "chart", viewBox, role: "img", "aria-label": label },
    ...obstacles.map(dot("island", 0.4)),
    wake(path),
    dot("goal", 0.65)(goal),
    dot("here", 0.5)(position),
  );
}
