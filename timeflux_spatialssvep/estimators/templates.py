"""The field's standard template decoders: ensemble TRCA and TDCA, each with a filter bank."""

from collections.abc import Sequence

import numpy as np

from ._base import (
    Decoder,
    Folds,
    Frequencies,
    centre,
    check_count,
    check_frequencies,
    class_sums,
    harmonic_lines,
    sinusoids,
    thin,
    thinning,
    whitener,
)
from .bands import Bands, band_pass
from .coding import find_coding

SHARPNESS = 30.0  # Turns a correlation into a rough log-probability.

Model = tuple[np.ndarray, np.ndarray]  # a band's filters, and its templates after them


class _FilterBank(Decoder):
    """Sums correlations over sub-bands, the m-th weighted by m ** -1.25 + 0.25.

    A band's model comes from sums over trials, so a fold only has to subtract its own.
    """

    rate: float
    frequencies: Frequencies
    bands: Bands | None

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        self._rehearse(X, codes, [], [])

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self._compare(X[..., : self.n_samples_], self.models_)

    def _rehearse(
        self, X: np.ndarray, codes: np.ndarray, folds: Folds, lengths: Sequence[int]
    ) -> np.ndarray:
        frequencies = check_frequencies(self.rate, self.frequencies)
        self.factor_ = 1 if self.bands else thinning(self.rate, self.frequencies)
        self.rate_ = self.rate / self.factor_
        low, top = frequencies.min(), min(max(90, 3 * frequencies.max()), 0.45 * self.rate_)
        edges = [(m - 0.25) * low for m in (1, 2, 3)]  # Each drops one more harmonic.
        self.bands_ = self.bands or [(edge, top) for edge in edges if edge < top]
        self._prepare(X, codes)
        masks = [*folds, ~np.any([np.zeros(len(X)), *folds], axis=0)]
        parts = [(thin(X[mask], self.factor_), codes[mask]) for mask in masks if mask.any()]
        models = []
        for band in self.bands_:
            sums = [self._sums(band_pass(x, self.rate_, band), own) for x, own in parts]
            whole = [np.sum(each, axis=0) for each in zip(*sums, strict=True)]
            rests = [
                [a - b for a, b in zip(whole, part, strict=True)] for part in sums[: len(folds)]
            ]
            models.append([self._solve(*each) for each in [whole, *rests[: len(folds)]]])
        self.models_, *others = zip(*models, strict=True)
        scores = np.zeros((len(lengths), len(X), len(self.classes_)))
        for test, model in zip(folds, others, strict=True):
            part = X[test]
            scores[:, test] = [self._compare(part[..., :length], model) for length in lengths]
        return scores

    def _sums(self, X: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, ...]:
        classes = len(self.classes_)
        counts = np.bincount(codes, minlength=classes)[:, None, None]
        return counts, class_sums(X, codes, classes), self._scatter(X, codes)

    def _compare(self, X: np.ndarray, models: Sequence[Model]) -> np.ndarray:
        scores, X = [], thin(X, self.factor_)
        for band, (filters, templates) in zip(self.bands_, models, strict=True):
            sources = centre(band_pass(self._filter(X, filters), self.rate_, band))
            scores.append(self._correlate(sources, centre(templates[..., : sources.shape[2]])))
        weights = np.arange(1, len(scores) + 1) ** -1.25 + 0.25
        return SHARPNESS * np.average(scores, axis=0, weights=weights)

    def _prepare(self, X: np.ndarray, codes: np.ndarray) -> None:
        pass

    def _scatter(self, X: np.ndarray, codes: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    def _solve(self, counts: np.ndarray, sums: np.ndarray, scatter: np.ndarray) -> Model:
        raise NotImplementedError

    def _filter(self, X: np.ndarray, filters: np.ndarray) -> np.ndarray:
        return filters @ X

    def _correlate(self, sources: np.ndarray, templates: np.ndarray) -> np.ndarray:
        return _unit(sources) @ _unit(templates).T


class TRCA(_FilterBank):
    """Ensemble task-related component analysis (Nakanishi and others, 2018).

    Each class gives the spatial filter under which its trials are most alike. An epoch passes
    through all of them, and is correlated with each class's average.

    Parameters
    ----------
    rate : float
        Sampling rate, in Hz.
    frequencies : float or list of float
        Flicker frequencies, in Hz. They place the default bands.
    bands : list of [low, high], optional
        Sub-bands, in Hz. By default three, which start just under the first three harmonics.
    """

    def __init__(self, rate: float, frequencies: Frequencies, bands: Bands | None = None) -> None:
        self.rate = rate
        self.frequencies = frequencies
        self.bands = bands

    def _scatter(self, X: np.ndarray, codes: np.ndarray) -> np.ndarray:
        return class_sums(X @ X.swapaxes(1, 2), codes, len(self.classes_))

    def _solve(self, counts: np.ndarray, sums: np.ndarray, scatter: np.ndarray) -> Model:
        means = sums / counts
        pairs = zip(means, scatter / counts, strict=True)
        filters = np.vstack([_strongest(mean @ mean.T, total, 1) for mean, total in pairs])
        return filters, filters @ means


class TDCA(_FilterBank):
    """Task-discriminant component analysis (Liu and others, 2021).

    An epoch is stacked with delayed copies of itself, and followed by its projection on its class's
    sinusoids. One set of filters then maximises the ratio of between- to within-class scatter.

    Parameters
    ----------
    rate : float
        Sampling rate, in Hz.
    frequencies : float or list of float
        Flicker frequencies, in Hz. With several, each class gets the one that it responds at.
    bands : list of [low, high], optional
        Sub-bands, in Hz, as for TRCA.
    delays : int
        How many delayed copies, about 4 ms apart.
    components : int
        How many filters.
    harmonics : int
        How many multiples of each frequency the sinusoids hold.
    """

    def __init__(
        self,
        rate: float,
        frequencies: Frequencies,
        bands: Bands | None = None,
        delays: int = 3,
        components: int = 8,
        harmonics: int = 5,
    ) -> None:
        self.rate = rate
        self.frequencies = frequencies
        self.bands = bands
        self.delays = delays
        self.components = components
        self.harmonics = harmonics

    def _prepare(self, X: np.ndarray, codes: np.ndarray) -> None:
        check_count("components", self.components)
        step = max(1, round(self.rate_ / 250))
        self.lags_ = step * np.arange(check_count("delays", self.delays, 0) + 1)
        coding = find_coding(X, codes, self.classes_, self.rate, self.frequencies)
        masks, self.family_ = np.unique(coding.mask, axis=0, return_inverse=True)
        self.lines_ = [
            harmonic_lines(self.rate_, coding.frequencies[mask], self.harmonics) for mask in masks
        ]

    def _delayed(self, X: np.ndarray) -> list[np.ndarray]:
        lags = np.minimum(self.lags_, X.shape[2] - 2)
        return [X[..., lag : X.shape[2] - lags[-1] + lag] for lag in lags]

    def _bases(self, samples: int) -> list[np.ndarray]:
        return [np.linalg.qr(sinusoids(self.rate_, lines, samples).T)[0] for lines in self.lines_]

    def _scatter(self, X: np.ndarray, codes: np.ndarray) -> np.ndarray:
        copies = self._delayed(X)
        bases = self._bases(copies[0].shape[2])
        scatter = np.zeros((len(copies) * X.shape[1],) * 2)
        for n, family in enumerate(self.family_[codes]):
            x = np.vstack([copy[n] for copy in copies])
            lines = x @ bases[family]
            scatter += x @ x.T + lines @ lines.T
        return scatter

    def _solve(self, counts: np.ndarray, sums: np.ndarray, scatter: np.ndarray) -> Model:
        means = np.hstack(self._delayed(sums / counts))
        bases = self._bases(means.shape[2])
        pairs = list(zip(means, counts.ravel(), self.family_, strict=True))
        grand, explained = np.zeros((2, *means.shape[1:])), np.zeros_like(scatter)
        for mean, count, n in pairs:
            lines = mean @ bases[n]
            explained += count * (mean @ mean.T + lines @ lines.T)
            grand[0] += count * mean
            grand[1] += count * lines @ bases[n].T
        between = explained - sum(half @ half.T for half in grand) / counts.sum()
        within = scatter - explained + 1e-6 * np.diag(np.diag(scatter))
        filters = _strongest(between, within, self.components)
        return filters, filters @ means

    def _filter(self, X: np.ndarray, filters: np.ndarray) -> np.ndarray:
        pairs = zip(np.split(filters, len(self.lags_), axis=1), self._delayed(X), strict=True)
        return np.sum([part @ x for part, x in pairs], axis=0)

    def _correlate(self, sources: np.ndarray, templates: np.ndarray) -> np.ndarray:
        scores = np.empty((len(sources), len(templates)))
        for n, basis in enumerate(self._bases(sources.shape[2])):
            own = self.family_ == n
            x, y = (np.dstack([each, each @ basis]) for each in (sources, templates[own]))
            scores[:, own] = _unit(x) @ _unit(y).T
        return scores


def _strongest(signal: np.ndarray, noise: np.ndarray, count: int) -> np.ndarray:
    """Return the filters, as rows, with the highest ratio of signal to noise."""
    sphere = whitener(noise)
    return (sphere @ np.linalg.eigh(sphere.T @ signal @ sphere)[1][:, -count:]).T


def _unit(X: np.ndarray) -> np.ndarray:
    rows = X.reshape(len(X), -1)
    norms = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(norms > 0, norms, 1)
