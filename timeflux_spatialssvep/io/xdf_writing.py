"""Our own XDF files: a stream of signals, one of events and one of calibrations."""

import base64
import datetime
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..events import Event
from . import xdf_chunks as xdf
from ._shared import FORMAT, SIGNATURE, to_json
from .calibration import CalibrationData, describe
from .recording import Recording

EVENTS, CALIBRATIONS = 1, 2
TYPES = {"eeg": "EEG", "eog": "EOG", "photodiode": "Photodiode", "trigger": "Trigger", "aux": "AUX"}


@dataclass
class _Tally:
    first: float = 0
    last: float = 0
    count: int = 0


class RunEncoder:
    """Turns a run into the bytes of one XDF file.

    Each method returns whole chunks, so the file is valid after any of them.
    """

    def __init__(self, settings: dict[str, Any], places: dict[str, Any] | None = None) -> None:
        self._description = {SIGNATURE: "recording", "format": FORMAT, "settings": settings}
        if places:
            self._description["positions"] = places
        self._tallies = {EVENTS: _Tally(), CALIBRATIONS: _Tally()}
        self._signal: tuple[Any, ...] = ()
        self._form = ""

    def opening(self) -> bytes:
        """Return the start of the file."""
        now = datetime.datetime.now().astimezone().isoformat(timespec="seconds")
        header = {"version": "1.0", "datetime": now, SIGNATURE: to_json(self._description)}
        events = [{"label": "label"}, {"label": "data"}]
        calibrations = [{"label": "description"}, {"label": "epochs"}]
        return (
            xdf.MAGIC
            + xdf.chunk(xdf.FILE_HEADER, _xml(header))
            + _header(EVENTS, "Events", "Markers", 0, "string", events)
            + _header(CALIBRATIONS, "Calibrations", "Calibration", 0, "string", calibrations)
        )

    def declare(
        self, values: np.ndarray, rate: float, channels: Sequence[str], kinds: Sequence[str]
    ) -> bytes:
        """Begin a new stream, if `values` (samples, channels) cannot go in the present one."""
        signal = (rate, tuple(channels), tuple(kinds))
        if signal == self._signal and self._form == "double64":
            return b""
        with np.errstate(over="ignore"):
            single = np.array_equal(values.astype(np.float32), values, equal_nan=True)
        if signal == self._signal and single:
            return b""
        self._signal, self._form = signal, "float32" if single else "double64"
        stream = len(self._tallies) + 1
        self._tallies[stream] = _Tally()
        described = [
            {"label": name, "type": TYPES[kind], "unit": "" if kind == "trigger" else "microvolts"}
            for name, kind in zip(channels, kinds, strict=True)
        ]
        name = "EEG" if stream == 3 else f"EEG-{stream - 2}"
        return _header(stream, name, "EEG", rate, self._form, described)

    def samples(self, times: np.ndarray, values: np.ndarray) -> bytes:
        """Encode values (samples, channels) that were just given to `declare`."""
        stream = len(self._tallies)
        start = self._count(stream, times[0], times[-1], len(times))
        return start + xdf.numbers_chunk(stream, times, values, self._form)

    def events(self, events: Sequence[Event]) -> bytes:
        """Encode some events."""
        if not events:
            return b""
        start = self._count(EVENTS, events[0].time, events[-1].time, len(events))
        return start + xdf.texts_chunk(EVENTS, [(t, (label, to_json(d))) for t, label, d in events])

    def calibration(self, time: float, data: CalibrationData) -> bytes:
        """Encode the calibration that a decoder was given at `time`."""
        description = to_json(describe(data) | {"shape": data.epochs.shape})
        epochs = base64.b64encode(data.epochs.astype("<f4").tobytes()).decode("ascii")
        start = self._count(CALIBRATIONS, time, time, 1)
        return start + xdf.texts_chunk(CALIBRATIONS, [(time, (description, epochs))])

    def boundary(self) -> bytes:
        """Return a mark at which a reader can pick up again after damage."""
        return xdf.chunk(xdf.BOUNDARY, xdf.SIGNPOST)

    def closing(self) -> bytes:
        """Return the end of the file."""
        parts = []
        for stream, tally in self._tallies.items():
            stamps = {"first_timestamp": tally.first, "last_timestamp": tally.last}
            footer = _xml(stamps | {"sample_count": tally.count})
            parts.append(xdf.chunk(xdf.STREAM_FOOTER, footer, stream))
        return b"".join(parts)

    def _count(self, stream: int, first: float, last: float, count: int) -> bytes:
        """Keep the footer's figures. Before a stream's first sample, say that its clock is ours."""
        tally = self._tallies[stream]
        start = b""
        if not tally.count:
            tally.first = float(first)
            start = xdf.chunk(xdf.CLOCK_OFFSET, struct.pack("<dd", first, 0), stream)
        tally.last, tally.count = float(last), tally.count + count
        return start


def _header(
    stream: int, name: str, kind: str, rate: float, form: str, channels: list[dict[str, str]]
) -> bytes:
    fields = {
        "name": name,
        "type": kind,
        "channel_count": len(channels),
        "nominal_srate": float(rate),
        "channel_format": form,
        "source_id": SIGNATURE,
        "desc": {"channels": {"channel": channels}},
    }
    return xdf.chunk(xdf.STREAM_HEADER, _xml(fields), stream)


def _xml(fields: dict[str, Any]) -> bytes:
    def fill(parent: ElementTree.Element, content: Any) -> None:
        if not isinstance(content, dict):  # XML has no way to hold these characters.
            parent.text = re.sub("[\0-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", str(content))
            return
        for key, value in content.items():
            for each in value if isinstance(value, list) else [value]:
                fill(ElementTree.SubElement(parent, key), each)

    root = ElementTree.Element("info")
    fill(root, fields)
    return b'<?xml version="1.0"?>' + ElementTree.tostring(root, encoding="unicode").encode()


def write_xdf(path: Path, recording: Recording) -> None:
    """Write a whole recording, exactly."""
    encoder = RunEncoder(recording.settings, recording.positions)
    values, step = recording.data.T, max(1, round(10 * recording.rate))
    with path.open("xb") as file:
        file.write(encoder.opening())
        for data in recording.calibrations:
            file.write(encoder.calibration(data.info.get("time", recording.times[0]), data))
        file.write(encoder.events(recording.events))
        file.write(encoder.declare(values, recording.rate, recording.channels, recording.kinds))
        for start in range(0, len(values), step):
            part = slice(start, start + step)
            file.write(encoder.samples(recording.times[part], values[part]) + encoder.boundary())
        file.write(encoder.closing())
