import { run } from "../shared/app.js";

run({ intro: { key: "timing_intro" } });
