"""Evenly spaced sample times, fitted to a stream's uneven timestamps."""

import math
from collections import deque

import numpy as np

_BLOCK = 0.25  # seconds that give one point of the fit
_PATIENCE = 0.5  # seconds that stamps must stay off the line to count as a jump
_STEERING = 1.0  # seconds over which the line is brought back to the fit
# Chunks that come so many seconds apart are sparse: each has one true stamp, and few are to be had.
_SPARSE = (0.1, 2.5)
_CHUNKS_TO_JUDGE = 3  # sparse chunks that must stay off the line, and over which it is steered
_JITTERS = 12  # times the usual change of delay: exponential delays exceed that once in 4000


class SampleClock:
    """Gives each sample a time on a line that follows the earliest timestamps.

    A stamp can be late, but hardly early, so the earliest of each quarter second are the best
    evidence of the amplifier's clock. The line is steered towards a fit of the last 30 s of them,
    and never jumps unless the stamps have.

    A late chunk and a lost one look alike at first. So samples whose stamps are off the line are
    held until later ones return to it (they were late) or stay off it (there was a jump). The jump
    is then put where it began, and no sample is given a wrong time meanwhile.

    If times of arrival are given, they tell a step of the sender's clock, which is undone, from
    lost samples, which leave a gap. Times always increase.

    Attributes
    ----------
    jumps : int
        How often the line has been broken.
    shift : float
        Seconds now added to the stamps, to undo steps of the sender's clock.
    """

    def __init__(self, rate: float) -> None:
        self._nominal = self._period = self._step = 1 / rate
        self._block = max(1, round(_BLOCK * rate))
        self._next: float | None = None  # the time of the first held sample
        self._count = 0
        self._origin: float | None = None
        self._held = np.empty(0)
        self._lags = np.empty(0)
        self._points: deque[tuple[int, float]] = deque(maxlen=120)
        self._best = (math.inf, 0, 0.0)
        self._fitted = 0
        self._residuals: deque[tuple[float, int]] = deque(maxlen=200)
        self._floor = max(0.6 / rate, 0.0005)
        self._fitted_tolerance = max(self._floor, 0.004)
        self._prior = (self._nominal, 0.0)
        self._weight = 0.0
        self._lag: deque[float] = deque(maxlen=50)
        self._last = -math.inf
        self._arrival, self._length, self._delay = math.nan, 0, math.nan
        self._gaps: deque[float] = deque(maxlen=20)
        self._changes: deque[float] = deque(maxlen=20)
        self._chunk = 0.0  # the seconds between chunks, if they are sparse
        self.jumps = 0
        self.shift = 0.0

    @property
    def rate(self) -> float:
        """The true sampling rate, as far as it is known."""
        return 1 / self._period

    def push(self, stamps: np.ndarray, arrival: float = math.nan) -> np.ndarray:
        """Take the next samples' stamps. Return the times of the oldest that had none yet."""
        stamps = np.where(np.isfinite(stamps), stamps, np.nan)
        # Of a bunch of stamps, only the last says anything.
        stamps[:-1][np.abs(stamps[1:] - stamps[:-1]) < 0.3 * self._nominal] = np.nan
        if self._origin is None and not np.isnan(stamps).all():
            self._origin = float(np.nanmin(stamps))
        self._note_chunk(stamps, arrival)
        parts = [np.empty(0)]
        for start in range(0, len(stamps), self._block):
            block = stamps[start : start + self._block]
            self._held = np.concatenate([self._held, block - (self._origin or 0)])
            self._lags = np.concatenate([self._lags, arrival - block])
            parts.append(self._release())
            while self._has_jumped():
                parts.append(self._relock())
        return self._increasing(np.concatenate(parts))

    def flush(self) -> np.ndarray:
        """Return the times of all the samples still held, when no more are coming."""
        parts = [np.empty(0)]
        short = self._next is not None and len(self._held) <= self._block
        if short and not (np.abs(self._off_line()) > 0.05).all():
            parts.append(self._emit(len(self._held)))
        while len(self._held):
            parts.append(self._relock())
        return self._increasing(np.concatenate(parts))

    def _note_chunk(self, stamps: np.ndarray, arrival: float) -> None:
        """Learn whether the chunks are sparse, and if so how much their delay varies."""
        if not len(stamps):
            return
        gap = self._length * self._nominal if math.isnan(arrival) else arrival - self._arrival
        before = self._count + len(self._held)
        self._arrival, self._length = arrival, len(stamps)
        self._gaps.append(gap if _SPARSE[0] < gap < _SPARSE[1] else 0)
        gaps = sorted(self._gaps)
        # One long wait is a stall, unless the stream has only just begun.
        early = before * self._nominal < (_CHUNKS_TO_JUDGE + 0.5) * gaps[-1]
        self._chunk = gaps[-1] if early else gaps[-3] if len(gaps) >= 3 else 0
        delay = stamps[-1] - (before + len(stamps)) * self._nominal
        if self._gaps[-1] and math.isfinite(delay - self._delay):
            self._changes.append(abs(delay - self._delay))
        self._delay = delay

    @property
    def _tolerance(self) -> float:
        """How far off the line a stamp may be: for sparse chunks, under half a lost one."""
        if not self._chunk:
            return self._fitted_tolerance
        few = len(self._changes) < 2 * _CHUNKS_TO_JUDGE
        usual = max(self._changes, default=0) if few else float(np.median(self._changes))
        return max(self._fitted_tolerance, min(_JITTERS * usual, 0.45 * self._chunk))

    def _off_line(self) -> np.ndarray:
        line = (self._next or 0) + np.arange(len(self._held)) * self._step
        return self._held + self.shift - line

    def _release(self) -> np.ndarray:
        if self._next is None:
            return np.empty(0)
        residuals = self._off_line()
        near = np.flatnonzero(np.abs(residuals) <= self._tolerance)
        if not math.isnan(residuals[-1]):
            self._residuals.append((abs(residuals[-1]), len(residuals)))
        if not len(near):
            return np.empty(0)
        # Stamps a little early show that the line is late; far too early, they are a fault.
        count = int(near[-1]) + 1
        usable = np.where(residuals[:count] > -3 * self._tolerance, residuals[:count], math.inf)
        best = int(usable.argmin())
        if usable[best] < self._best[0]:
            self._best = (usable[best], self._count + best, self._held[best] + self.shift)
        self._lag.append(self._lags[count - 1] - self.shift)
        times = self._emit(count)
        if self._count - self._fitted >= self._block:
            self._fit()
        return times

    def _emit(self, count: int) -> np.ndarray:
        assert self._next is not None
        times = self._next + np.arange(count) * self._step
        self._next += count * self._step
        self._count += count
        self._held, self._lags = self._held[count:], self._lags[count:]
        return times

    def _fit(self) -> None:
        assert self._next is not None
        self._points.append(self._best[1:])
        self._best, self._fitted = (math.inf, 0, 0.0), self._count
        counts, stamps = np.array(self._points).T
        x = (counts - self._count) * self._nominal
        y = stamps - self._next - x
        keep, noise = np.ones(len(x), dtype=bool), 0.001
        for _ in range(2):
            dx, dy = x[keep] - x[keep].mean(), y[keep] - y[keep].mean()
            # The rate is pulled to the one known before, or to the nominal one give or take 0.1%.
            pull = max(self._prior[1], (noise / 0.001) ** 2, 1e-6)
            slope = (dx @ dy + pull * (self._prior[0] / self._nominal - 1)) / (dx @ dx + pull)
            errors = y - slope * x
            offset = float(np.median(errors))
            if len(x) < 4:
                break
            noise = 1.5 * float(np.median(np.abs(errors - offset)))
            keep = np.abs(errors - offset) <= 3 * noise + 1e-9
        self._weight = float(dx @ dx) + self._prior[1]
        self._period = self._nominal * (1 + slope)
        steering = max(_STEERING, _CHUNKS_TO_JUDGE * self._chunk)
        self._step = self._period * (1 + min(0.005, max(-0.005, offset / steering)))
        if len(x) >= 4:
            # Wide enough that usual jitter holds nothing back, yet under half a lost chunk.
            sizes, lengths = np.array(self._residuals).T
            rough = np.quantile(sizes, 0.9)
            usual = min(2 * rough, 0.5 * np.median(lengths) * self._nominal)
            # Stamps that are taken on sending run later whenever the sender is busier.
            usual = max(usual, 0.002 if np.median(sizes) > 2e-5 else 0)
            self._fitted_tolerance = max(self._floor, 5 * noise, float(usual))

    def _has_jumped(self) -> bool:
        patience = _PATIENCE
        if self._next is not None:
            patience = max(patience, (_CHUNKS_TO_JUDGE - 0.5) * self._chunk)
        if len(self._held) * self._nominal < patience:
            return False
        known = self._held[~np.isnan(self._held)]
        if len(self._held) * self._nominal > 10 * patience:
            return True
        return len(known) > 0 and np.ptp(known) >= 0.9 * patience

    def _relock(self) -> np.ndarray:
        """Start a new line through the held stamps, and release what lies on it."""
        residuals = self._off_line()
        if np.isnan(residuals).all():
            self._next = self._next or 0.0
            return self._emit(len(self._held))
        # After a step back, the earliest stamps are those of the next line but one.
        known = np.flatnonzero(~np.isnan(residuals))
        steps = known[:-1][np.diff(self._held[known]) < -_PATIENCE / 2]
        first = residuals[: steps[0] + 1] if len(steps) else residuals
        best = int(np.nanargmin(first))
        jump = float(first[best])
        lags = self._lags[: len(first)]
        lag = math.nan if np.isnan(lags).all() else float(np.nanmin(lags)) - self.shift
        step = self._clock_step(jump, lag)
        self.shift -= step
        if self._next is None or abs(jump - step) > self._tolerance:
            self.jumps += self._next is not None
            self._prior = (self._period, min(self._weight, 100.0))
            self._points.clear()
            self._lag.clear()
            self._best, self._fitted = (math.inf, 0, 0.0), self._count
        self._next = (self._next or 0) + jump - step
        return self._release()

    def _clock_step(self, jump: float, lag: float) -> float:
        """Return how much of a jump in the stamps is the doing of the sender's clock."""
        if math.isnan(lag):
            return 0.0
        if self._next is None or not self._lag:
            return -lag if abs(lag) > 60 else 0.0
        change = lag - min(self._lag)
        if abs(change + jump) < min(abs(change) / 2, 0.05) and abs(jump) > 0.01:
            return jump  # the samples kept arriving on time
        return -change if abs(change) > 1 and abs(lag) > 1 > abs(min(self._lag)) else 0.0

    def _increasing(self, times: np.ndarray) -> np.ndarray:
        times = times + (self._origin or 0)
        if len(times) and (times[0] <= self._last or self.jumps):
            # After a step back, samples are crowded together until the line has caught up.
            ramp = np.arange(1, len(times) + 1) * max(0.01 * self._nominal, 1e-6)
            if times[0] <= self._last or (np.diff(times) <= 0).any():
                times = np.maximum(np.maximum.accumulate(times - ramp), self._last) + ramp
        if len(times):
            self._last = times[-1]
        return times
