import assert from "node:assert/strict";
import { test } from "node:test";

import { dotsAt, scatter } from "../../apps/shared/dots.js";
import { ease, fullness } from "../../apps/shared/evidence.js";
import { Geometry } from "../../apps/shared/geometry.js";

const near = (a, b, by = 1e-9) => assert.ok(Math.abs(a - b) < by, `${a} is not ${b}`);
const DIAL = { stimuli: [{ x: 0, y: 0, size: 27 }], targets: [{ x: 12, y: 0 }], target_size: 2 };
const DOTS = { size: 20, inner: 2, dot_size: 0.3 };

test("27 degrees at 55 cm are 26.4 cm", () => {
  const geometry = new Geometry(DIAL, 55 * 40, 3000, 2000);
  near(geometry.width(27) / 40, 26.41, 0.01);
  assert.equal(geometry.scale, 1);
});

test("a layout shrinks to fit either orientation", () => {
  for (const room of [
    [900, 600],
    [600, 900],
  ]) {
    const geometry = new Geometry(DIAL, 55 * 40, ...room);
    assert.ok(geometry.width(27) < 600 && geometry.width(27) > 520);
    near(geometry.scale, geometry.width(27) / 40 / 26.41, 1e-3);
  }
});

test("up is up, and a pointer's place comes back in degrees", () => {
  const geometry = new Geometry(DIAL, 2200, 900, 600);
  assert.ok(geometry.place(0, 5)[1] < 0);
  const [x, y] = geometry.degrees(...geometry.place(-8.5, 3));
  near(x, -8.5);
  near(y, 3);
});

test("dots stay in their annulus", () => {
  for (const motion of ["radial", "rotating"]) {
    for (const speed of [-60, 3.5]) {
      const radii = dotsAt({ ...DOTS, motion, speed }, scatter(500), 7.3).map((p) =>
        Math.hypot(...p),
      );
      assert.ok(Math.min(...radii) >= 1.149 && Math.max(...radii) <= 9.851);
    }
  }
});

test("dots move outward, or counter-clockwise, at their speed", () => {
  const at = (motion, speed, seconds) => dotsAt({ ...DOTS, motion, speed }, [[0, 0.1]], seconds)[0];
  near(at("radial", 3.5, 1)[0] - at("radial", 3.5, 0)[0], 3.5);
  const [x, y] = at("rotating", 60, 1);
  near(Math.atan2(y, x), Math.PI / 3);
});

test("evidence is empty at chance and full at the threshold", () => {
  assert.deepEqual(
    [0.1, 0.25, 0.95, 1].map((p) => fullness(p, 4, 0.95)),
    [0, 0, 1, 1],
  );
});

test("evidence that swings ten times a second hardly moves its ring", () => {
  let shown = 0.5;
  for (let swing = 0; swing < 40; swing++) {
    const before = shown;
    for (let frame = 0; frame < 6; frame++) shown = ease(shown, swing % 2, 1 / 60);
    assert.ok(before - shown <= 0.031 && shown - before <= 0.121);
  }
  near(ease(0.5, 0.51, 0.1), 0.51);
});
