"""Decoders that weigh others by cross-validation within the calibration."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from ._base import Decoder, Frequencies, Positions, check_rate
from .adapter import Adapter
from .coding import find_coding
from .folds import make_folds
from .likelihood import ONSET, Likelihood, OnsetLikelihood
from .power import AlphaPower, LinePower
from .repair import Repair
from .templates import TDCA, TRCA
from .weighting import Weights, fit_weights

SHORTEST = 0.2  # s, the shortest window that is cross-validated, and so can be trusted
GOOD = 0.85  # the accuracy from which the reserves are not worth their time


class Blend(Decoder):
    """A weighted sum of decoders' scores, whose probabilities hold at every window length.

    Attributes
    ----------
    members_ : dict
        The fitted decoders, by name.
    summary_ : dict
        The cross-validated `accuracy` (None with too few trials), `labels`, `confusion` (rows are
        true), the number of `trials`, and the `decoder` in words.
    """

    rate: Any

    def fit(self, X: ArrayLike, y: ArrayLike, groups: ArrayLike | None = None) -> Any:
        """Fit on epochs and their labels. Epochs with the same group stay in one fold."""
        self._fit(*self._accept(X, y), groups)
        return self

    def _fit(self, X: np.ndarray, codes: np.ndarray, groups: ArrayLike | None = None) -> None:
        folds = make_folds(codes, groups)
        if len(codes) - max((test.sum() for test in folds), default=0) <= len(self.classes_):
            folds = []  # Nothing could be learnt of how trials vary.
        tested = np.any([np.zeros(len(X)), *folds], axis=0)
        trials = len(X if groups is None else np.unique(np.asarray(groups)))
        lengths, members = self._lengths(), self._members(X, codes)
        labels = self.classes_[codes]
        rehearsed = [each.rehearse(X, labels, folds, lengths) for each in members.values()]
        if folds and np.mean((rehearsed[0][-1].argmax(axis=1) == codes)[tested]) < GOOD:
            members |= (reserves := self._reserves())
            rehearsed += [each.rehearse(X, labels, folds, lengths) for each in reserves.values()]
        scores = np.stack(rehearsed)
        guess = 0.6 if isinstance(next(iter(members.values())), Likelihood) else None

        def weigh(decoders: slice, rows: np.ndarray) -> Weights:
            part = scores[decoders][:, :, rows]
            return fit_weights(part, codes[rows], np.array(lengths), guess, trials / len(X))

        self.weights_ = weigh(slice(None), tested)
        self.solo_ = weigh(slice(1), tested) if len(members) > 1 else self.weights_
        self.held_out_ = scores[0, -1, tested]
        confusion = np.zeros((len(self.classes_),) * 2, dtype=int)
        for (
            test
        ) in folds:  # The weights, too, must not have seen the trials that they are tried on.
            weights = weigh(slice(None), tested & ~test) if len(members) > 1 else self.weights_
            found = np.tensordot(weights.at(lengths[-1]), scores[:, -1, test], 1).argmax(axis=1)
            np.add.at(confusion, (codes[test], found), 1)
        shares = self.weights_.at(lengths[-1]) * scores[:, -1].std(axis=2).mean(axis=1)
        self.members_, self.repair_ = members, Repair(X)
        self.summary_ = {
            "accuracy": float(confusion.trace() / confusion.sum()) if folds else None,
            "labels": self.classes_.tolist(),
            "confusion": confusion.tolist(),
            "trials": trials,
            "decoder": _describe(list(members), shares),
        }

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self.mix(np.stack([self.repair_.apply(x, self.repair_.find(x)) for x in X]))

    def mix(self, X: np.ndarray, first: np.ndarray | None = None) -> np.ndarray:
        """Return the weighted scores of clean epochs. `first` stands in for the first member's."""
        weights, members = self.weights_.at(X.shape[2]), list(self.members_.values())
        scores = weights[0] * (members[0]._scores(X) if first is None else first)
        for weight, member in zip(weights[1:], members[1:], strict=True):
            if weight > 0:
                scores = scores + weight * member._scores(X)
        return scores

    def _lengths(self) -> list[int]:
        shortest = max(SHORTEST * check_rate(self.rate), 8)
        count = int(np.clip(1 + round(np.log2(self.n_samples_ / shortest)), 1, 4))
        return np.geomspace(self.n_samples_, shortest, count)[::-1].round().astype(int).tolist()

    def _members(self, X: np.ndarray, codes: np.ndarray) -> dict[str, Decoder]:
        raise NotImplementedError

    def _reserves(self) -> dict[str, Decoder]:
        """Return further members, which are tried only if the first leaves room to improve."""
        return {}


