import assert from "node:assert/strict";
import { test } from "node:test";

import { fitWave, shade, withContrast } from "../../apps/shared/waveform.js";
import { RATES, SQUARE } from "./support.js";

const levels = (wave, count) => Array.from({ length: count }, (_, frame) => wave.level(frame));

/** The amplitude, and the lag in ms behind a sine, of frames that are each held until the next. */
function component(shown, refresh, frequency) {
  let sine = 0;
  let cosine = 0;
  shown.forEach((level, frame) => {
    const angle = (2 * Math.PI * frequency * (frame + 0.5)) / refresh;
    sine += level * Math.sin(angle);
    cosine += level * Math.cos(angle);
  });
  const lag = (-1000 * Math.atan2(cosine, sine)) / (2 * Math.PI * frequency);
  return { amplitude: (2 * Math.hypot(sine, cosine)) / shown.length, lag };
}

test("whole frames are used where they fit, and the true frequency is told", () => {
  const wave = fitWave(SQUARE, 59.94);
  assert.deepEqual(levels(wave, 8), [1, 1, 0, 0, 1, 1, 0, 0]);
  assert.equal(wave.frequency, 14.985);
});

test("a frequency that does not fit is not rounded", () => {
  assert.equal(fitWave(SQUARE, 144).frequency, 15);
  assert.equal(fitWave({ ...SQUARE, frequency: 14.9 }, 60).frequency, 14.9);
});

test("the papers' duty cycles come out as whole frames on their screens", () => {
  const cycle = (frequency, duty, refresh, count) =>
    levels(fitWave({ ...SQUARE, frequency, duty }, refresh), count).join("");
  assert.equal(cycle(10, 0.3333, 60, 12), "110000110000");
  assert.equal(cycle(12, 0.4, 60, 10), "1100011000");
  assert.equal(cycle(9.45, 0.111, 85.05, 10), "1000000001");
  assert.equal(cycle(14.17, 0.167, 85.05, 7), "1000001");
});

for (const waveform of ["square", "sine"]) {
  test(`a ${waveform} wave has the same phase on every screen`, () => {
    for (const refresh of RATES) {
      for (const frequency of [12, 14.17, 15]) {
        const wave = fitWave({ ...SQUARE, waveform, frequency }, refresh);
        const found = component(levels(wave, Math.round(100 * refresh)), refresh, wave.frequency);
        assert.ok(Math.abs(found.lag) < 0.3, `${frequency} Hz at ${refresh}: ${found.lag} ms`);
        assert.ok(found.amplitude > 0.49);
      }
    }
  });
}

test("half the light is not half the pixel value", () => {
  assert.equal(shade("white", 0.5, 2.2), "rgb(186,186,186)");
  assert.equal(shade("red", 0.5, 1), "rgb(128,0,0)");
  assert.equal(shade("blue", -1e-16, 2.2), "rgb(0,0,0)");
});

test("contrast is Michelson's", () => {
  const [low, high] = [withContrast(0, 0.3), withContrast(1, 0.3)];
  assert.ok(Math.abs((high - low) / (high + low) - 0.3) < 1e-12);
});
