// The plugin serves ../shared, which has the warning, the flicker, the targets and Stop.
import { run } from "../shared/app.js";

const heading = document.createElement("h2");
const bar = document.createElement("progress");

run({
  intro: "Dim a lamp with your eyes. Look left of the disc for darker, and right for brighter.",
  use: "Look at “darker” or “brighter”.",

  mount({ shell }) {
    const lamp = document.createElement("div");
    lamp.append(heading, bar);
    shell.extra.append(lamp);
  },

  render({ app }) {
    const { level, steps } = /** @type {{level: number, steps: number}} */ (app);
    heading.textContent = `Lamp: ${level} of ${steps}`;
    Object.assign(bar, { max: steps, value: level });
  },
});
