"""Pieces of a signal, and the breaks between them."""

from typing import NamedTuple

import numpy as np

from ..channels import kind


class Chunk(NamedTuple):
    """Consecutive samples: `data` is (samples, channels), and `times` is in seconds.

    The channels in `kept` are not EEG whatever their names, and so are not filtered. Those in
    `eeg` are EEG whatever their names.
    """

    data: np.ndarray
    times: np.ndarray
    rate: float
    channels: tuple[str, ...]
    kept: tuple[str, ...] = ()
    eeg: tuple[str, ...] = ()

    def is_eeg(self) -> list[bool]:
        """Return for each channel whether it is EEG."""
        names = self.channels
        return [
            name in self.eeg or (kind(name) == "eeg" and name not in self.kept) for name in names
        ]

    def part(self, start: int, stop: int | None) -> "Chunk":
        """Return a range of the samples."""
        return Chunk(self.data[start:stop], self.times[start:stop], *self[2:])


def join(chunks: list[Chunk]) -> Chunk:
    """Join one or more chunks of the same rate and channels."""
    if len(chunks) == 1:
        return chunks[0]
    data = np.concatenate([chunk.data for chunk in chunks])
    return Chunk(data, np.concatenate([chunk.times for chunk in chunks]), *chunks[0][2:])


START = "the EEG had not yet started"


class Breaks:
    """Finds where a signal breaks: a jump in its times, or another rate or set of channels."""

    def __init__(self) -> None:
        self._form: tuple | None = None
        self._time = 0.0

    def split(self, chunk: Chunk) -> list[tuple[Chunk, str | None]]:
        """Return the unbroken runs, each with what broke before it, or None if nothing did."""
        times, rate = chunk.times, chunk.rate
        if not len(times):
            return []
        if self._form is None:
            first: str | None = START
        elif chunk[2:] == self._form:
            first = _jump(times.item(0) - self._time, rate)
        elif rate != self._form[0]:
            first = f"the sampling rate changed to {rate:g} Hz"
        else:
            first = "the channels changed"
        self._form, self._time = chunk[2:], times.item(-1)
        steps = times[1:] - times[:-1]
        sizes = steps.tolist() or [1 / rate]  # on a short chunk, lists are faster than NumPy
        if min(sizes) >= 0.5 / rate and max(sizes) <= 1.5 / rate:
            return [(chunk, first)]
        odd = np.abs(steps - 1 / rate) > 0.5 / rate
        edges = [0, *(np.flatnonzero(odd) + 1), len(times)]
        reasons = [first, *(_jump(step, rate) for step in steps[odd])]
        return [(chunk.part(*edges[n : n + 2]), reason) for n, reason in enumerate(reasons)]


def _jump(step: float, rate: float) -> str | None:
    if abs(step - 1 / rate) <= 0.5 / rate:
        return None
    if step < 1 / rate:
        return "the EEG's clock stepped back"
    return "there was a gap in the EEG"
