import { run } from "../shared/app.js";

run({
  intro:
    "Dial with your eyes. The disc flickers and the digits stay still: look at one to choose it.",
  calibration: "Look at the yellow digit.",
  use: "Look at the digit that you want.",
});
