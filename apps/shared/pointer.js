// Lets the pointer or a finger steer the simulated participant's eyes.

/** @import { Point, Send } from "./messages" */
/** @import { Geometry } from "./geometry.js" */

const EVERY_MS = 60;
const LIFTED_MS = 5000;
const STILL_MS = 15_000;
const BORDER = 30;

/**
 * @param {HTMLElement} field
 * @param {() => Geometry | null} geometry Null while the pointer should be ignored.
 * @param {Send} send
 */
export function followPointer(field, geometry, send) {
  /** @type {Point | null} */
  let place = null;
  /** @type {Point | null} */
  let sent = null;
  let until = 0;

  /** @param {PointerEvent} event */
  const point = (event) => {
    const layout = geometry();
    const box = field.getBoundingClientRect();
    const x = event.clientX - box.left - box.width / 2;
    const y = event.clientY - box.top - box.height / 2;
    const inside =
      layout && Math.abs(x) < layout.extent[0] + BORDER && Math.abs(y) < layout.extent[1] + BORDER;
    place = inside ? layout.degrees(x, y) : null;
    until = performance.now() + (event.type === "pointerup" ? LIFTED_MS : STILL_MS);
  };
  field.addEventListener("pointerdown", point);
  field.addEventListener("pointermove", point);
  field.addEventListener("pointerup", (event) => event.pointerType !== "mouse" && point(event));
  field.addEventListener("pointerleave", (event) => {
    if (event.pointerType === "mouse") place = null;
  });

  setInterval(() => {
    if (performance.now() > until || !geometry()) place = null;
    if (place === sent) return;
    const [x, y] = place ?? [null, null];
    if (send("pointer", { x, y })) sent = place;
  }, EVERY_MS);
}
