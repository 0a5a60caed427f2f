"""Imitations of what amplifiers' LSL programs publish, live or in a LabRecorder file."""

import threading
import time
from dataclasses import dataclass, field

import numpy as np
import pylsl
from connector import CMS_IN_RANGE, MK2, SPEED, signed, unique
from recordings import stream

EIGHT = ["Pz", "PO3", "POz", "PO4", "O1", "Oz", "O2", "PO7"]
SECONDS, MICROVOLTS = 120, 10


@dataclass
class Device:
    """One stream. `columns` has, for each channel, its description and what it carries."""

    name: str
    columns: list
    type: str = "EEG"
    rate: float = 250
    stated_rate: float | None = None
    scale: float = 1
    chunk: float = 0.04
    clock: object = None  # From LSL's time to the stamp.
    bare_channels: bool = False
    source: str = field(default_factory=unique)
    hum: float = 5  # Microvolts at 60 Hz.

    def values(self, seconds=SECONDS):
        t, rng = np.arange(round(seconds * self.rate)) / self.rate, np.random.default_rng(0)

        def noise(size):
            return rng.normal(0, size, len(t))

        makers = {
            "eeg": lambda: (noise(MICROVOLTS) + self.hum * np.sin(2 * np.pi * 60 * t)) * self.scale,
            "railed": lambda: np.full(len(t), -262144.0),
            "acceleration": lambda: 0.98 + noise(0.004),
            "rotation": lambda: noise(3),
            "battery": lambda: np.full(len(t), 86.67),
            "counter": lambda: np.arange(len(t)) % 256,
            "clock": lambda: 1000 + t + rng.uniform(0, 0.002, len(t)),
            "one": lambda: np.ones(len(t)),
            "rating": lambda: rng.integers(2, 5, len(t)),
            "marker": lambda: np.where(t % 2 > 1.9, 1 + t // 2 % 3, 0),
            "status": lambda: np.full(len(t), signed(MK2 | CMS_IN_RANGE | SPEED)),
            "power": lambda: np.abs(noise(4)),
        }
        return np.column_stack([makers[what]() for _, what in self.columns]).astype(np.float32)

    def outlet(self):
        stated = self.stated_rate or self.rate
        info = pylsl.StreamInfo(
            self.name, self.type, len(self.columns), stated, "float32", self.source
        )
        parent = info.desc() if self.bare_channels else info.desc().append_child("channels")
        for described, _ in self.columns:
            channel = parent.append_child("channel")
            for key, value in described.items():
                channel.append_child_value(key, value)
        return pylsl.StreamOutlet(info)

    def stored(self, seconds=8):
        values = self.values(seconds)
        times = 5000 + np.arange(len(values)) / self.rate
        times = self.clock(times - 5000 + pylsl.local_clock()) if self.clock else times
        labels = [described for described, _ in self.columns]
        stated = self.stated_rate or self.rate
        return stream(self.name, self.type, stated, times, values, labels, source_id=self.source)


class Sending:
    """As a context manager, sends some devices' samples in real time."""

    def __init__(self, *devices):
        self._stop = threading.Event()
        self._threads = [threading.Thread(target=self._send, args=(d, d.outlet())) for d in devices]

    def _send(self, device, outlet):
        values, size = device.values(), max(1, round(device.chunk * device.rate))
        start = pylsl.local_clock()
        for sent in range(size, 10**9, size):
            due = start + sent / device.rate
            if self._stop.wait(due - pylsl.local_clock()):
                return
            rows = np.arange(sent - size, sent) % len(values)
            outlet.push_chunk(values[rows], float(device.clock(due) if device.clock else due))

    def __enter__(self):
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        for thread in self._threads:
            thread.join()


def labelled(names, what="eeg", **described):
    return [({"label": name, **described}, what) for name in names]


def bare(*whats):
    return [({}, what) for what in whats]


def unix(lsl_time):
    return lsl_time + _UNIX


def numbered(count):
    return [f"Ch{n}" for n in range(1, count + 1)]


_UNIX = time.time() - pylsl.local_clock()
_SOCKETS = [f"{bank}{n}" for bank in "ABCD" for n in range(1, 33)]
_UNICORN = ["eeg"] * 8 + ["acceleration"] * 3 + ["rotation"] * 3 + ["battery", "counter", "one"]
_OPENBCI = {"rate": 125, "source": "openbcigui"}
_TYPED = labelled(EIGHT, type="EEG")
_MUSE = ["TP9", "AF7", "AF8", "TP10"]

# For each program: its streams, and the channels that must reach a decoder, and at what rate.
CONNECTORS = {
    "Unicorn": ([Device("UN-2021.05.36", bare(*_UNICORN), "Data")], numbered(8), 250),
    "OpenBCI GUI": (
        [
            Device("obci_eeg1", bare(*["power"] * 125), **_OPENBCI),
            Device("obci_eeg2", bare(*["eeg"] * 16), **_OPENBCI),
            Device("obci_eeg3", bare(*["acceleration"] * 3), **_OPENBCI),
        ],
        numbered(16),
        125,
    ),
    "PlayerLSL": (
        [
            Device(
                "MNE-LSL-Player",
                labelled(EIGHT, type="eeg", unit="0") + labelled(["S"], "marker", type="stim"),
                type="",
                scale=1e-6,
            )
        ],
        EIGHT,
        250,
    ),
    "ANT eego": (
        [Device("eego", labelled(EIGHT, unit="microvolts"), rate=500, scale=1e-6)],
        EIGHT,
        500,
    ),
    "g.NEEDaccess": (
        [
            Device(
                "NR-2019",
                _TYPED
                + labelled(["Link Quality"], "rotation", type="LinkQuality")
                + labelled(["Digital IOs"], "marker", type="DigitalIO"),
            )
        ],
        EIGHT,
        250,
    ),
    "LiveAmp": (
        [Device("LiveAmpSN-0542", _TYPED + labelled(["STE"], "rotation", type="SyncPulse"))],
        EIGHT,
        250,
    ),
    "Emotiv": (
        [
            Device(
                "EmotivDataStream-EEG",
                labelled(["Timestamp"], "clock", type="EEG")
                + labelled(["Counter"], "counter", type="EEG")
                + labelled(["Interpolate"], "one", type="EEG")
                + _TYPED
                + labelled(["HardwareMarker"], "marker", type="EEG"),
                rate=128,
            )
        ],
        EIGHT,
        128,
    ),
    "Neuroelectrics": (
        [
            Device(
                "NIC-EEG",
                [({"name": n, "unit": "nV"}, "eeg") for n in EIGHT],
                scale=1e3,
                bare_channels=True,
            )
        ],
        EIGHT,
        250,
    ),
    "Muse in Unix time": (
        [Device("Muse", labelled([*_MUSE, "Right AUX"]), rate=256, clock=unix)],
        _MUSE,
        256,
    ),
    "Muse in milliseconds": (
        [Device("Muse", labelled(_MUSE), rate=256, clock=lambda time: 1000 * unix(time))],
        _MUSE,
        256,
    ),
    "DSI": (
        [Device("DSI-24", labelled([*EIGHT, "CM", "X1"]) + labelled(["TRG"], "marker"), rate=300)],
        EIGHT,
        300,
    ),
    "BioSemi": (
        [Device("BioSemi", labelled(["Trig1"], "status") + labelled(_SOCKETS), rate=512)],
        _SOCKETS,
        512,
    ),
    "a whole board's table": (
        [
            Device(
                "board",
                bare("counter", *["eeg"] * 6, *["acceleration"] * 3, "rotation", "rating", "clock")
                + bare("marker"),
            )
        ],
        numbered(7)[1:],
        250,
    ),
    "a wrong rate": ([Device("Daisy", labelled(EIGHT), rate=125, stated_rate=250)], EIGHT, 125),
    "half-second chunks": ([Device("Slow", labelled(EIGHT), chunk=0.5)], EIGHT, 250),
}
