import assert from "node:assert/strict";
import { test } from "node:test";

import { zoomStep } from "../../apps/shared/zoom.js";

test("each of Safari's steps is found from whole pixels, under a tool bar", () => {
  for (const zoom of [0.5, 0.75, 0.85, 1, 1.15, 1.25, 1.5, 1.75, 2, 2.5, 3]) {
    assert.equal(zoomStep([1180, 820], [Math.floor(1180 / zoom), Math.floor(746 / zoom)]), zoom);
  }
});

test("a split screen, a side bar or a missing size is not taken for zoom", () => {
  assert.equal(zoomStep([1180, 820], [590, 746]), 1);
  assert.equal(zoomStep([1440, 900], [1200, 820]), 1);
  assert.equal(zoomStep([0, 0], [1180, 746]), 1);
});
