// The operator's page. Nothing on it flickers.

/** @import { Channel, State, Welcome } from "../shared/messages" */

import { el, fill, setText } from "../shared/dom.js";
import { Link } from "../shared/link.js";
import { Log } from "../shared/log.js";
import { PHASES } from "../shared/phases.js";
import { Controls } from "./controls.js";
import { calibration, health, running } from "./results.js";
import { scalp } from "./scalp.js";
import { SCALES, TracePlot } from "./traces.js";

/** @type {Welcome | null} */
let host = null;
/** @type {State | null} */
let state = null;
/** @type {Channel[]} */
let channels = [];
/** The last one measured: there is none between flickers. @type {number | null} */
let snr = null;
/** @type {Parameters<typeof health>[1]} */
let sync = null;
/** @type {string | null} */
let refused = null;

/** @type {Record<string, (payload: any) => unknown>} */
const changes = {
  welcome: (payload) => (host = payload),
  state: (payload) => (state = payload),
  quality(payload) {
    channels = payload.channels;
    snr = payload.snr ?? snr;
  },
  sync: (payload) => (sync = payload),
  refused: (payload) => (refused = payload.reason),
  lost: () => (host = null),
};
const plot = new TracePlot();
const link = new Link("operator", (command, payload) => {
  if (command === "traces") plot.add(payload);
  if (!(command in changes)) return;
  changes[command](payload);
  render();
});

/** @type {import("../shared/messages").Send} */
function send(label, data) {
  refused = null;
  return link.send(label, data);
}

const controls = new Controls(send);
const log = new Log();
const title = el("div", { class: "title" });
const recording = el("p", { class: "quiet" });
const notes = el("div", { class: "notes", role: "status" });
const [quality, timing, training, score] = [1, 2, 3, 4].map(() => el("div", { class: "body" }));
const scale = el(
  "select",
  { "aria-label": "Scale", change: (event) => (plot.scale = Number(event.target.value)) },
  ...SCALES.map((value) =>
    el("option", { value, selected: value === plot.scale }, `${value} µV a row`),
  ),
);

/** @param {string} name @param {string} heading @param {Node[]} content */
function section(name, heading, ...content) {
  return el("section", { class: name }, el("h2", {}, heading), ...content);
}

const hint = el("p", { class: "quiet" }, "Press a channel to exclude it, or to take it back.");
const board = el(
  "main",
  {},
  section("traces", "EEG", scale, plot.canvas),
  el(
    "div",
    {},
    section("", "Signal quality", quality, hint),
    section("", "Signal and timing", timing),
  ),
  el("div", {}, section("", "Calibration", training), section("", "In use", score, log.node)),
);
document.body.replaceChildren(el("header", {}, title, recording), controls.node, notes, board);
addEventListener("keydown", (event) => event.key === "Escape" && send("stop"));

/** What stands in the way of the run. @param {State} state */
function obstacles({ operator, armed, waiting, notice, problems, following }) {
  let hold = waiting;
  if (!following && !operator.display)
    hold = `No display is connected. Open /${host?.paradigm.name}/ on it.`;
  else if (!following && !armed)
    hold = "The display shows the warning. The participant must press Start there.";
  return [refused, hold, notice, ...problems.map((p) => p.text)];
}

/** @param {string} name */
function toggle(name) {
  const excluded = new Set(state?.operator.excluded);
  if (!excluded.delete(name)) excluded.add(name);
  send("exclude", { channels: [...excluded] });
}

function render() {
  const lost = "No link to the host. Trying again: check that the program is still running.";
  const texts = [...new Set(host && state ? obstacles(state) : [lost])];
  fill(notes, texts, () => texts.map((text) => text && el("p", { class: "note" }, text)));
  controls.node.disabled = !host;
  board.classList.toggle("stale", !host);
  if (!host || !state) return;
  const { paradigm, simulated } = host;
  const { operator, phase, paused, progress, result, following } = state;
  fill(title, [paradigm.title, simulated, phase, paused], () => [
    el("h1", {}, "Operator: ", el("bdi", {}, paradigm.title)),
    simulated && el("span", { class: "badge" }, "Simulated EEG"),
    el("strong", {}, PHASES[phase], paused && ", paused"),
    el("a", { href: "../monitor/", target: "_blank" }, "Timeflux monitor"),
  ]);
  setText(recording, operator.recording ? `Recording to ${operator.recording}` : "Not recording");
  controls.render(state);
  log.show(state.selections);
  plot.poor = channels.filter((channel) => channel.state !== "good").map(({ name }) => name);
  fill(quality, [channels.map(({ name, state }) => [name, state]), operator.excluded], () =>
    channels.length ? scalp(channels, operator.excluded, toggle) : ["Waiting for the EEG."],
  );
  fill(timing, [operator.timing, sync, snr], () => health(operator.timing, sync, snr, following));
  const current = state;
  fill(training, [phase, progress, result, operator.calibration], () => calibration(current));
  const dropped = following && phase === "use" ? progress.dropped : 0;
  fill(score, [operator.score, dropped], () => running(operator.score, dropped));
}
