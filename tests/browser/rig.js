// Replaces a page's clocks, frames and socket, so that a test plays the screen and the host.

(() => {
  const callbacks = [];
  let stepped = false;
  let socket = null;
  const rig = (window.rig = {
    now: 1000,
    refresh: 60,
    timer: 0.1,
    /** How far the calendar is ahead of the page's clock. */
    calendar: 1.7e12,
    sent: [],
    /** What the host answers to a plain request. */
    status: 200,

    receive(command, payload) {
      socket.onmessage({ data: JSON.stringify({ command, payload }) });
    },

    /** Draw frames, and return what `look` sees after each. A `late` frame is never drawn. */
    step(count, { look = () => null, late = [], silent = false } = {}) {
      stepped = true;
      return Array.from({ length: count }, (_, frame) => {
        rig.now += 1000 / rig.refresh;
        if (!silent) rig.receive("ping", { id: 0 });
        if (!late.includes(frame)) callbacks.splice(0).forEach((call) => call(read()));
        return look();
      });
    },

    /** The red, green and blue at a canvas's centre, or at a share of its width. */
    pixel(selector, share = 0.5) {
      const canvas = document.querySelector(selector);
      const [x, y] = [canvas.width * share, canvas.height / 2].map(Math.floor);
      return [...canvas.getContext("2d").getImageData(x, y, 1, 1).data].slice(0, 3);
    },
  });

  const read = () => Math.floor(rig.now / rig.timer) * rig.timer;
  // Until the first frame each reading takes a moment, so that the page can see its timer tick.
  performance.now = () => {
    if (!stepped) rig.now += 0.01;
    return read();
  };
  Date.now = () => rig.now + rig.calendar;
  window.requestAnimationFrame = (call) => callbacks.push(call);
  window.fetch = async () => ({ status: rig.status });
  window.WebSocket = class {
    static OPEN = 1;
    readyState = 1;
    constructor() {
      socket = this;
    }
    send(text) {
      const { command, payload } = JSON.parse(text);
      if (command === "event") rig.sent.push(payload);
    }
    close() {}
  };
})();
