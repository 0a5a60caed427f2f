"""Run a row of nodes by hand, as Timeflux's scheduler would."""

import numpy as np
import pandas as pd

from timeflux_spatialssvep.nodes._ports import (
    port_events,
    read_epochs,
    to_index,
    to_seconds,
    write_events,
)

T0 = 1_800_000_000.0


def frame_of(data, times, channels):
    """Make a port's frame from (samples, channels)."""
    return pd.DataFrame(data, to_index(times), list(channels))


class Chain:
    """Feeds the first node, hands each node's output to the next and keeps what comes out."""

    def __init__(self, *nodes):
        self.nodes = nodes
        self.events, self.frames, self.epochs = [], [], []

    def tick(self, frame=None, meta=None, events=()):
        before = None
        for node in self.nodes:
            node.clear()
            write_events(node.i_events, events)
            if before is None:
                node.i.data, node.i.meta = frame, meta or {}
            elif "o_0" in before.ports:
                for number, port in enumerate(read_epochs(before, "o")):
                    target = getattr(node, f"i_{number}")
                    target.data, target.meta = port.data, port.meta
            else:
                node.i.data, node.i.meta = before.o.data, before.o.meta
            node.update()
            self.events += port_events(node.o_events)
            before = node
        if "o_0" in before.ports:
            self.epochs += [(port.data, port.meta) for port in read_epochs(before, "o")]
        elif before.o.ready():
            self.frames.append((before.o.data, before.o.meta))
        return self

    def play(self, data, times, channels, rate, size=32, markers=(), delay=0.1):
        """Send (samples, channels) in chunks, and each marker `delay` seconds after its time."""
        waiting, meta = list(markers), {"rate": rate} if rate else {}
        whole = frame_of(data, times, channels)
        for start in range(0, len(times), size):
            now = times[start : start + size][-1]
            due = [marker for marker in waiting if marker.time + delay <= now]
            waiting = [marker for marker in waiting if marker not in due]
            self.tick(whole.iloc[start : start + size], meta, due)
        return self

    @property
    def data(self):
        return np.concatenate([frame.to_numpy() for frame, _ in self.frames])

    @property
    def times(self):
        return np.concatenate([to_seconds(frame.index) for frame, _ in self.frames])

    @property
    def problems(self):
        """The texts of the problems now in force, by id."""
        latest = {data["id"]: data["text"] for data in self.said("problem")}
        return {name: text for name, text in latest.items() if text}

    def said(self, label):
        return [event.data for event in self.events if event.label == label]


def patch_light(times, onsets, frequency=15, duration=3.0, rise=0.0):
    """What a sensor sees of the patch: 0 at rest, and a square wave from each onset."""
    light = np.zeros(len(times))
    for onset in onsets:
        since = times - onset
        wave = np.sin(2 * np.pi * frequency * since)
        level = wave >= 0 if not rise else 0.5 + 0.5 * np.tanh(wave / (np.pi * frequency * rise))
        light += level * ((since >= 0) & (since < duration))
    return light
