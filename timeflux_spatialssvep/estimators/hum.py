"""Harmonics of the flicker that fall on the mains."""

import numpy as np

from ..mains import MAINS
from ._base import harmonic_lines

NEAR = 1.1  # Hz. In an epoch of 1 s, a line this near to the hum cannot be told from it.


def on_mains(lines: np.ndarray) -> np.ndarray:
    """Return a mask of the lines that lie at 50 or 60 Hz, or at a multiple of those."""
    multiples = np.maximum(np.round(lines[:, None] / MAINS), 1) * MAINS
    return np.any(abs(lines[:, None] - multiples) < NEAR, axis=1)


def clear_harmonics(rate: float, frequency: float, harmonics: int) -> np.ndarray:
    """Return a frequency, and those of its harmonics that are not on the mains."""
    lines = harmonic_lines(rate, frequency, harmonics)
    return np.r_[lines[:1], lines[1:][~on_mains(lines[1:])]]
