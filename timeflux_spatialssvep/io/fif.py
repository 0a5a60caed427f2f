"""MNE's FIF format: write recordings, and find where a file was cut off."""

import os
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..channels import distinct, positions
from ._shared import FORMAT, SIGNATURE, Refusal, to_json
from .recording import Recording
from .stamps import gaps

_TYPES = {"eeg": "eeg", "eog": "eog", "trigger": "stim", "photodiode": "misc", "aux": "misc"}
_TAG = struct.Struct(">iiii")  # Kind, type, size and the place of the next tag.
_FILE_ID, _BLOCK_START, _BLOCK_END = 100, 104, 105


def whole_length(file: BinaryIO) -> int | None:
    """Return the length of the whole tags in a file that was cut off, or None if it was not."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    if file.read(4) != _FILE_ID.to_bytes(4, "big"):
        raise Refusal(f"it is {'damaged, or not a FIF file' if size else 'empty'}. Choose another.")
    place = depth = blocks = 0
    while place + _TAG.size <= size:
        file.seek(place)
        kind, _, length, following = _TAG.unpack(file.read(_TAG.size))
        end = place + _TAG.size + length
        if length < 0 or end > size or 0 < following < end:
            return place
        depth += (kind == _BLOCK_START) - (kind == _BLOCK_END)
        blocks += kind == _BLOCK_START
        place = following if following > 0 else end
        if following < 0:
            break
    return None if blocks and not depth and (following < 0 or place == size) else min(place, size)


def make_info(
    channels: Sequence[str], kinds: Sequence[str], rate: float, places: dict[str, Any] | None = None
) -> Any:
    """Return MNE's description of some channels, with the electrodes' places."""
    import mne

    # MNE writes names in ASCII. The true ones stand in our own description.
    names = distinct([name.encode("ascii", "backslashreplace").decode() for name in channels])
    info = mne.create_info(names, rate, [_TYPES[kind] for kind in kinds], verbose="error")
    places = places or positions(channels)
    known = {
        name: np.asarray(places[channel], dtype=float)
        for name, channel, kind in zip(names, channels, kinds, strict=True)
        if kind == "eeg" and channel in places
    }
    if known:
        montage = mne.channels.make_dig_montage(known, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    return info


def elapsed(recording: Recording, times: Sequence[float]) -> np.ndarray:
    """Put times on the clock of a format with no stamps, where sample n is at n / rate."""
    stamps = np.maximum.accumulate(recording.times)
    inside = np.clip(times, stamps[0], stamps[-1])
    return np.interp(inside, stamps, np.arange(len(stamps))) / recording.rate + (times - inside)


def to_raw(recording: Recording) -> Any:
    """Return a recording as MNE's Raw, annotated with its trials and its gaps."""
    import mne

    info = make_info(recording.channels, recording.kinds, recording.rate, recording.positions)
    scales = [1e-6 if kind in ("eeg", "eog") else 1.0 for kind in recording.kinds]
    raw = mne.io.RawArray(recording.data * np.array(scales)[:, None], info, verbose="error")
    events = recording.markers() if recording.native else recording.events
    breaks = gaps(recording.times, recording.rate) / recording.rate
    annotations = mne.Annotations(
        [*elapsed(recording, [event.time for event in events]), *breaks],
        [event.data.get("duration", 0) for event in events] + [0] * len(breaks),
        [event.label for event in events] + ["BAD boundary"] * len(breaks),
    )
    return raw.set_annotations(annotations, emit_warning=False, verbose="error")


def write_fif(path: Path, recording: Recording) -> None:
    """Write a recording. MNE sees the trials; all events and settings are in the description."""
    if recording.data.size * 4 > 2_000_000_000:
        raise ValueError("A FIF file holds at most 2 GB. Write this recording as .xdf.")
    raw = to_raw(recording)
    times = elapsed(recording, [event.time for event in recording.events]).tolist()
    content = {
        SIGNATURE: "recording",
        "format": FORMAT,
        "start": float(recording.times[0]),
        "channels": dict(
            zip(raw.ch_names, zip(recording.channels, recording.kinds, strict=True), strict=True)
        ),
        "settings": recording.settings,
        "events": [(t, *event[1:]) for t, event in zip(times, recording.events, strict=True)],
    }
    raw.info["description"] = to_json(content)
    raw.save(path, verbose="error")
