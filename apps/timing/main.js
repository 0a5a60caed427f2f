import { run } from "../shared/app.js";
import { amount, button, el, figures } from "../shared/dom.js";
import { actions } from "../shared/panels.js";

run({
  intro:
    "Measures this display in about a minute. Tape the photodiode over the patch in the lower " +
    "right corner, or over the square in the middle. Nobody needs to watch.",

  panel({ phase, app: { report }, operator }, { send, session }) {
    if (phase !== "finished" || !report) return null;
    const content = () => [
      el("h2", {}, session.simulated ? "Display timing (simulated photodiode)" : "Display timing"),
      el("p", {}, report.verdict),
      figures([
        ["Latency", amount(report.latency_ms, " ms", 1)],
        ["Jitter", amount(report.jitter_ms, " ms", 2)],
        ["Refresh rate", amount(operator.timing.refresh, " Hz", 2)],
        ["Late frames", `${report.late} of ${report.frames}`],
        ["Misplaced cycles", String(report.glitches)],
        ["Trials", String(report.trials)],
      ]),
      actions(button("Measure again", () => send("continue"), "primary")),
    ];
    return { key: report, content };
  },
});
