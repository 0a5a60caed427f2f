"""Blinks and muscle activity in epochs of EEG."""

from collections import deque

import numpy as np
from scipy import ndimage, signal

_BLINK = 60.0  # microvolts
_MUSCLE = 4.0  # microvolts RMS


class Artifacts:
    """Judges epochs, (samples, channels) in microvolts, against their own background.

    A blink is a slow wave of over 60 µV and six standard deviations on two channels, or of twice
    that on one. Muscle is a quarter second in which the activity above 25 Hz, on two channels, is
    over 4 µV and three times what has been usual there. So a channel that is always noisy does not
    condemn every trial.
    """

    def __init__(self) -> None:
        self._usual: deque[np.ndarray] = deque(maxlen=30)

    def find(self, data: np.ndarray, rate: float) -> str | None:
        """Return what spoils an epoch, in words, or None."""
        width = max(2, round(0.25 * rate))
        if len(data) < width or not data.shape[1]:
            return None
        data = data - np.median(data, axis=0)
        muscle = rate > 64 and self._muscle(data, rate, width)
        slow = np.abs(ndimage.uniform_filter1d(data, max(1, round(0.1 * rate)), axis=0))
        excess = slow.max(axis=0) / np.maximum(_BLINK, 6 * 1.48 * np.median(slow, axis=0))
        if (excess > 1).sum() >= 2 or excess.max() > 2:
            return "there was a blink or a movement"
        return "muscles were tense" if muscle else None

    def _muscle(self, data: np.ndarray, rate: float, width: int) -> bool:
        sos = signal.butter(4, 25, "highpass", fs=rate, output="sos")
        fast = signal.sosfilt(sos, data - data[0], axis=0)
        power = ndimage.uniform_filter1d(fast**2, width, axis=0)[:: width // 2]
        if self._usual and self._usual[0].shape != power.shape[1:]:
            self._usual.clear()
        self._usual.append(np.median(power, axis=0))
        limit = np.maximum(_MUSCLE**2, 9 * np.median(np.array(self._usual), axis=0))
        return bool((power > limit).sum(axis=1).max() >= min(2, data.shape[1]))
