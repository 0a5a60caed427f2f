// A refused socket does not say why, so a page without a link asks whether it is still paired.

const EVERY_MS = 3000;

export class Pairing {
  /** Whether the host is there, and turns this device away. */
  refused = false;
  /** @type {ReturnType<typeof setInterval> | undefined} */
  #timer;
  #changed;

  /** @param {() => void} changed */
  constructor(changed) {
    this.#changed = changed;
  }

  lost() {
    this.#timer ??= setInterval(() => this.#ask(), EVERY_MS);
  }

  linked() {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.refused = false;
  }

  async #ask() {
    const limit = new AbortController();
    setTimeout(() => limit.abort(), EVERY_MS);
    const options = { cache: /** @type {const} */ ("no-store"), signal: limit.signal };
    const answer = await fetch("/settings.json", options).catch(() => null);
    if (!answer || this.#timer === undefined) return;
    this.refused = answer.status === 403;
    this.#changed();
  }
}
