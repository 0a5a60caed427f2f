"""Read a signal between its samples."""

import numpy as np

BEHIND = 10
"""How many samples are read before the one that precedes a position."""
AHEAD = 3
"""How many are read after it. They must be waited for, so they are fewer."""

_TAPS = np.arange(-BEHIND, AHEAD + 1)
_PHASES = 256


def _design() -> np.ndarray:
    # The least-squares estimate for a spectrum that is flat to 0.36 of the rate and faint above.
    def correlation(lag: np.ndarray) -> np.ndarray:
        return np.sinc(0.72 * lag) + 1e-4 * np.sinc(lag)

    fractions = np.linspace(0, 1, _PHASES + 1)
    weights = np.linalg.solve(
        correlation(_TAPS[:, None] - _TAPS), correlation(_TAPS[:, None] - fractions)
    ).T
    return weights / weights.sum(axis=1, keepdims=True)


_WEIGHTS = _design()


def interpolate(data: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """Return the rows of `data` (samples, channels) at fractional `positions`.

    Beyond either end, the signal is taken to stay at its value there.
    """
    whole = np.floor(positions).astype(np.intp)
    phase = (positions - whole) * _PHASES
    row = np.minimum(phase.astype(np.intp), _PHASES - 1)
    weights = _WEIGHTS[row] + (phase - row)[:, None] * (_WEIGHTS[row + 1] - _WEIGHTS[row])
    rows = whole[:, None] + _TAPS
    result = np.empty((len(positions), data.shape[1]))
    block = max(1, 4096 // max(1, data.shape[1]))  # keeps the gathered samples in the cache
    for start in range(0, len(positions), block):
        part = slice(start, start + block)
        result[part] = (weights[part, None] @ data.take(rows[part], axis=0, mode="clip"))[:, 0]
    return result
