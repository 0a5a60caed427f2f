"""A whole run of an app's own parts, with a scripted page, faster than real time."""

import time
from unittest import mock

from timeflux.core.node import Node

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.locations import GRAPHS
from timeflux_spatialssvep.nodes._circuit import Circuit
from timeflux_spatialssvep.nodes._ports import read_events, write_events
from timeflux_spatialssvep.parts import load_parts
from timeflux_spatialssvep.plan import make_plan
from timeflux_spatialssvep.settings import Settings
from timeflux_spatialssvep.userfiles import parse_yaml

TICK = 0.1


class Page(Node):
    """Stands in for the UI node and a faultless display. `spoil` gives a trial's fault, if any."""

    def __init__(self, frequencies):
        self.state, self.log, self.outbox = {}, [], []
        self.spoil = lambda trial: None
        self._frequencies, self._trial, self._onset, self._last = frequencies, None, None, None

    def send(self, label, **data):
        self.outbox.append(Event(clock.now(), label, data))

    def update(self):
        self.log += read_events(self)
        self.state = self.i_state.meta or self.state
        now, trial, shown = clock.now(), self.state.get("trial"), self._trial
        if shown and (not trial or trial["id"] != shown["id"] or now >= self._end):
            frames = round(60 * (now - (self._onset or now)))
            self.send("flicker_stops", trial=shown["id"], frames=frames, spoiled=self.spoil(shown))
            self._trial = None
        if trial and trial["id"] != self._last:
            self._trial, self._last, self._onset = trial, trial["id"], None
            self._due = now + trial["cue"]
            self._end = self._due + trial["duration"]
        if self._trial and self._onset is None and now >= self._due:
            self._onset = self._due
            data = {"trial": self._last, "frequencies": self._frequencies, "refresh": 60}
            self.outbox.append(Event(self._onset, "flicker_starts", data))
        write_events(self.o_page, self.outbox)
        self.outbox = []


class Sitting:
    """Use as a context manager. The keyword arguments are settings."""

    def __init__(self, app, folder, **settings):
        self.now = 1.8e9
        self._clock = mock.patch.object(clock, "now", lambda: self.now)
        text = (GRAPHS / f"{app}.yaml").read_text(encoding="utf-8").split("{% endif %}")[1]
        params = parse_yaml(text, app)["graphs"][0]["nodes"][0]["params"]
        self.plan = make_plan(Settings(DATA=str(folder), **settings), params["paradigm"])
        self.part = load_parts(params["parts"], self.plan)
        self.part.nodes = [node for node in self.part.nodes if node.id != "ui"]
        [protocol] = [node for node in self.part.nodes if node.id == "protocol"]
        protocol.params["seed"] = 0
        self.page = Page([stimulus.frequency for stimulus in self.plan["paradigm"].stimuli])
        self.given = {"ui": self.page}

    def __enter__(self):
        self._clock.start()
        try:
            self.circuit = Circuit(self.part, self.given)
        except BaseException:
            self._clock.stop()
            raise
        self.page.send("display", connected=True, synced=True)
        self.page.send("start", contrast=1)
        return self

    def __exit__(self, *_):
        self.circuit.terminate()
        self._clock.stop()

    @property
    def state(self):
        return self.page.state

    def events(self, label):
        """Return the data of the logged events with this label."""
        return [event.data for event in self.page.log if event.label == label]

    def until(self, condition, seconds=3000):
        """Run until the condition holds. The clock stands still while a decoder is fitted."""
        end, deadline = self.now + seconds, time.monotonic() + 300
        while not condition():
            assert self.now < end and time.monotonic() < deadline, f"stuck at {self.state}"
            failed = [p for p in self.state.get("problems", ()) if p["id"] == "decoder_training"]
            assert not failed, failed[0]["text"]
            if self._fitting():
                time.sleep(0.03)
            else:
                self.now += TICK
            self.circuit.tick()

    def wait(self, seconds):
        end = self.now + seconds
        self.until(lambda: self.now >= end)

    def select(self, count):
        """Run until so many more selections are made, and return them."""
        before = len(self.events("selection"))
        self.until(lambda: len(self.events("selection")) >= before + count)
        return self.events("selection")[before:]

    def _fitting(self):
        nodes = self.circuit.nodes
        jobs = [getattr(nodes["source"], "_calibration", None)]
        jobs += [getattr(node, "_assessing", None) for node in nodes.values()]
        return any(jobs) or (self.state.get("phase") == "training" and not self.state["waiting"])
