"""Read XDF files: LabRecorder's, and our own."""

import base64
import contextlib
import gzip
import json
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np

from ..channels import distinct, kind
from ..events import Event
from ._shared import CUT, SIGNATURE, Refusal, check_size, event_data, number_label, own_description
from .calibration import CalibrationData, restore
from .recording import Recording
from .stamps import estimate_rate, smooth, synchronise
from .triggers import trigger_events
from .xdf_chunks import Stream, read_numbers, read_texts, scan

_MICROVOLTS = {"v": 1e6, "volt": 1e6, "mv": 1e3, "millivolt": 1e3, "nv": 1e-3, "nanovolt": 1e-3}
_MARKERS = re.compile(r"marker|event|trig|stim", re.IGNORECASE)


def read_xdf(path: Path, wanted: str | None = None) -> Recording:
    """Read the stream of EEG named `wanted`, or else the largest, and the events of all others."""
    with _opened(path) as file:
        contents = scan(file)
        own = own_description(contents.header.findtext(SIGNATURE))
        streams = list(contents.streams.values())
        notes = []
        if contents.cut or not all(stream.closed for stream in streams):
            notes.append(CUT)
        if contents.skipped:
            notes.append(f"The file is damaged: {contents.skipped} bytes of it were skipped.")
        if notes and not any(stream.samples for stream in streams):
            raise Refusal("it is cut off before its first samples. Choose another file.")
        parts = _choose(streams, wanted, bool(own), notes)
        recording = _read_signal(file, parts, bool(own))
        recording.warnings += notes
        for stream in streams:
            if own and stream.type == "Calibration":
                recording.calibrations += _read_calibrations(file, stream, recording.warnings)
            elif stream.samples and not any(stream is part for part in parts):
                recording.events += _read_events(file, stream, bool(own))
    if own:
        recording.settings = own["settings"]
        for event in recording.events:  # The code may have been given after the file was begun.
            if event.label == "participant" and "code" in event.data:
                recording.settings["participant"] = event.data["code"]
        recording.positions = {k: np.array(v) for k, v in own.get("positions", {}).items()}
    return recording


@contextlib.contextmanager
def _opened(path: Path) -> Iterator[BinaryIO]:
    with path.open("rb") as file:
        if file.read(2) != b"\x1f\x8b":
            yield file
            return
    with gzip.open(path) as packed, tempfile.TemporaryFile() as unpacked:
        with contextlib.suppress(EOFError):  # A cut-off archive leaves a cut-off file.
            while block := packed.read1(2**20):
                unpacked.write(block)
        yield cast(BinaryIO, unpacked)


def _channels(stream: Stream) -> tuple[list[str], list[str], list[float]]:
    """Return each channel's name, kind, and factor to microvolts."""
    described = stream.header.findall("desc/channels/channel")[: stream.channels]

    def column(key: str) -> list[str]:
        texts = [(channel.findtext(key) or "").strip() for channel in described]
        return texts + [""] * (stream.channels - len(texts))

    names = distinct([a or b for a, b in zip(column("label"), column("name"), strict=True)])
    kinds: list[str] = []
    for name, declared in zip(names, column("type"), strict=True):
        kinds.append(kind(name) if kind(name) != "eeg" else kind(declared))
    if "eeg" not in kinds and "eeg" in map(kind, names):  # Some boards call every channel "ExG".
        kinds = [kind(name) for name in names]
    units = [unit.lower().removesuffix("s") for unit in column("unit")]
    return names, kinds, [_MICROVOLTS.get(unit, 1.0) for unit in units]


def _summary(stream: Stream) -> str:
    return (
        f"'{stream.name}' (type '{stream.type}', {stream.channels} channels, {stream.rate:g} Hz, "
        f"{stream.samples} samples)"
    )


