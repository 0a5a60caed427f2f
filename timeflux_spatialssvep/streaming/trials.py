"""What a marker asks for, and what can come of it."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..events import EOG_SECONDS, Event
from ..limits import LONGEST_REST, MAX_TRIAL_SECONDS, SHORTEST_REST
from .photodiode import Light


class Piece(NamedTuple):
    """An epoch to cut: the number of its segment, and its length in samples."""

    segment: int
    samples: int
    partial: bool


@dataclass(eq=False)
class Trial:
    """A marker that waits for its EEG. `scale` is the nominal frequency over the true one.

    `quiet` is the seconds of EEG to keep from before the onset, and `rest` that EEG once it is cut.
    """

    marker: Event
    number: int
    window: tuple[float, float]
    segments: list[float] = field(default_factory=lambda: [0.0])
    scale: float = 1.0
    pieces: list[Piece] | None = None
    light: Light | None = None
    measured: bool = False
    due: float = -math.inf
    quiet: float = 0.0
    rest: np.ndarray | None = None


class Epoch(NamedTuple):
    """Samples, (samples, channels), at `times`. `onset` is the marker's time plus `latency`."""

    trial: Trial
    piece: Piece
    data: np.ndarray
    times: np.ndarray
    rate: float
    channels: tuple[str, ...]
    onset: float


class Dropped(NamedTuple):
    """A trial that gives no more epochs, and why, in words that can follow "because"."""

    trial: Trial
    reason: str


class Timed(NamedTuple):
    """A trial is over, and its light has been looked for."""

    trial: Trial


def check_window(window: tuple[float, float]) -> None:
    """Refuse a window that is empty or too long."""
    start, stop = window
    if not (-MAX_TRIAL_SECONDS <= start < stop <= MAX_TRIAL_SECONDS):
        raise ValueError(
            f"window must be [start, stop], in that order and within {MAX_TRIAL_SECONDS} s of "
            f"the marker, not [{start:g}, {stop:g}]."
        )


def read_marker(trial: Trial, frequency: float | None) -> str | None:
    """Fill in a trial from its marker's data. Return what is wrong with that, if anything."""
    if not math.isfinite(trial.marker.time):
        return "its marker had no time"
    if trial.marker.data.get("mode") == "eog":
        trial.window = 0, EOG_SECONDS
    segments = _numbers(trial.marker.data.get("segments") or [0])
    if not segments or len(segments) > 100 or max(map(abs, segments)) > MAX_TRIAL_SECONDS:
        return "its marker's `segments` were not a list of seconds"
    trial.segments = sorted(segments)
    quiet = _numbers([trial.marker.data.get("quiet")])
    if quiet and quiet[0] >= SHORTEST_REST:
        trial.quiet = min(quiet[0], LONGEST_REST)
    true = trial.marker.data.get("frequencies")
    if frequency and true:
        numbers = _numbers(true)
        if not numbers or not 0.8 < numbers[0] / frequency < 1.25:
            return f"the flicker was at {true!s:.40} Hz, not near {frequency:g} Hz"
        trial.scale = frequency / numbers[0]
    return None


def _numbers(values: Any) -> list[float] | None:
    if not isinstance(values, list | tuple):
        return None
    valid = all(isinstance(value, int | float) and abs(value) < 1e9 for value in values)
    return [float(value) for value in values] if valid else None
