"""Decoders of power alone, which need no phase: at the flicker's lines, and in the alpha band."""

import numpy as np
from scipy import fft, signal

from ._base import Decoder, Frequencies, centre, class_sums, whitener
from .coding import find_coding
from .linear import LDA
from .lines import LineMeter, Spectra
from .responses import by_frequency

ALPHA = (8.0, 14.0)  # Hz


class LinePower(Decoder):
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

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        coding = find_coding(X, codes, self.classes_, self.rate, self.frequencies)
        self.meter_ = LineMeter(X, codes, self.rate, coding, harmonics=3)
        spectra = self.meter_.spectra
        weights = coding.mask[codes][:, self.meter_.source] / spectra.noise
        scaled = (spectra.values * np.sqrt(weights)[..., None]).swapaxes(0, 1)
        trials = np.count_nonzero(weights, axis=0)[:, None]
        values, vectors = np.linalg.eigh(scaled.swapaxes(1, 2) @ scaled.conj() / trials[..., None])
        excess = np.maximum(values - (1 + np.sqrt(values.shape[1] / trials)) ** 2, 0)
        excess[:, -1] += 0.1
        self.filters_ = vectors.conj() * np.sqrt(excess / (1 + excess))[:, None]
        self.lda_ = LDA("auto").fit(self._features(spectra), codes)

    def _scores(self, X: np.ndarray) -> np.ndarray:
        return self.lda_.predict_log_proba(self._features(self.meter_.measure(X)))

    def _features(self, spectra: Spectra) -> np.ndarray:
        power = np.sum(abs(spectra.values[:, :, None] @ self.filters_) ** 2, axis=(2, 3))
        floor = spectra.noise * np.sum(abs(self.filters_) ** 2, axis=(1, 2))
        return np.sqrt(np.maximum(by_frequency(self.meter_, power - floor), 0))


class AlphaPower(Decoder):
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

    def _fit(self, X: np.ndarray, codes: np.ndarray) -> None:
        covariances = self._covariances(X)
        mean = covariances.mean(axis=0)
        strongest = np.linalg.eigh(mean)[1][:, -self.sources :]
        self.filters_ = strongest @ whitener(strongest.T @ mean @ strongest)
        features, counts = self._features(covariances), np.bincount(codes)[:, None]
        self.centre_ = features.mean(axis=0)
        means = class_sums(features - self.centre_, codes, len(counts)) / counts
        variance = np.var(features - means[codes], axis=0)
        variance = (variance + variance.mean()) / 2 + 1e-12
        self.means_ = means
        self.weights_ = self.means_ / variance

    def _scores(self, X: np.ndarray) -> np.ndarray:
        features = self._features(self._covariances(X)) - self.centre_
        return features @ self.weights_.T - np.sum(self.weights_ * self.means_, axis=1) / 2

    def _covariances(self, X: np.ndarray) -> np.ndarray:
        z = alpha_spectrum(centre(X) * signal.windows.tukey(X.shape[2], 0.25), self.rate)
        return (z @ z.conj().swapaxes(1, 2)).real / z.shape[2]

    def _features(self, covariances: np.ndarray) -> np.ndarray:
        values, vectors = np.linalg.eigh(self.filters_.T @ covariances @ self.filters_)
        # The overall level is left out: it follows drowsiness more than attention.
        level = values.mean(axis=1, keepdims=True)
        logs = np.log(values / np.where(level > 0, level, 1) + 0.2)
        return ((vectors * logs[:, None]) @ vectors.swapaxes(1, 2)).reshape(len(values), -1)


def alpha_spectrum(X: np.ndarray, rate: float) -> np.ndarray:
    """Return the Fourier coefficients from 8 to 14 Hz, scaled as a density."""
    size = max(X.shape[2], round(rate))
    bins = fft.rfftfreq(size, 1 / rate)
    return fft.rfft(centre(X), size)[..., (bins >= ALPHA[0]) & (bins <= ALPHA[1])] / np.sqrt(
        X.shape[2]
    )
