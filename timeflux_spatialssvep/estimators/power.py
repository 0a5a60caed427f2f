"""Decoders of power alone, which need no phase: at the flicker's lines, and in the alpha band."""

import numpy as np
from scipy import fft, signal

from ._base import Frequencies, TwoStage, centre, class_sums, whitener
from .coding import find_coding
from .linear import LDA
from .lines import LineMeter, Spectra
from .responses import by_frequency

ALPHA = (8.0, 14.0)  # Hz


class LinePower(TwoStage):
    """Shrinkage LDA on the strength of the response at each flicker frequency.

    A strength is the amplitude of the whitened harmonics, along the topographies where the
    calibration held more than noise.

    Parameters
    ----------
    rate : float
        Sampling rate, in Hz.
    frequencies : list of float
        Flicker frequencies, in Hz.
    """

    def __init__(self, rate: float, frequencies: Frequencies) -> None:
        self.rate = rate
        self.frequencies = frequencies

    def _prepare(self, X: np.ndarray, codes: np.ndarray) -> tuple[Spectra, bool]:
        coding = find_coding(X, codes, self.classes_, self.rate, self.frequencies)
        self.meter_ = LineMeter(X, codes, self.rate, coding, harmonics=3)
        return self.meter_.spectra, not coding.learnt

    def _measure(self, X: np.ndarray) -> Spectra:
        return self.meter_.measure(X)

    def _train(self, measured: Spectra, codes: np.ndarray) -> tuple[np.ndarray, LDA]:
        weights = self.meter_.coding.mask[codes][:, self.meter_.source] / measured.noise
        scaled = (measured.values * np.sqrt(weights)[..., None]).swapaxes(0, 1)
        trials = np.count_nonzero(weights, axis=0).clip(1)[:, None]
        values, vectors = np.linalg.eigh(scaled.swapaxes(1, 2) @ scaled.conj() / trials[..., None])
        # Chance explains eigenvalues up to the Marchenko-Pastur edge. The largest always counts.
        excess = np.maximum(values - (1 + np.sqrt(values.shape[1] / trials)) ** 2, 0)
        excess[:, -1] += 0.1
        filters = vectors.conj() * np.sqrt(excess / (1 + excess))[:, None]
        return filters, LDA("auto").fit(self._strengths(filters, measured), codes)

    def _apply(self, model: tuple[np.ndarray, LDA], measured: Spectra) -> np.ndarray:
        filters, lda = model
        return lda.predict_log_proba(self._strengths(filters, measured))

    def _strengths(self, filters: np.ndarray, spectra: Spectra) -> np.ndarray:
        power = np.sum(abs(spectra.values[:, :, None] @ filters) ** 2, axis=(2, 3))
        floor = spectra.noise * np.sum(abs(filters) ** 2, axis=(1, 2))
        strengths = np.maximum(by_frequency(self.meter_, power - floor), 0)
        return np.sqrt(strengths + 0.01 * by_frequency(self.meter_, power))


class AlphaPower(TwoStage):
    """Tells classes apart by the topography of alpha, which covert attention shifts.

    The features are the logarithm of the covariance of the strongest alpha sources, and the class
    with the nearest mean wins.

    Parameters
    ----------
    rate : float
        Sampling rate, in Hz.
    sources : int
        How many principal components to keep.
    """

    def __init__(self, rate: float, sources: int = 16) -> None:
        self.rate = rate
        self.sources = sources

    def _prepare(self, X: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, bool]:
        mean = self._covariances(X).mean(axis=0)
        strongest = np.linalg.eigh(mean)[1][:, -self.sources :]
        self.filters_ = strongest @ whitener(strongest.T @ mean @ strongest)
        return self._measure(X), True

    def _measure(self, X: np.ndarray) -> np.ndarray:
        values, vectors = np.linalg.eigh(self._covariances(self.filters_.T @ X))
        # The overall level is left out: it follows drowsiness more than attention.
        level = values.mean(axis=1, keepdims=True)
        logs = np.log(values / np.where(level > 0, level, 1) + 0.2)
        return ((vectors * logs[:, None]) @ vectors.swapaxes(1, 2)).reshape(len(X), -1)

    def _train(self, measured: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        means = class_sums(measured, codes, len(self.classes_)) / np.bincount(codes)[:, None]
        variance = np.var(measured - means[codes], axis=0)
        weights = (means - means.mean(axis=0)) / ((variance + variance.mean()) / 2 + 1e-12)
        return weights, np.sum(weights * (means + means.mean(axis=0)), axis=1) / 2

    def _apply(self, model: tuple[np.ndarray, np.ndarray], measured: np.ndarray) -> np.ndarray:
        weights, offsets = model
        return measured @ weights.T - offsets

    def _covariances(self, X: np.ndarray) -> np.ndarray:
        z = alpha_spectrum(centre(X) * signal.windows.tukey(X.shape[2], 0.25), self.rate)
        return (z @ z.conj().swapaxes(1, 2)).real / z.shape[2]


def alpha_spectrum(X: np.ndarray, rate: float) -> np.ndarray:
    """Return the Fourier coefficients from 8 to 14 Hz, scaled as a density."""
    size = fft.next_fast_len(max(X.shape[2], round(rate)), real=True)
    bins = fft.rfftfreq(size, 1 / rate)
    return fft.rfft(centre(X), size)[..., (bins >= ALPHA[0]) & (bins <= ALPHA[1])] / np.sqrt(
        X.shape[2]
    )