def _choose(streams: list[Stream], wanted: str | None, own: bool, notes: list[str]) -> list[Stream]:
    """Return the parts of the EEG: a stream, and those in which it went on after a restart."""
    numeric = [s for s in streams if s.form != "string" and s.samples and s.channels]
    if wanted is not None:
        found = [stream for stream in numeric if stream.name == wanted]
    else:
        found = (
            [s for s in numeric if re.search("eeg|exg", s.type, re.IGNORECASE)]
            or [s for s in numeric if "eeg" in s.name.lower() and not _MARKERS.search(s.type)]
            or [s for s in numeric if s.type.lower() in ("", "signal") and s.rate >= 64]
        )
    if not found:
        what = "no EEG" if wanted is None else f"no signal named '{wanted}'"
        listed = "; ".join(map(_summary, streams[:20])) or "none"
        raise Refusal(f"it holds {what}. Its streams: {listed}. Choose another file or stream.")
    best = max(found, key=lambda stream: stream.samples * stream.channels)
    check_size(best.channels, best.rate or 1)

    def continues(stream: Stream) -> bool:
        source = [(s.name, s.text("source_id"), s.text("hostname")) for s in (stream, best)]
        return (
            (stream.rate, stream.channels) == (best.rate, best.channels)
            and set(_channels(stream)[0]) == set(_channels(best)[0])
            and (own or (source[0] == source[1] and bool(source[0][1])))
        )

    parts = [best]
    for stream in numeric:  # Parts follow one another in the file; twin amplifiers overlap.
        spans = [(part.chunks[0][0], part.chunks[-1][0]) for part in parts]
        apart = all(stream.chunks[0][0] > b or stream.chunks[-1][0] < a for a, b in spans)
        if apart and continues(stream):
            parts.append(stream)
    if others := [stream for stream in found if not any(stream is part for part in parts)]:
        notes.append(
            f"Only {_summary(best)} was read. The file also holds "
            f"{'; '.join(map(_summary, others[:20]))}. Choose another by its name."
        )
    return sorted(parts, key=lambda part: part.chunks[0][0])


def _read_signal(file: BinaryIO, parts: list[Stream], own: bool) -> Recording:
    names, kinds, _ = _channels(parts[0])
    total, rate = sum(part.samples for part in parts), parts[0].rate
    check_size(len(names), rate or 1, total)
    single = all(part.form in ("float32", "int16", "int8") for part in parts)
    data = np.empty((len(names), total), np.float32 if single else float)
    times, done = [], 0
    for part in parts:
        labels, _, factors = _channels(part)
        rows = [names.index(label) for label in labels]
        stamps = read_numbers(file, part, data[:, done:], rows)
        for row, factor in zip(rows, factors, strict=True):
            if factor != 1 and kinds[row] in ("eeg", "eog"):
                data[row, done : done + len(stamps)] *= factor
        rate = rate or estimate_rate(stamps)
        if not own:  # Ours holds the very stamps that the live decoder used.
            stamps = smooth(synchronise(stamps, part.offsets), rate)
        times.append(stamps)
        done += len(stamps)
    return Recording(data[:, :done], np.concatenate(times), rate, names, kinds, [])


def _read_events(file: BinaryIO, stream: Stream, own: bool) -> list[Event]:
    if stream.form == "string":
        stamps, rows = read_texts(file, stream)
        times = (stamps if own else synchronise(stamps, stream.offsets)).tolist()
        events = (_event(time, row) for time, row in zip(times, rows, strict=True) if row)
        return [event for event in events if own or event.label]
    marked = _MARKERS.search(stream.type) or (not stream.rate and _MARKERS.search(stream.name))
    if not 0 < stream.channels <= 8 or not (marked or (not stream.rate and stream.channels == 1)):
        return []
    values = np.empty((stream.channels, stream.samples))
    stamps = synchronise(read_numbers(file, stream, values, range(stream.channels)), stream.offsets)
    codes = values[0, : len(stamps)]
    if stream.rate > 0 and len(stamps) > 1 and np.median(np.diff(stamps)) < 1.5 / stream.rate:
        return trigger_events(stream.name, codes, smooth(stamps, stream.rate), stream.rate)[0]
    if not marked and (codes != np.rint(codes)).any():
        return []  # A measurement, such as a pulse rate.
    pairs = zip(stamps.tolist(), codes.tolist(), strict=True)
    return [Event(time, number_label(code), {}) for time, code in pairs]


def _event(time: float, row: list[str]) -> Event:
    """Timeflux, and we, send a label and JSON data. Most programs send one string."""
    return Event(time, row[0], event_data(row[1]) if len(row) > 1 else {})


def _read_calibrations(file: BinaryIO, stream: Stream, notes: list[str]) -> list[CalibrationData]:
    found = []
    for time, (description, encoded) in zip(*read_texts(file, stream), strict=True):
        try:
            content = json.loads(description)
            epochs = np.frombuffer(base64.b64decode(encoded), "<f4").reshape(content["shape"])
            content["info"]["time"] = float(time)
            found.append(restore(content, epochs.copy()))
        except (ValueError, KeyError, TypeError):
            notes.append("A calibration in the file is damaged, and was left out.")
    return found
