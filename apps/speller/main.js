import { run } from "../shared/app.js";
import { carefulButton, el, fill } from "../shared/dom.js";
import { say } from "../shared/words.js";
import { Keys } from "./keys.js";
import { Line } from "./line.js";
import { Speech } from "./speech.js";

/** @type {{keys: Keys, line: Line, speech: Speech, clear: HTMLButtonElement}} */
let parts;
const sentences = el("div", { class: "sentences", role: "status" });

run({
  intro: { key: "speller_intro" },
  calibration: { key: "speller_calibration" },
  test: { key: "speller_test" },
  use: { key: "speller_use" },
  mount(page) {
    const clear = carefulButton(say("clear"), () => page.send("clear"));
    parts = {
      keys: new Keys(page.targets.node),
      line: new Line(),
      speech: new Speech(page),
      clear,
    };
    page.shell.stage.append(parts.line.node);
    page.shell.extra.append(sentences, parts.speech.node, clear);
  },
  layout(geometry, { session }) {
    if (session.paradigm.speller) parts.line.layout(geometry, session.paradigm.speller.text);
  },
  render({ app: { speller }, phase }, { session }) {
    if (!speller) return;
    const typing = phase === "use" || phase === "test";
    parts.keys.show(speller, typing);
    parts.line.show(speller, typing ? null : phase);
    if (!speller.goal) parts.speech.follow(speller.said);
    const said = phase === "use" ? speller.sentences : [];
    fill(sentences, said, () => said.map((text) => el("p", { dir: "auto" }, text)));
    const empty = !speller.text && !said.length;
    parts.clear.disabled = phase !== "use" || empty || session.role !== "display";
  },
});
