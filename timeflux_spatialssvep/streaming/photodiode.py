"""When the light really came, from a sensor on the flickering patch."""

import statistics
from collections import deque
from typing import NamedTuple

import numpy as np

REST = (-0.3, -0.1)
"""The seconds before a marker in which the patch is expected to be dark."""
_LONGEST = 0.5


class Light(NamedTuple):
    """One trial's light. `edge` is its first change after the marker, where that was clear."""

    latency: float
    glitches: int
    polarity: int
    edge: float | None


class Photodiode:
    """Measures the delay from a marker to the light of a square wave that starts bright.

    The phase of the fundamental, over all the cycles, gives the delay precisely, but only to
    within half a cycle. The first change from the resting level settles the rest: its direction
    is the sensor's polarity and its time picks the cycle. Polarity is decided once. A trial with
    no clear first change takes the cycle nearest the delay so far; if even the first has none,
    the sensor is taken to rise with the light.
    """

    def __init__(self) -> None:
        self._latencies: deque[float] = deque(maxlen=25)
        self._polarity = 0
        self._lead: float | None = None
        self.latency = 0.0
        """The median delay of the recent trials."""

    def measure(
        self, times: np.ndarray, values: np.ndarray, frequency: float, duration: float
    ) -> Light | None:
        """Return the light, or None if none flickered. `times` are counted from the marker."""
        finite = np.isfinite(values)
        times, values = times[finite], values[finite]
        if len(times) < 8:
            return None
        period = 1 / frequency
        edge, direction = _first_change(times, values)
        polarity = self._polarity or direction or 1
        if edge is not None and direction == polarity:
            guess = edge + (0.2 * period if self._lead is None else self._lead)
        else:
            edge, guess = None, self.latency if self._latencies else 0.25 * period
        # Cycles are parted in the dark, so that a late edge spoils only one.
        start = guess + 0.75 * period
        start += max(0, np.ceil((times[0] - start) / period)) * period
        count = int((min(guess + duration, times[-1]) - start) / period)
        if count < 4:
            return None
        cycles = _cycles(times, values, frequency, start + np.arange(count + 1) * period)
        if cycles is None:
            return None
        mean = cycles.mean()
        latency = (-np.angle(polarity * mean) / (2 * np.pi) - 0.25) * period
        latency += round((guess - latency) / period) * period
        return Light(float(latency), _glitches(cycles / mean, period), polarity, edge)

    def accept(self, light: Light) -> None:
        """Take a finished trial's light as the reference for the next ones."""
        self._polarity = light.polarity
        if self._lead is None and light.edge is not None:
            self._lead = light.latency - light.edge
        self._latencies.append(light.latency)
        self.latency = statistics.median(self._latencies)


def _first_change(times: np.ndarray, values: np.ndarray) -> tuple[float | None, int]:
    first, middle, last = np.searchsorted(times, [*REST, _LONGEST])
    rest, after = values[first:middle], values[middle:last]
    if len(rest) < 4 or len(after) < 4:
        return None, 0
    level = rest.mean()
    threshold = 0.4 * np.ptp(after)
    moved = np.flatnonzero(np.abs(after - level) > threshold)
    if not len(moved) or np.abs(rest - level).max() >= 0.8 * threshold:
        return None, 0
    return float(times[middle + moved[0]]), 1 if after[moved[0]] > level else -1


def _cycles(
    times: np.ndarray, values: np.ndarray, frequency: float, bounds: np.ndarray
) -> np.ndarray | None:
    """Return each cycle's complex amplitude, or None if they are not those of a flicker."""

    def means(signal: np.ndarray) -> np.ndarray:
        area = np.concatenate([[0], np.cumsum((signal[1:] + signal[:-1]) / 2 * np.diff(times))])
        return np.diff(np.interp(bounds, times, area)) * frequency

    within = (times >= bounds[0]) & (times <= bounds[-1])
    if within.sum() < 2 * len(bounds) or np.ptp(values[within]) <= 1e-9 * np.abs(values).max():
        return None
    levels = means(values)
    drift = (levels[-1] - levels[0]) / (bounds[-2] - bounds[0]) * (times - bounds.mean())
    inside = values[within]
    cycles = means((values - levels.mean() - drift) * np.exp(-2j * np.pi * frequency * times))
    power = abs(cycles.mean()) ** 2
    # Noise can look steady over a few cycles, so more is asked of a short trial.
    share, steadiness = (0.05, 0.6) if len(cycles) >= 12 else (0.25, 0.9)
    if 2 * power < share * inside.var() or power < steadiness * np.mean(np.abs(cycles) ** 2):
        return None
    return cycles


def _glitches(cycles: np.ndarray, period: float) -> int:
    """Count the cycles that differ from the usual one by as much as a shift of 2 ms would."""
    usual = np.median(cycles.real) + 1j * np.median(cycles.imag)
    distance = np.abs(cycles - usual)
    limit = max(2 * np.pi * 0.002 / period * abs(usual), 4 * float(np.median(distance)))
    return int((distance > limit).sum())
