import { run } from "../shared/app.js";
import { button, el, setText } from "../shared/dom.js";
import { put } from "../shared/targets.js";

/** The letter on each stimulus. @type {HTMLElement[]} */
let letters = [];

run({
  intro:
    "Choose by attention alone. Keep your eyes on the cross, attend to the letters on one side, " +
    "and count the X's there.",
  calibration: "Keep your eyes on the cross. Count the X's on the side that the arrow shows.",
  use: "Keep your eyes on the cross. Attend to the letters on the side that you want.",

  mount({ session, shell }) {
    letters = session.paradigm.stimuli.map(() => el("div", { class: "mark letter" }));
    shell.stage.append(...letters);
  },

  layout(geometry, { session }) {
    session.paradigm.stimuli.forEach(({ x, y }, index) =>
      put(letters[index], geometry.place(x, y)),
    );
  },

  frame(view, { session, shell }) {
    const { stimuli } = session.paradigm;
    stimuli.forEach(({ target }, index) => {
      const stream = (view?.levels && view.trial.letters?.[target ?? ""]) || "";
      const share = view ? view.seconds / view.trial.duration : 0;
      setText(letters[index], stream.charAt(Math.floor(share * stream.length)));
    });
    const label = view?.cueing ? view.trial.target : session.state?.feedback?.target;
    const side = Math.sign(stimuli.find(({ target }) => label && target === label)?.x ?? 0);
    const warning = view?.cueing && view.trial.mode !== "eog" && view.seconds < view.trial.cue / 2;
    const sign = warning ? "warning" : ["left", "", "right"][side + 1];
    if (shell.stage.dataset.sign !== sign) shell.stage.dataset.sign = sign;
  },

  render({ app: { last }, question, phase }, { shell }) {
    // It stays until the next question, since nobody can read it while fixating.
    if (question || phase !== "calibration") setText(shell.extra, "");
    else if (last)
      setText(shell.extra, `Last count: you said ${last.answer}, and it was ${last.truth}.`);
  },

  panel({ question }, { send }) {
    if (!question) return null;
    /** @param {unknown} _ @param {number} answer */
    const key = (_, answer) =>
      button(String(answer), () => send("count", { trial: question.trial, answer }));
    return {
      key: question,
      content: () => [
        el("h2", {}, "How many X's did you count?"),
        el("div", { class: "keypad" }, ...Array.from({ length: 15 }, key)),
      ],
    };
  },
});

addEventListener("keydown", ({ key }) => {
  if (/^\d$/.test(key))
    document.querySelectorAll(".keypad button")[Number(key)]?.dispatchEvent(new Event("click"));
});
