"""What every recording gets once it is read: trigger events, positions and warnings."""

import numpy as np

from ..channels import listing, positions
from ..events import Event
from ._shared import Refusal
from .recording import Recording, is_trial
from .stamps import jumps
from .triggers import trigger_events

# Scalp EEG varies by some tens of microvolts in a second. These are far to either side of that.
_PLAUSIBLE = (0.1, 2000)


def complete(recording: Recording) -> None:
    """Finish a recording that a reader has just made."""
    if not len(recording.times):
        raise Refusal("it is cut off before its first sample. Choose another file.")
    if (light := recording.settings.get("photodiode")) in recording.eeg:
        recording.kinds[recording.channels.index(light)] = "photodiode"
    if not recording.eeg:
        raise Refusal(
            f"it holds no EEG. Its channels: {listing(recording.channels)}. Choose another file."
        )
    _add_triggers(recording)
    recording.events.sort(key=lambda event: event.time)
    recording.positions = recording.positions or positions(recording.eeg)
    _check_times(recording)
    _check_values(recording)


def _add_triggers(recording: Recording) -> None:
    for name, kind, values in zip(recording.channels, recording.kinds, recording.data, strict=True):
        if kind != "trigger":
            continue
        events, notes = trigger_events(name, values, recording.times, recording.rate)
        recording.warnings += notes
        if recording.native:
            continue
        known = sorted((e for e in recording.events if is_trial(e.label)), key=lambda e: e.time)
        times = np.array([event.time for event in known])
        recording.events += [e for e in events if not _repeats(e, known, times, recording.rate)]


def _repeats(event: Event, known: list[Event], times: np.ndarray, rate: float) -> bool:
    """Whether the file has this trigger already: at its sample, or near with its label."""
    start, stop = np.searchsorted(times, [event.time - 0.1, event.time + 0.1])
    return any(
        other.label == event.label or abs(other.time - event.time) < 0.75 / rate
        for other in known[start:stop]
    )


def _check_times(recording: Recording) -> None:
    times, rate, notes = recording.times, recording.rate, recording.warnings
    if len(times) < 2:
        return
    actual = 1 / max(float(np.median(np.diff(times[:: max(1, len(times) // 5000)]))), 1e-12)
    actual *= max(1, len(times) // 5000)
    if abs(actual / rate - 1) > 0.02 and len(times) > rate:
        notes.append(
            f"The file states {rate:g} Hz, but its timestamps give {actual:.5g} Hz. "
            "Check the amplifier's settings, and whether samples were lost."
        )
    elif len(breaks := jumps(times, rate)):
        lost = np.clip(times[breaks] - times[breaks - 1] - 1 / rate, 0, None).sum()
        notes.append(
            f"The EEG is interrupted {'once' if len(breaks) == 1 else f'{len(breaks)} times'}, "
            f"first at {times[breaks[0] - 1] - times[0]:.1f} s; {lost:.3g} s are missing in all."
        )
    first, last = times.min() - 1 / rate, times.max() + 1 / rate
    if outside := sum(not first <= marker.time <= last for marker in recording.markers()):
        notes.append(f"There is no EEG at the time of {outside} of the events.")


def _check_values(recording: Recording) -> None:
    rows = [index for index, kind in enumerate(recording.kinds) if kind == "eeg"]
    spoilt = [recording.channels[row] for row in rows if not np.isfinite(recording.data[row]).all()]
    if spoilt:
        recording.warnings.append(f"Some samples are not numbers, in: {listing(spoilt)}.")
    flat = [
        recording.channels[row]
        for row in rows
        if (recording.data[row] == recording.data[row, 0]).all()
    ]
    if flat:
        recording.warnings.append(f"These channels are flat: {listing(flat)}.")
    size = _amplitude(recording, rows)
    if size is not None and not _PLAUSIBLE[0] <= size <= _PLAUSIBLE[1]:
        recording.warnings.append(
            f"The amplitude is implausibly {'small' if size < 1 else 'large'} for EEG: {size:.2g} "
            "microvolts, where 5 to 50 is usual. The file's unit is probably wrong. Decoding does "
            "not depend on it, but figures in microvolts do."
        )


def _amplitude(recording: Recording, rows: list[int]) -> float | None:
    """Return the typical standard deviation within a second, which ignores offsets and drift."""
    count = len(recording.times)
    length = max(1, min(count, round(recording.rate)))
    starts = np.unique(np.linspace(0, count - length, 20).astype(int))
    with np.errstate(all="ignore"):
        sizes = np.array(
            [recording.data[rows, at : at + length].astype(float).std(axis=1) for at in starts]
        )
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return float(np.median(sizes)) if len(sizes) else None
