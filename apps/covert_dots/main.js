import { run } from "../shared/app.js";

run({
  intro: { key: "covert_dots_intro" },
  calibration: { key: "covert_dots_calibration" },
  use: { key: "covert_dots_use" },
  frame(view, { session, shell }) {
    // The cue is gone for the second half of its time, so that it leaves no after-image.
    const cue = view?.cueing && view.seconds < view.trial.cue / 2 ? view.trial.target : null;
    const label = cue ?? session.state?.feedback?.target;
    const stimulus = session.paradigm.stimuli.find(({ target }) => target === label);
    const color = stimulus?.color ?? "";
    if (shell.stage.dataset.color !== color) shell.stage.dataset.color = color;
  },
});
