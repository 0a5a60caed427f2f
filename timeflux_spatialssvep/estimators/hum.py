"""Harmonics of the flicker that fall on the mains. Hum there would pass for a response."""

from functools import lru_cache

import numpy as np

from ..mains import MAINS
from ._base import centre, harmonic_lines, sinusoids

NEAR = 1.1  # Hz. In an epoch of 1 s, a line this near to the hum cannot be told from it.
HARMONICS = 5  # No decoder that heeds hum uses more, unless it is told to.


def _near(lines: np.ndarray) -> np.ndarray:
    """Return the multiples of 50 and of 60 Hz that each line lies at, or NaN: (lines, 2)."""
    multiples = np.maximum(np.round(lines[:, None] / MAINS), 1) * MAINS
    return np.where(abs(lines[:, None] - multiples) < NEAR, multiples, np.nan)


def clear_harmonics(rate: float, frequency: float, harmonics: int) -> np.ndarray:
    """Return a frequency, and those of its harmonics that are not on the mains."""
    lines = harmonic_lines(rate, frequency, harmonics)
    return np.r_[lines[:1], lines[1:][np.isnan(_near(lines[1:])).all(axis=1)]]


def hum_lines(rate: float, frequencies: np.ndarray) -> tuple[float, ...]:
    """Return the mains' frequencies that a harmonic falls on, but no flicker itself."""
    found = np.setdiff1d(_near(harmonic_lines(rate, frequencies, HARMONICS)), _near(frequencies))
    return tuple(found[found < rate / 2])


def remove_hum(X: np.ndarray, rate: float, lines: tuple[float, ...]) -> np.ndarray:
    """Regress sinusoids out of each epoch. Their amplitudes may ramp, since the mains drifts."""
    if not lines:
        return X
    X, basis = centre(X), _basis(rate, lines, X.shape[-1])
    return X - X @ basis @ basis.T


@lru_cache(maxsize=64)
def _basis(rate: float, lines: tuple[float, ...], samples: int) -> np.ndarray:
    waves = sinusoids(rate, np.array(lines), samples)
    waves = centre(np.vstack([waves, waves * np.linspace(-1, 1, samples)]))
    return np.linalg.qr(waves.T)[0][:, : samples // 2]
