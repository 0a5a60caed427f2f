import { run } from "../shared/app.js";

run({
  intro: "Choose without moving. Rest your gaze on a target until it turns green.",
  calibration: "Look at the yellow target.",
});
