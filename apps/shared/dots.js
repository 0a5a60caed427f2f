// Where the dots of an annulus are, in degrees from its centre.

/** @import { Point, Stimulus } from "./messages" */

/** Each dot's angle, and its share of the way out. @param {number} count @returns {Point[]} */
export function scatter(count) {
  return Array.from({ length: count }, () => [2 * Math.PI * Math.random(), Math.random()]);
}

/**
 * Rotating dots cover the annulus evenly. Radial ones are even along the radius, the only
 * spread that their motion keeps, and come back in at one edge as they leave by the other.
 * @param {Stimulus} stimulus
 * @param {Point[]} dots From `scatter`.
 * @param {number} seconds
 * @returns {Point[]}
 */
export function dotsAt({ size, inner, dot_size, motion, speed }, dots, seconds) {
  const near = (inner + dot_size) / 2;
  const far = (size - dot_size) / 2;
  return dots.map(([angle, share]) => {
    let radius = Math.sqrt(near ** 2 + share * (far ** 2 - near ** 2));
    if (motion === "rotating") angle += (speed * seconds * Math.PI) / 180;
    else {
      const way = share + (speed * seconds) / (far - near);
      radius = near + (way - Math.floor(way)) * (far - near);
    }
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
}
