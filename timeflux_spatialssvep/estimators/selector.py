"""From a growing epoch to a selection."""

from typing import Any, NamedTuple

import numpy as np
from sklearn.base import clone

from ._base import check_training
from .folds import make_folds

STEP = 0.1


class Verdict(NamedTuple):
    """The evidence so far. Decided with no label means idle."""

    decided: bool
    label: str | None
    confidence: float
    probabilities: dict[str, float]


def assess(estimator: Any, X: Any, y: Any, groups: Any = None) -> dict[str, Any]:
    """Cross-validate an estimator within a calibration."""
    X, classes, codes = check_training(X, y)
    confusion = np.zeros((len(classes), len(classes)), dtype=int)
    for test in make_folds(codes, groups):
        found = clone(estimator).fit(X[~test], classes[codes[~test]]).predict(X[test])
        np.add.at(confusion, (codes[test], np.searchsorted(classes, found)), 1)
    return {
        "accuracy": float(confusion.trace() / confusion.sum()) if confusion.any() else None,
        "labels": classes.tolist(),
        "confusion": confusion.tolist(),
        "trials": len(X if groups is None else np.unique(groups)),
        "decoder": type(estimator).__name__,
    }


class Selector:
    """Decides when a classifier has seen enough of a trial."""

    STEP = STEP

    def __init__(
        self,
        estimator: Any,
        rate: float,
        stop: float | None = None,
        idle: bool = False,
        adapt: bool = False,
    ) -> None:
        self.estimator, self.rate, self.stop = estimator, rate, stop
        self.idle, self.adapt = idle, adapt
        self.warnings: dict[str, str] = {}

    def fit(self, X: Any, y: Any, groups: Any = None, idle_label: str | None = None) -> "Selector":
        """Fit on a calibration."""
        self.summary = assess(self.estimator, X, y, groups)
        self._model, self._idle_label = clone(self.estimator).fit(X, y), idle_label
        return self

    def update(self, x: np.ndarray, final: bool) -> Verdict:
        """Weigh the epoch so far."""
        p = self._model.predict_proba(x[None])[0]
        labels = self.summary["labels"]
        label = labels[p.argmax()]
        sure = self.stop is not None and p.max() >= self.stop and x.shape[1] >= self.rate
        label = None if label == self._idle_label else label
        table = dict(zip(labels, p.tolist(), strict=True))
        return Verdict(bool(final or sure), label, float(p.max()), table)

    def learn(self, x: np.ndarray, verdict: Verdict) -> None:
        """Take note of a finished trial."""

    def run(self, x: np.ndarray) -> tuple[Verdict, int]:
        """Decide a whole epoch as it would have been decided live."""
        k = 1
        while self.stop is not None and (samples := round(k * STEP * self.rate)) < x.shape[1]:
            if (verdict := self.update(x[:, :samples], False)).decided:
                return verdict, samples
            k += 1
        return self.update(x, True), x.shape[1]
