"""A session with no graph round it."""

from timeflux_spatialssvep.events import Event


class Driver:
    """Plays the page and the graph around a session."""

    def __init__(self, session, eog=False):
        self.session = session
        self.now, self.said, self.eeg, self.eog = 0.0, [], True, eog
        self.send("display", connected=True, synced=True)

    @property
    def state(self):
        return self.session.view()

    def send(self, label, /, **data):
        self.session.note(Event(self.now, label, data), self.now)
        self.wait(0)

    def wait(self, seconds):
        end = self.now + seconds
        while True:
            if self.eeg:
                self.session.hear_signal(self.now, self.eog)
            self.session.tick(self.now)
            self.said += self.session.drain()
            if self.now >= end:
                return
            self.now = min(end, self.now + 0.25)

    def next_trial(self):
        for _ in range(400):
            if self.state["trial"]:
                return self.state["trial"]
            self.wait(0.25)
        raise AssertionError(f"no trial in {self.state}")

    def flicker(self):
        trial = self.next_trial()
        self.send("flicker_starts", trial=trial["id"])
        return trial

    def complete(self, label="trial_kept", **data):
        trial = self.flicker()
        self.wait(trial["duration"])
        self.send("flicker_stops", trial=trial["id"], frames=90, late=0)
        self.send(label, trial=trial["id"], **data)
        return trial

    def data(self, label):
        return [event.data for event in self.said if event.label == label]
