import assert from "node:assert/strict";
import { test } from "node:test";

import { RefreshMeter, refusal } from "../../apps/shared/refresh.js";
import { frameTimes, random, RATES } from "./support.js";

function measure(times) {
  const meter = new RefreshMeter();
  times.forEach((time) => meter.add(time));
  return meter;
}

function assertRate(meter, refresh, share) {
  assert.ok(meter.settled);
  const found = 1000 / meter.period;
  assert.ok(Math.abs(found / refresh - 1) < share, `${found} for ${refresh}`);
}

for (const refresh of [...RATES, 165, 240, 360]) {
  test(`${refresh} Hz is measured with a fine or a 1 ms timer, and accepted`, () => {
    for (const timer of [0.1, 1]) {
      const meter = measure(frameTimes(refresh, Math.round(3 * refresh), { timer }));
      assertRate(meter, refresh, 1e-4);
      assert.equal(refusal(meter, timer, [15]), null);
    }
  });
}

test("late frames do not change the rate, even a third of them", () => {
  for (let seed = 1; seed <= 20; seed++) {
    const next = random(seed * 7919);
    assertRate(measure(frameTimes(60, 900).filter(() => next() > 0.33)), 60, 1e-4);
  }
});

test("timestamps that wobble by 2 ms still give the rate and the beat", () => {
  const next = random(7);
  const times = frameTimes(60, 400);
  const meter = measure(times.map((time) => time + 4 * next() - 2));
  assertRate(meter, 60, 2e-4);
  assert.equal(refusal(meter, 1, [15]), null);
  assert.ok(Math.abs(meter.beat() - times.at(-1)) < 0.6);
});

test("a new rate replaces the old one", () => {
  for (const [before, after] of [
    [60, 120],
    [120, 60],
    [60, 75],
    [144, 120],
    [60, 30],
  ]) {
    const first = frameTimes(before, 600);
    const second = frameTimes(after, 3 * after, { start: first.at(-1) + 1000 / after });
    assertRate(measure([...first, ...second]), after, 2e-4);
  }
});

test("a long gap leaves the rate as it was", () => {
  const meter = measure([...frameTimes(60, 200), ...frameTimes(60, 40, { start: 1e6 + 7 })]);
  assertRate(meter, 60, 1e-4);
});

test("unfit screens are refused with advice", () => {
  const next = random(3);
  let time = 0;
  const loose = Array.from({ length: 600 }, () => (time += 6 + 14 * next()));
  const why = (times, frequency = 15, timer = 0.1) => refusal(measure(times), timer, [frequency]);
  assert.match(why(frameTimes(30, 90)), /30 frames a second.*low-power mode/);
  assert.match(why(frameTimes(60, 180), 40), /too few for a flicker at 40 Hz/);
  assert.equal(why(frameTimes(60, 180), 30), null);
  assert.match(why(frameTimes(3000, 3000)), /vertical sync/);
  assert.match(why(loose), /variable refresh/);
  assert.ok(measure(loose).settled);
  assert.match(why(frameTimes(60, 600, { timer: 100 }), 15, 100), /rounds time to 100 ms/);
  assert.match(why(frameTimes(144, 600, { timer: 16.67 }), 15, 16.67), /rounds time to 17 ms/);
});
