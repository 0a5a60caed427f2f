import { Session } from "../../apps/shared/session.js";

export const RATES = [59.94, 60, 75, 90, 120, 144];
export const SQUARE = { frequency: 15, waveform: "square", duty: 0.5 };

/** Frame times, as a browser whose timer has this step gives them. */
export function frameTimes(refresh, count, { start = 5000, timer = 0.1 } = {}) {
  const exact = Array.from({ length: count }, (_, frame) => start + (1000 * frame) / refresh);
  return exact.map((time) => Math.floor(time / timer) * timer);
}

/** A seeded source of numbers from 0 to 1. */
export function random(seed) {
  return () => (seed = (seed * 48271) % 2147483647) / 2147483647;
}

/** A session on a screen, a clock and a link that the test controls. */
export class Bench {
  now = 5000;
  calendar = 1.7e12;
  online = true;
  events = [];

  constructor(test, { refresh = 60, timer = 0.1, late_frames = 0.05, stimuli = [SQUARE] } = {}) {
    Object.assign(this, { refresh, timer });
    test.mock.method(performance, "now", () => this.now);
    test.mock.method(Date, "now", () => this.now + this.calendar);
    const paradigm = { stimuli, timing: { late_frames } };
    this.session = new Session({ paradigm, role: "display" }, (label, data, time) => {
      if (this.online) this.events.push({ label, ...data, time });
      return this.online;
    });
    this.session.screen.timer = timer;
    this.session.welcome("display");
    this.run(2);
  }

  /** Press Start, and get a trial from the host. */
  begin(trial = {}) {
    this.session.start(1);
    this.offer(trial);
    return this;
  }

  offer(trial = {}) {
    const whole = { id: 1, mode: "use", cue: 0, duration: 3, ...trial };
    this.session.update({ armed: true, trial: whole });
  }

  /** Return the first stimulus's level in each frame: null at rest, undefined if not drawn. */
  run(seconds, { late = () => false, silence = 0 } = {}) {
    return Array.from({ length: Math.round(seconds * this.refresh) }, (_, frame) => {
      this.now += 1000 / this.refresh;
      if (late(frame)) return undefined;
      this.session.frame(Math.floor(this.now / this.timer) * this.timer, silence);
      return this.level;
    });
  }

  get level() {
    return this.session.trials.view?.levels?.[0] ?? null;
  }

  sent(label) {
    return this.events.filter((event) => event.label === label);
  }
}
