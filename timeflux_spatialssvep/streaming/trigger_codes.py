"""Markers from a trigger channel of the signal, as its samples arrive."""

import re

import numpy as np

from ..events import Event
from .chunks import Chunk
from .selection import locate

_UPPER_LINES = 0xFF00  # With an 8-bit cable, these are unused and often sit high.


class TriggerCodes:
    """Gives an event, labelled with the code, whenever the channel changes to one that is not 0.

    A `photodiode` of the form `NAME:BIT` on the same channel is no part of the codes.
    """

    def __init__(self, channel: str, photodiode: str | None = None) -> None:
        self._channel, self._photodiode = channel, photodiode
        self._form: tuple[str, ...] | None = None
        self._code: int | None = None
        self._new: tuple[float, int] | None = None

    def push(self, chunk: Chunk) -> list[Event]:
        """Return the events that are now certain. A channel that has no codes is a ValueError."""
        if chunk.channels != self._form:
            self._prepare(chunk.channels)
        values = chunk.data[:, self._column]
        present = np.isfinite(values)
        words = np.rint(values[present])
        if (np.abs(words - values[present]) > 0.1).any() or (np.abs(words) > 2**53).any():
            self._code = self._new = None
            raise ValueError(
                f"The trigger channel {self._channel} does not hold whole numbers. Check its name, "
                "and turn off any resampling or filter in the amplifier's program."
            )
        codes = words.astype(np.int64) & self._mask
        upper = _UPPER_LINES & self._mask
        if upper:
            codes = np.where(codes & upper == upper, codes & ~upper, codes)
        if self._new is None and (codes == self._code).all():
            return []
        samples = zip(chunk.times[present].tolist(), codes.tolist(), strict=True)
        return [event for sample in samples if (event := self._step(*sample))]

    def _prepare(self, channels: tuple[str, ...]) -> None:
        try:
            self._column, bit = locate(self._channel, channels)
        except ValueError as error:
            raise ValueError(f"The trigger channel cannot be read. {error}") from None
        # BioSemi has its triggers in the low 16 bits, and flags above them.
        self._mask = 0xFFFF if re.match(r"(?i)status|trig1", channels[self._column]) else -1
        if bit is not None:
            raise ValueError(f"Name a whole trigger channel, not the bit '{self._channel}'.")
        name, _, light = (self._photodiode or "").rpartition(":")
        if light.strip().isdecimal() and name.strip().casefold() == self._channel.casefold():
            self._mask &= ~(1 << int(light))
        self._code, self._new, self._form = None, None, channels

    def _step(self, time: float, code: int) -> Event | None:
        """Take a sample. A new code waits for the next, as its lines may not switch all at once."""
        before, new = self._code, self._new
        if before is None:  # The first value is no change.
            self._code = code
            return None
        if new is None:
            self._new = None if code == before else (time, code)
            return None
        since, held = new
        if code not in (held, before) and before & code & ~held == 0 == held & ~(before | code):
            self._new = since, code  # It was on its way, and dates from the first line to switch.
            return None
        self._code, self._new = held, None if code == held else (time, code)
        return Event(since, str(held), {}) if held else None
