import assert from "node:assert/strict";
import { test } from "node:test";

import { Bench } from "./support.js";

const still = (bench, options) => bench.run(1, options).every((level) => level === null);

test("an armed host is not consent", (t) => {
  const bench = new Bench(t);
  bench.offer();
  assert.ok(still(bench));
  assert.equal(bench.sent("stop").length, 1);
});

const ENDINGS = {
  Stop: (session) => session.stop(),
  "the operator's stop": (session) => session.update({ armed: false, trial: null }),
  "a take-over": (session) => session.welcome("observer"),
};
for (const [name, end] of Object.entries(ENDINGS)) {
  test(`after ${name}, only a new press brings the flicker back`, (t) => {
    const bench = new Bench(t).begin();
    assert.ok(!still(bench));
    end(bench.session);
    assert.equal(bench.level, null);
    bench.session.welcome("display");
    bench.offer({ id: 2 });
    assert.ok(still(bench));
    assert.ok(!still(bench.begin({ id: 3 })));
  });
}

test("a silent host ends the flicker", (t) => {
  const bench = new Bench(t).begin();
  assert.ok(!still(bench, { silence: 1400 }));
  assert.ok(still(bench, { silence: 1600 }));
  assert.match(bench.sent("flicker_stops")[0].spoiled, /silent/);
});

for (const [seconds, resumes] of [
  [5, 1],
  [61, 0],
]) {
  test(`consent ${resumes ? "outlasts" : "lapses in"} ${seconds} s without the link`, (t) => {
    const bench = new Bench(t).begin();
    bench.run(0.5);
    bench.online = false;
    bench.session.lost();
    assert.equal(bench.level, null);
    bench.run(seconds);
    bench.online = true;
    bench.session.welcome("display");
    assert.match(bench.sent("flicker_stops")[0].spoiled, /link/);
    assert.equal(bench.sent("start").filter((event) => event.resumed).length, resumes);
  });
}

test("a stop that came while the link was down stands", (t) => {
  const { session } = new Bench(t).begin();
  session.lost();
  session.welcome("display");
  session.update({ armed: false, trial: null });
  assert.equal(session.contrast, null);
});

test("a hidden tab spoils the trial and holds the host until frames return", (t) => {
  const bench = new Bench(t).begin();
  bench.run(0.5);
  bench.session.hide();
  assert.match(bench.sent("flicker_stops")[0].spoiled, /hidden/);
  assert.match(bench.sent("screen").at(-1).problem, /hidden/);
  bench.now += 10_000;
  bench.offer({ id: 2 });
  assert.ok(!still(bench));
  assert.equal(bench.sent("screen").at(-1).problem, null);
});

test("a clock that stood still in sleep is synced again", (t) => {
  for (const [seconds, contrast] of [
    [3, 1],
    [3600, null],
  ]) {
    const bench = new Bench(t).begin();
    bench.run(0.5);
    bench.calendar += 1000 * seconds;
    assert.ok(still(bench));
    assert.equal(bench.sent("resync").length, 1);
    assert.equal(bench.session.contrast, contrast);
  }
});

test("low-power mode is refused until it ends", (t) => {
  const bench = new Bench(t, { refresh: 30 }).begin();
  assert.ok(still(bench));
  assert.match(bench.sent("screen").at(-1).problem, /low-power/);
  bench.refresh = 60;
  bench.run(2);
  assert.equal(bench.sent("screen").at(-1).problem, null);
  assert.ok(!still(bench));
});

test("a steady screen is reported once", (t) => {
  const bench = new Bench(t, { refresh: 144, timer: 1 });
  bench.run(20);
  assert.equal(bench.sent("screen").length, 1);
});
