"""Events from a trigger channel, and what BioSemi's status word says of the amplifier."""

import re
from collections import Counter

import numpy as np

from ..events import Event

_CMS_IN_RANGE, _LOW_BATTERY = 1 << 20, 1 << 22


def trigger_events(
    name: str, values: np.ndarray, times: np.ndarray, rate: float
) -> tuple[list[Event], list[str]]:
    """Return an event for each change to a code other than the resting one, and any warnings."""
    present = np.isfinite(values)
    if not present.all():
        values, times = values[present], times[present]
    if not len(values):
        return [], []
    if not holds_codes(values):
        return [], [
            f"Trigger channel {name} does not hold whole numbers, so it gives no events. "
            "If the stream was resampled, its codes are lost: record without resampling."
        ]
    starts, codes = _runs(np.arange(len(values)), values)
    codes = np.rint(codes).astype(np.int64)
    notes = []
    # BioSemi has its triggers in the low 16 bits, and flags above them.
    if re.match(r"status|trig1", name, re.IGNORECASE) and (codes >> 16).any():
        notes += _status(codes, np.diff(starts, append=len(values)))
        starts, codes = _runs(starts, codes & 0xFFFF)
    for bit in _flickering(starts / rate, codes):
        notes.append(
            f"Bit {bit} of {name} flickers like a photodiode, so it gives no events. "
            f"Name it as the photodiode with {name}:{bit}."
        )
        starts, codes = _runs(starts, codes & ~(1 << bit))
    if len(codes) < 2:
        return [], notes
    if len(codes) > 200 and np.median(np.diff(starts)) < 2 and len(codes) > 40 * len(values) / rate:
        return [], [*notes, f"Trigger channel {name} changes all the time, so it gives no events."]
    codes, rest = _resting(codes)
    lengths = np.diff(starts, append=len(values))
    active = codes != rest
    # The first value is no change. It counts only if it is a pulse like the others.
    active[0] &= (
        rest == 0 and active[1:].any() and lengths[0] <= 2 * np.median(lengths[1:][active[1:]])
    )
    # A code's lines may not all switch in one sample. The code then dates from the first to switch.
    settling = active[:-1] & active[1:] & (lengths[:-1] == 1) & (lengths[1:] > 2)
    starts[1:][settling] = starts[:-1][settling]
    active[:-1] &= ~settling
    pairs = zip(times[starts[active]].tolist(), codes[active].tolist(), strict=True)
    return [Event(time, str(code), {}) for time, code in pairs], notes


def holds_codes(values: np.ndarray) -> bool:
    """Whether values are whole numbers, but for the slight error that a file's scaling leaves."""
    levels = np.unique(_runs(values, values)[1])
    codes = np.rint(levels)
    return bool(
        (np.abs(levels - codes) < 0.1).all() and np.diff(codes).all() and abs(codes).max() < 2**53
    )


def _runs(starts: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    first = np.r_[True, codes[1:] != codes[:-1]]
    return starts[first], codes[first]


def _status(words: np.ndarray, lengths: np.ndarray) -> list[str]:
    notes: list[str] = []
    if not (words & 0xFE0000).any():  # Only the epoch bit: a program has dropped the others.
        return notes
    if lost := lengths[words & _CMS_IN_RANGE == 0].sum() / lengths.sum():
        notes.append(
            f"BioSemi's CMS was out of range for {100 * lost:.3g}% of the recording, and the EEG "
            "is then unusable. Check the CMS and DRL electrodes."
        )
    if (words & _LOW_BATTERY).any():
        notes.append("BioSemi's battery was low. Charge it before the next run.")
    return notes


def flickering_bits(values: np.ndarray, rate: float) -> list[int]:
    """Return the bits of a trigger channel that seem to carry a photodiode."""
    starts, codes = _runs(np.arange(len(values)), np.nan_to_num(values))
    return _flickering(starts / rate, np.rint(codes).astype(np.int64)) if holds_codes(codes) else []


def _flickering(seconds: np.ndarray, codes: np.ndarray) -> list[int]:
    """Return the bits that are a square wave of 3 Hz or more, whatever the other bits do."""
    bits = []
    for bit in range(16) if len(codes) > 200 else ():
        edges = seconds[1:][np.diff(codes >> bit & 1) != 0]
        periods = edges[2:] - edges[:-2]
        if len(periods) > 200 and 1 / 65 < (period := np.median(periods)) < 1 / 2.9:
            steady = np.mean(np.abs(periods / period - 1) < 0.2) > 0.8
            # Brief pulses in quick succession are the events of a fast experiment.
            duty = np.median(np.diff(edges)[::2]) / period
            if steady and 0.2 < duty < 0.8:
                bits.append(bit)
    return bits


def _resting(codes: np.ndarray) -> tuple[np.ndarray, int]:
    """Return the codes less the unused lines that sit high, and the code that means "nothing"."""
    always, ever = int(np.bitwise_and.reduce(codes)), int(np.bitwise_or.reduce(codes))
    visits = Counter(codes.tolist())
    # Pulses return to rest, so every other run is the resting code. It need not last longest.
    hubs = [code for code, count in visits.items() if count >= max(1, 0.4 * len(codes) - 0.5)]
    hubs.sort(key=lambda code: (code != 0, -visits[code]))
    if always >= 0 and always & 0xFF00 == 0xFF00:
        codes, hubs = codes & ~0xFF00, [hub & ~0xFF00 for hub in hubs]
        always, ever = always & ~0xFF00, ever & ~0xFF00
    if hubs and hubs[0] == always >= 0:
        return codes & ~always, 0
    if hubs and (hubs[0] == ever or len(visits) > 3) and (codes.all() or hubs[0] == 255):
        return codes, hubs[0]
    return codes, 0
