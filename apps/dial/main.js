import { run } from "../shared/app.js";

run({
  intro: { key: "dial_intro" },
  calibration: { key: "dial_calibration" },
  use: { key: "dial_use" },
});
