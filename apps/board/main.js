import { run } from "../shared/app.js";

run({
  intro: { key: "board_intro" },
  calibration: { key: "board_calibration" },
});
