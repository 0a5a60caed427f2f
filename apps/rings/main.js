import { run } from "../shared/app.js";

run({
  intro: { key: "rings_intro" },
  calibration: { key: "rings_calibration" },
  use: { key: "rings_use" },
  layout(geometry, { session, shell }) {
    // The points are too small to hold their labels, which stand further out.
    for (const { label, x, y } of session.paradigm.targets) {
      const mark = shell.stage.querySelector(`.target[data-label="${CSS.escape(label)}"]`);
      const away = Math.max(geometry.width(0.9), 24) / (Math.hypot(x, y) || 1);
      mark?.querySelector("bdi")?.style.setProperty("translate", `${x * away}px ${-y * away}px`);
    }
  },
});
