"""The likelihood decoder."""

from collections.abc import Sequence

import numpy as np

from ._base import Decoder, Folds, Frequencies, Positions
from .coding import find_coding
from .lines import LineMeter
from .shrinkage import fit_responses


class Likelihood(Decoder):
    """Picks the class under which the whitened harmonics of an epoch are most likely.

    The noise is a vector autoregression with heavy tails. Each trial's latency and gain are
    integrated out, and the class means borrow strength from each other and across harmonics. One
    fit serves every window length.

    Parameters
    ----------
    rate : float
        Sampling rate, in Hz.
    frequencies : float or list of float
        Flicker frequencies, in Hz.
    positions : dict, optional
        Each label's (x, y). Neighbours are first assumed to respond alike.
    harmonics : int
        How many multiples of each frequency to use.
    timed : bool
        Whether the flicker's phase at the start of an epoch may be known. If so, how well it is
        known is estimated.

    Attributes
    ----------
    responses_ : Responses
        The model. Its `jitter` is the standard deviation of the latency, in seconds.
    """

    def __init__(
        self,
        rate: float,
        frequencies: Frequencies,
        positions: Positions | None = None,
        harmonics: int = 5,
        timed: bool = True,
    ) -> None:
        self.rate = rate
        self.frequencies = frequencies
        self.positions = positions
        self.harmonics = harmonics
        self.timed = timed

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        coding = find_coding(X, codes, self.classes_, self.rate, self.frequencies)
        meter = LineMeter(X, codes, self.rate, coding, self.harmonics)
        self.responses_ = fit_responses(meter, meter.spectra, codes, self._likeness(), self.timed)

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self.responses_.scores(self.responses_.meter.measure(X))

    def _rehearse(
        self, X: np.ndarray, codes: np.ndarray, folds: Folds, lengths: Sequence[int]
    ) -> np.ndarray:
        self._fit(X, codes)
        meter = self.responses_.meter
        if meter.coding.learnt:
            return super()._rehearse(X, codes, folds, lengths)
        cuts = [meter.measure(X[..., :length]) for length in lengths]
        scores = np.zeros((len(lengths), len(X), len(self.classes_)))
        for test in folds:
            model = fit_responses(
                meter, meter.spectra.take(~test), codes[~test], self._likeness(), self.timed
            )
            scores[:, test] = [model.scores(cut.take(test)) for cut in cuts]
        return scores

    def _likeness(self) -> np.ndarray:
        """Return the prior correlation of the classes' responses."""
        places = np.array([(self.positions or {}).get(c, (np.nan,) * 2) for c in self.classes_])
        distances = np.linalg.norm(places[:, None] - places, axis=2)
        likeness = np.zeros(distances.shape)
        if len(places) > 2 and np.any(distances > 0):
            scale = 0.75 * np.median(distances[distances > 0])
            likeness = np.nan_to_num(0.9 * np.exp(-0.5 * (distances / scale) ** 2))
        np.fill_diagonal(likeness, 1)
        return likeness
