// How full an evidence ring is. It moves slowly, so that it neither flickers nor draws the eye.

const RISE_PER_SECOND = 1.2;
const FALL_PER_SECOND = 0.3;

/**
 * 0 at chance, and 1 at the confidence that selects.
 * @param {number} probability
 * @param {number} targets
 * @param {number} stop
 */
export function fullness(probability, targets, stop) {
  const chance = 1 / targets;
  return Math.min(1, Math.max(0, (probability - chance) / Math.max(stop - chance, 0.01)));
}

/** @param {number} shown @param {number} wanted @param {number} seconds Since the last frame. */
export function ease(shown, wanted, seconds) {
  const step = Math.max(-FALL_PER_SECOND * seconds, wanted - shown);
  return shown + Math.min(RISE_PER_SECOND * seconds, step);
}
