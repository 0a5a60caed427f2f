"""LSL outlets for tests, among them one that behaves as BioSemi's connector is said to."""

import uuid

import numpy as np
import pylsl

MK2, CMS_IN_RANGE, BATTERY_LOW, SPEED = 1 << 23, 1 << 20, 1 << 22, 1 << 19


def unique(name="stream"):
    return f"{name}-{uuid.uuid4().hex[:8]}"


def outlet_of(name, channels, rate, type="EEG", format="float32", source=None):
    """Open an outlet. Each channel is a label, or a dict of what its description holds."""
    info = pylsl.StreamInfo(name, type, len(channels), rate, format, source or unique())
    described = info.desc().append_child("channels")
    for channel in channels:
        entry = described.append_child("channel")
        for key, value in (channel if isinstance(channel, dict) else {"label": channel}).items():
            entry.append_child_value(key, value)
    return pylsl.StreamOutlet(info)


def socket_names(auxiliary=True, suffix=""):
    names = [f"A{n}" for n in range(1, 33)] + [f"EX{n}" for n in range(1, 9)]
    names += [f"AUX{n}" for n in range(1, 17)] * auxiliary
    return ["Trig1"] + [name + suffix for name in names]


def signed(word):
    """The 24-bit status word as the connector sends it."""
    return word - (1 << 24) * (word >> 23 & 1)


def connector_samples(names, eeg, triggers=0xFF00, status=MK2 | CMS_IN_RANGE | SPEED):
    """Put `eeg` (samples,) on every socket, on top of offsets of tens of millivolts."""
    data = eeg[:, None] + np.linspace(-40_000, 40_000, len(names))
    data[:, 0] = signed(np.asarray(triggers, dtype=np.int64) | status)
    return data.astype(np.float32)


class Connector:
    """Sends chunks of about 13 ms, each with one stamp, taken a varying moment after its end."""

    def __init__(self, rate, auxiliary=True, suffix=""):
        self.name, self.rate = unique("BioSemi"), rate
        self.channels = socket_names(auxiliary, suffix)
        described = [{"label": name, "unit": "microvolts"} for name in self.channels]
        self.outlet = outlet_of(self.name, described, rate)

    def send(self, data, times):
        """Send samples whose true times, on LSL's clock, are `times`."""
        rng, size = np.random.default_rng(0), round(0.013 * self.rate)
        for start in range(0, len(data), size):
            stamp = times[start : start + size][-1] + rng.exponential(0.002)
            self.outlet.push_chunk(data[start : start + size], float(stamp))
