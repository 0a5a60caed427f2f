// Paints the stimuli and the photodiode patch.

/** @import { Paradigm, Point, Stimulus } from "./messages" */
/** @import { Geometry } from "./geometry.js" */
/** @import { View } from "./trials.js" */

import { el } from "./dom.js";
import { dotsAt, scatter } from "./dots.js";
import { shade, withContrast } from "./waveform.js";

const REST = "#1d2633";

export class Patches {
  canvas = el("canvas", { class: "stimuli" });
  photodiode = el("canvas", { class: "photodiode", width: 1, height: 1 });
  #context = /** @type {CanvasRenderingContext2D} */ (this.canvas.getContext("2d"));
  #patch = /** @type {CanvasRenderingContext2D} */ (this.photodiode.getContext("2d"));
  #paradigm;
  /** @type {Geometry | null} */
  #geometry = null;
  /** @type {Point[][]} */
  #dots = [];
  #painted = "";
  #patchColor = "";

  /** @param {Paradigm} paradigm */
  constructor(paradigm) {
    this.#paradigm = paradigm;
  }

  /** @param {Geometry} geometry */
  layout(geometry) {
    const { canvas } = this;
    // Finer pixels than this cost frames and add nothing to a plain shape.
    const ratio = Math.min(devicePixelRatio, 2);
    const [x, y] = geometry.reach(this.#paradigm.stimuli).map(Math.ceil);
    canvas.width = Math.round(2 * x * ratio);
    canvas.height = Math.round(2 * y * ratio);
    canvas.style.width = `${2 * x}px`;
    canvas.style.height = `${2 * y}px`;
    this.#context.setTransform(ratio, 0, 0, ratio, x * ratio, y * ratio);
    this.#geometry = geometry;
    this.#painted = "";
  }

  /**
   * @param {View | null} view
   * @param {{contrast: number, patchContrast: number, red: number}} look
   */
  paint(view, { contrast, patchContrast, red }) {
    const { stimuli, screen } = this.#paradigm;
    const geometry = this.#geometry;
    const levels = view?.levels;
    const patch = shade(
      "white",
      levels ? withContrast(view.patch, patchContrast) : 0,
      screen.gamma,
    );
    if (patch !== this.#patchColor) {
      this.#patch.fillStyle = this.#patchColor = patch;
      this.#patch.fillRect(0, 0, 1, 1);
    }

    const colors = stimuli.map((stimulus, index) => {
      if (!levels) return REST;
      const gain = stimulus.shape === "dots" && stimulus.color === "red" ? red : 1;
      const luminance = gain * withContrast(levels[index], contrast * stimulus.contrast);
      return shade(stimulus.color, luminance, screen.gamma);
    });
    const moving = levels && stimuli.some((stimulus) => stimulus.shape === "dots");
    const picture = `${colors} ${moving && view.seconds}`;
    if (picture === this.#painted || !geometry) return;
    this.#painted = picture;
    if (!levels) this.#dots = [];

    const context = this.#context;
    const { width, height } = this.canvas;
    context.clearRect(-width, -height, 2 * width, 2 * height);
    stimuli.forEach((stimulus, index) => {
      context.fillStyle = colors[index];
      if (stimulus.shape !== "dots") return this.#shape(stimulus, geometry);
      if (!levels || colors[index] === "rgb(0,0,0)") return;
      const dots = (this.#dots[index] ??= scatter(stimulus.dots));
      this.#scatter(stimulus, dotsAt(stimulus, dots, view.seconds), geometry);
    });
  }

  /** @param {Stimulus} stimulus @param {Geometry} geometry */
  #shape(stimulus, geometry) {
    const context = this.#context;
    const [x, y] = geometry.place(stimulus.x, stimulus.y);
    const half = geometry.width(stimulus.size) / 2;
    context.beginPath();
    if (stimulus.shape === "disc") context.arc(x, y, half, 0, 2 * Math.PI);
    else context.rect(x - half, y - half, 2 * half, 2 * half);
    context.fill();
  }

  /** @param {Stimulus} stimulus @param {Point[]} dots @param {Geometry} geometry */
  #scatter(stimulus, dots, geometry) {
    const context = this.#context;
    const radius = geometry.width(stimulus.dot_size) / 2;
    // Light adds up where dots cross, so that neither set hides the other.
    context.globalCompositeOperation = "lighter";
    for (const dot of dots) {
      const [x, y] = geometry.place(stimulus.x + dot[0], stimulus.y + dot[1]);
      context.beginPath();
      context.arc(x, y, radius, 0, 2 * Math.PI);
      context.fill();
    }
    context.globalCompositeOperation = "source-over";
  }
}
