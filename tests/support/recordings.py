"""Small recordings, and XDF files as LabRecorder writes them, made without the code under test."""

import struct

import numpy as np

from timeflux_spatialssvep.channels import kind
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import CalibrationData, Recording
from timeflux_spatialssvep.paradigms import load_paradigm

START = 1_700_000_000.25
BOUNDARY = bytes.fromhex("43A546DCCBF5410FB30ED5467383CBE4")
BIOSEMI = ["Trig1", *(f"A{n}" for n in range(1, 33)), *(f"EX{n}" for n in range(1, 9))]
BIOSEMI += [f"AUX{n}" for n in range(1, 17)]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).normal(0, 20, shape)


def own_recording(seconds=6, rate=128, channels=("O1", "Oz", "EOG", "photodiode")):
    """A run of the board with three labelled trials: yes, no and help."""
    events = [Event(START + 0.1, "calibration_starts", {})]
    for trial, target in enumerate(["yes", "no", "help"], 1):
        data = {"trial": trial, "mode": "calibration", "target": target}
        events.append(Event(START + trial + 0.0013, "flicker_starts", data))
        events.append(Event(START + trial + 0.5013, "flicker_stops", {"trial": trial}))
    settings = {"paradigm": load_paradigm("board").model_dump(mode="json"), "simulated": False}
    times = START + np.arange(seconds * rate) / rate
    kinds = [kind(name) for name in channels]
    data = noise(len(channels), len(times))
    return Recording(data, times, float(rate), list(channels), kinds, events, settings)


def calibration(labels=("yes", "no", "help", "more") * 2, channels=("O1", "Oz"), samples=40):
    epochs = noise(len(labels), len(channels), samples)
    trials = list(range(1, len(labels) + 1))
    paradigm = load_paradigm("board")
    return CalibrationData(epochs, list(labels), trials, list(channels), 256.0, paradigm, {"n": 1})


def _number(value):
    return b"\x04" + struct.pack("<I", value)


def chunk(tag, content):
    return _number(len(content) + 2) + struct.pack("<H", tag) + content


def stream(name, type, rate, times, values, labels=(), unit="", offsets=(), every=1, **header):
    """Describe a stream, of which each `every`-th sample is stamped. A label may be a dict."""
    return locals() | {"header": header}


def write_labrecorder(path, *streams, size=100):
    """Write streams one after another, in chunks of `size` samples."""
    parts = [b"XDF:", chunk(1, b"<?xml version='1.0'?><info><version>1.0</version></info>")]
    for number, each in enumerate(streams, 1):
        prefix, values = struct.pack("<I", number), each["values"]
        text = isinstance(values, list)
        forms = {"float64": "double64"}
        fields = {
            "name": each["name"],
            "type": each["type"],
            "channel_count": len(values[0]) if text else values.shape[1],
            "nominal_srate": each["rate"],
            "channel_format": "string" if text else forms.get(values.dtype.name, values.dtype.name),
        } | each["header"]
        described = "".join(
            "<channel>" + "".join(f"<{k}>{v}</{k}>" for k, v in fields.items()) + "</channel>"
            for label in each["labels"]
            for fields in [
                label if isinstance(label, dict) else {"label": label, "unit": each["unit"]}
            ]
        )
        xml = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
        xml = f"<info>{xml}<desc><channels>{described}</channels></desc></info>"
        parts.append(chunk(2, prefix + xml.encode()))
        parts += [chunk(4, prefix + struct.pack("<dd", *pair)) for pair in each["offsets"]]
        for start in range(0, len(values), size):
            rows = values[start : start + size]
            content = [prefix, _number(len(rows))]
            for index, row in enumerate(rows):
                stamp = struct.pack("<Bd", 8, each["times"][start + index])
                content.append(b"\0" if index % each["every"] else stamp)
                if text:
                    content += [_number(len(cell.encode())) + cell.encode() for cell in row]
                else:
                    content.append(row.tobytes())
            parts += [chunk(3, b"".join(content)), chunk(5, BOUNDARY)]
        parts.append(chunk(6, prefix + b"<info></info>"))
    path.write_bytes(b"".join(parts))
    return path
