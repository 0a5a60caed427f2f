// Lets a test see a page's real socket, the host's last state and the events that were sent.

window.spy = { socket: null, state: null, sent: [] };
window.WebSocket = class extends WebSocket {
  constructor(url) {
    super(url);
    window.spy.socket = this;
    this.addEventListener("message", ({ data }) => {
      const { command, payload } = JSON.parse(data);
      if (command === "state") window.spy.state = payload;
    });
  }

  send(text) {
    const { command, payload } = JSON.parse(text);
    if (command === "event") window.spy.sent.push(payload);
    super.send(text);
  }
};
