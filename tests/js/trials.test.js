import assert from "node:assert/strict";
import { test } from "node:test";

import { Bench, RATES } from "./support.js";

test("a trial is its cue, then its flicker, once", (t) => {
  const bench = new Bench(t).begin({ cue: 0.5, duration: 1 });
  const start = bench.now + 1000 / 60;
  const shown = bench.run(2).map((level) => level ?? "-");
  assert.equal(shown.join(""), "-".repeat(30) + "1100".repeat(15) + "-".repeat(30));
  bench.offer();
  bench.run(1);
  const [starts, stops] = [bench.sent("flicker_starts"), bench.sent("flicker_stops")];
  assert.equal(starts.length, 1);
  assert.ok(Math.abs(starts[0].time - start - 500) < 0.1);
  assert.deepEqual([stops[0].frames, stops[0].late, stops[0].spoiled], [60, 0, null]);
});

test("a late frame is counted, and shifts nothing after it", (t) => {
  for (const refresh of RATES) {
    const whole = new Bench(t, { refresh }).begin().run(3.1);
    const bench = new Bench(t, { refresh }).begin();
    const late = (frame) => [5, 40, 41].includes(frame);
    assert.deepEqual(
      bench.run(3.1, { late }),
      whole.map((v, n) => (late(n) ? undefined : v)),
    );
    const [{ late: count, spoiled }] = bench.sent("flicker_stops");
    assert.deepEqual([count, spoiled], [3, null]);
  }
});

test("too many late frames end the trial early, unless the check is off", (t) => {
  const late = (frame) => frame % 5 === 4;
  const strict = new Bench(t).begin();
  assert.equal(strict.run(1, { late }).at(-2), null);
  assert.match(strict.sent("flicker_stops")[0].spoiled, /^10 of 51 frames came late/);
  const lenient = new Bench(t, { late_frames: 1 }).begin();
  lenient.run(3.1, { late });
  const [stop] = lenient.sent("flicker_stops");
  assert.deepEqual([stop.frames, stop.late, stop.spoiled], [180, 36, null]);
});

test("a 1 ms timer adds little to the onset's error", (t) => {
  const errors = Array.from({ length: 12 }, (_, wait) => {
    const bench = new Bench(t, { timer: 1, refresh: 59.94 });
    bench.run(wait / 59.94);
    bench.begin().run(1 / 59.94);
    return bench.sent("flicker_starts")[0].time - bench.now;
  });
  assert.ok(Math.max(...errors) - Math.min(...errors) < 0.15, String(errors));
});

test("a change of rate spoils the trial, and the next one uses the new rate", (t) => {
  const bench = new Bench(t, { late_frames: 0.9 }).begin();
  bench.run(0.5);
  bench.refresh = 120;
  bench.run(0.5);
  assert.match(bench.sent("flicker_stops")[0].spoiled, /changed its refresh rate/);
  bench.offer({ id: 2 });
  bench.run(2);
  assert.ok(Math.abs(bench.sent("flicker_starts")[1].refresh - 120) < 0.02);
});

test("the flicker ends when the host withdraws the trial, before any frame", (t) => {
  const bench = new Bench(t).begin();
  bench.run(0.5);
  bench.session.update({ armed: true, trial: null });
  assert.equal(bench.level, null);
  assert.equal(bench.sent("flicker_stops")[0].spoiled, null);
});

test("nothing flickers in an eye calibration", (t) => {
  const bench = new Bench(t).begin({ mode: "eog", duration: 1 });
  assert.ok(bench.run(1.1).every((level) => level === null));
  assert.equal(bench.sent("flicker_stops")[0].frames, 60);
});
