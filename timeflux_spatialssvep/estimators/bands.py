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
    # This is SciPy's `sosfiltfilt`, less the set-up that would take most of a short epoch's time.
    sections, steady = _design(rate, *band)
    pad = min(X.shape[-1] - 1, round(rate / band[0]))
    ends = 2 * X[..., :1] - X[..., pad:0:-1], 2 * X[..., -1:] - X[..., -2 : -pad - 2 : -1]
    X = np.concatenate([ends[0], X, ends[1]], axis=-1)
    steady = steady.reshape(len(steady), *[1] * (X.ndim - 1), 2)
    for _ in range(2):
        X = signal.sosfilt(sections, X, zi=steady * X[..., :1])[0][..., ::-1]
    return X[..., pad : X.shape[-1] - pad]


@lru_cache(maxsize=64)
def _design(rate: float, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
    edges, kind = (low, "highpass") if high >= rate / 2 else ([low, high], "bandpass")
    sections = signal.butter(4, edges, kind, fs=rate, output="sos")
    return sections, signal.sosfilt_zi(sections)
