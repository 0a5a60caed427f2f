import { run } from "../shared/app.js";

run({
  intro:
    "Choose by attention alone. Keep your eyes on the white point, and follow either the blue " +
    "or the red dots with your mind.",
  calibration: "Keep your eyes on the centre. Attend to the dots of the colour shown.",
  use: "Keep your eyes on the centre. Attend to the blue or the red dots.",
  frame(view, { session, shell }) {
    // The cue is gone for the second half of its time, so that it leaves no after-image.
    const cue = view?.cueing && view.seconds < view.trial.cue / 2 ? view.trial.target : null;
    const label = cue ?? session.state?.feedback?.target;
    const stimulus = session.paradigm.stimuli.find(({ target }) => target === label);
    const color = stimulus?.color ?? "";
    if (shell.stage.dataset.color !== color) shell.stage.dataset.color = color;
  },
});
