// From degrees of visual angle to CSS pixels on a flat screen, measured from its centre.

/** @import { Paradigm, Point } from "./messages" */

const RADIAN = Math.PI / 180;
/** The room round the layout for cues and evidence, in pixels. */
const MARGIN = 26;

export class Geometry {
  #stimuli;

  /**
   * Lay a paradigm out at its true size, or as large as fits.
   * @param {Paradigm} paradigm
   * @param {number} distance From the eyes to the screen, in pixels.
   * @param {number} width Of the room for it, in pixels.
   * @param {number} height
   */
  constructor(paradigm, distance, width, height) {
    this.distance = distance;
    this.#stimuli = paradigm.stimuli;
    const targets = paradigm.targets.map((target) => ({ ...target, size: paradigm.target_size }));
    const [x, y] = this.reach([...paradigm.stimuli, ...targets]);
    /** 1 at the true size, less when shrunk. */
    this.scale = Math.max(0.01, Math.min(1, (width / 2 - MARGIN) / x, (height / 2 - MARGIN) / y));
    this.distance *= this.scale;
    /** Half the layout's width and height. @type {Point} */
    this.extent = [x * this.scale, y * this.scale];
  }

  /** The distance on screen from the centre. @param {number} degrees */
  pixels(degrees) {
    return this.distance * Math.tan(Math.min(degrees, 85) * RADIAN);
  }

  /** The width of a thing of this size. @param {number} degrees */
  width(degrees) {
    return 2 * this.pixels(degrees / 2);
  }

  /** A place, with y down. @param {number} x @param {number} y @returns {Point} */
  place(x, y) {
    const degrees = Math.hypot(x, y);
    const stretch = degrees && this.pixels(degrees) / degrees;
    return [x * stretch, -y * stretch];
  }

  /**
   * The place of a target or a stimulus. A target keeps its offset from its own `patch`, so that
   * all patches look alike.
   * @param {{x: number, y: number, patch?: number | null}} thing
   * @returns {Point}
   */
  locate({ x, y, patch }) {
    const centre = patch ? this.#stimuli[patch - 1] : { x: 0, y: 0 };
    const [left, top] = this.place(centre.x, centre.y);
    const [right, down] = this.place(x - centre.x, y - centre.y);
    return [left + right, top + down];
  }

  /** The inverse of `place`. @param {number} x @param {number} y @returns {Point} */
  degrees(x, y) {
    const pixels = Math.hypot(x, y);
    const stretch = pixels && Math.atan(pixels / this.distance) / RADIAN / pixels;
    return [x * stretch, -y * stretch];
  }

  /** How far things reach from the centre. @param {{x: number, y: number, size: number}[]} things @returns {Point} */
  reach(things) {
    /** @param {number} axis */
    const along = (axis) =>
      Math.max(
        ...things.map((each) => Math.abs(this.locate(each)[axis]) + this.width(each.size) / 2),
      );
    return [along(0), along(1)];
  }
}