class Calibrated(Blend):
    """Any one classifier, with its probabilities calibrated for each window length.

    Without a `rate`, only whole epochs are cross-validated.
    """

    def __init__(self, estimator: Any, rate: float | None = None) -> None:
        self.estimator = estimator
        self.rate = rate

    def _lengths(self) -> list[int]:
        return super()._lengths() if self.rate else [self.n_samples_]

    def _members(self, X: np.ndarray, codes: np.ndarray) -> dict[str, Decoder]:
        estimator = self.estimator
        parts = [step for _, step in getattr(estimator, "steps", [("", estimator)])]
        name = " + ".join(type(part).__name__ for part in parts)
        return {name: clone(estimator) if isinstance(estimator, Decoder) else Adapter(estimator)}


class Auto(Blend):
    """The likelihood decoder, joined by whichever others help it in cross-validation.

    TDCA is tried always; line power with several frequencies; TRCA when each class has its own;
    alpha power when they are shared, as in covert attention; and the onset likelihood when one
    frequency is hard to decode.

    Parameters
    ----------
    rate : float
        Sampling rate, in Hz.
    frequencies : float or list of float
        Flicker frequencies, in Hz.
    channels : list of str, optional
        Their names, for warnings.
    positions : dict, optional
        Each label's (x, y).
    """

    def __init__(
        self,
        rate: float,
        frequencies: Frequencies,
        channels: Sequence[str] | None = None,
        positions: Positions | None = None,
    ) -> None:
        self.rate = rate
        self.frequencies = frequencies
        self.channels = channels
        self.positions = positions

    def _members(self, X: np.ndarray, codes: np.ndarray) -> dict[str, Decoder]:
        rate, frequencies = self.rate, self.frequencies
        coding = find_coding(X, codes, self.classes_, rate, frequencies)
        members: dict[str, Decoder] = {"likelihood": Likelihood(rate, frequencies, self.positions)}
        if X.shape[1] <= 64:  # Its cost grows with the cube of the channels.
            members["TDCA"] = TDCA(rate, frequencies)
        if not coding.shared:
            members["TRCA"] = TRCA(rate, frequencies)
        if len(coding.frequencies) > 1:
            members["line power"] = LinePower(rate, frequencies)
            if coding.shared:
                members["alpha power"] = AlphaPower(rate)
        return members

    def _reserves(self) -> dict[str, Decoder]:
        if np.size(self.frequencies) > 1 or self.n_samples_ < 2 * ONSET * self.rate:
            return {}
        return {"onset likelihood": OnsetLikelihood(self.rate, self.frequencies, self.positions)}


class PhaseFree(Auto):
    """For set-ups with no usable timing. The parameters are those of `Auto`.

    It is the likelihood decoder with every phase equally likely. That leaves the topography, and
    the phases of the channels and harmonics relative to each other. With several frequencies, line
    power joins it.
    """

    def _members(self, X: np.ndarray, codes: np.ndarray) -> dict[str, Decoder]:
        untimed = Likelihood(self.rate, self.frequencies, self.positions, timed=False)
        members: dict[str, Decoder] = {"phase-free likelihood": untimed}
        if np.size(self.frequencies) > 1:
            members["line power"] = LinePower(self.rate, self.frequencies)
        return members

    def _reserves(self) -> dict[str, Decoder]:
        return {}


def _describe(names: list[str], shares: np.ndarray) -> str:
    shares = shares / shares.sum() if shares.sum() > 0 else np.eye(len(names))[0]
    kept = [n for n in np.argsort(-shares) if shares[n] >= 0.01]
    if len(kept) == 1:
        return names[kept[0]]
    return " + ".join(f"{names[n]} {shares[n]:.0%}" for n in kept)
