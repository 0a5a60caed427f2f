"""Sub-band filters for single epochs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import signal

Bands = Sequence[Sequence[float]]


def band_pass(X: np.ndarray, rate: float, band: Sequence[float]) -> np.ndarray:
    """Filter each epoch forwards and backwards, using no sample outside it."""
    if np.shape(band) != (2,) or not 0 < band[0] < min(band[1], rate / 2):
        raise ValueError(
            f"A band must be [low, high] in Hz, with low under {rate / 2:g}, not {band!r}."
        )
    padding = min(X.shape[-1] - 1, round(rate / band[0]))
    return signal.sosfiltfilt(_design(rate, *band), X, padlen=padding)


@lru_cache(maxsize=64)
def _design(rate: float, low: float, high: float) -> np.ndarray:
    if high >= rate / 2:
        return signal.butter(4, low, "highpass", fs=rate, output="sos")
    return signal.butter(4, [low, high], "bandpass", fs=rate, output="sos")
