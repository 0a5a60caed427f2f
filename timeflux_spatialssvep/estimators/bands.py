"""Sub-band filters for single epochs."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy import signal

Bands = Sequence[Sequence[float]]


def harmonic_bands(rate: float, frequencies: np.ndarray) -> list[tuple[float, float]]:
    """Return up to three sub-bands, which start just under the first three harmonics."""
    top = min(max(90, 3 * frequencies.max()), 0.45 * rate)
    edges = [(m - 0.25) * frequencies.min() for m in (1, 2, 3)]
    return [(edge, top) for edge in edges if edge < top]


def band_weights(count: int) -> np.ndarray:
    """Return the sub-bands' weights, those of Chen and others (2015)."""
    return np.arange(1, count + 1) ** -1.25 + 0.25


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
