"""Blinks and muscle activity in epochs of EEG."""

from collections import deque

import numpy as np
from scipy import ndimage, signal

_BLINK = 80.0  # microvolts, peak to peak
_MUSCLE = 4.0  # microvolts RMS


class Artifacts:
    """Judges epochs, (samples, channels) in microvolts, against what is usual for each channel.

    A blink is a slow swing, within 0.4 s, of over 80 µV and five times the usual. Muscle is a
    quarter second in which the activity above 25 Hz, on two channels, is over 4 µV and three times
    the usual. So a channel that is always noisy does not condemn every trial.
    """

    def __init__(self) -> None:
        self._usual: deque[np.ndarray] = deque(maxlen=30)

    def find(self, data: np.ndarray, rate: float) -> str | None:
        """Return what spoils an epoch, in words, or None."""
        if len(data) < 0.4 * rate or not data.shape[1] or not np.isfinite(data).all():
            return None
        data = data - data[0]
        levels = np.array([_swing(data, rate), _muscle(data, rate)])
        if self._usual and self._usual[0].shape[1] != data.shape[1]:
            self._usual.clear()
        self._usual.append(np.quantile(levels, 0.3, axis=1))
        swing, muscle = np.median(np.array(self._usual), axis=0)
        if (levels[0] > np.maximum(_BLINK, 5 * swing)).any():
            return "there was a blink or a movement"
        tense = (levels[1] > np.maximum(_MUSCLE, 3 * muscle)).sum(axis=1)
        return "muscles were tense" if tense.max() >= min(2, data.shape[1]) else None


def _swing(data: np.ndarray, rate: float) -> np.ndarray:
    slow = ndimage.uniform_filter1d(data, max(1, round(0.1 * rate)), axis=0)  # without alpha
    width = max(2, round(0.4 * rate))
    highest = ndimage.maximum_filter1d(slow, width, axis=0)
    return highest - ndimage.minimum_filter1d(slow, width, axis=0)


def _muscle(data: np.ndarray, rate: float) -> np.ndarray:
    if rate <= 50:
        return np.zeros(data.shape)
    fast = signal.sosfilt(signal.butter(4, 25, "highpass", fs=rate, output="sos"), data, axis=0)
    return np.sqrt(np.abs(ndimage.uniform_filter1d(fast**2, round(0.25 * rate), axis=0)))
