"""Finds whether the classes share their flicker frequencies or have one each."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ._base import Frequencies, centre, check_frequencies, whitener


class Coding(NamedTuple):
    """Which classes respond at which frequencies."""

    frequencies: np.ndarray
    mask: np.ndarray  # (classes, frequencies), boolean
    learnt: bool  # whether the EEG chose each class's frequency

    @property
    def shared(self) -> bool:
        """Whether every class responds at every frequency, as in spatial and covert codes."""
        return bool(self.mask.all())


def amplitudes(X: np.ndarray, rate: float, frequencies: np.ndarray) -> np.ndarray:
    """Return the complex amplitude at each frequency, shape (trials, channels, frequencies)."""
    angles = 2 * np.pi * np.outer(np.arange(X.shape[-1]) / rate, frequencies)
    X = centre(X) * 2 / X.shape[-1]
    return X @ np.cos(angles) - 1j * (X @ np.sin(angles))


def find_coding(
    X: np.ndarray, codes: np.ndarray, labels: np.ndarray, rate: float, flicker: Frequencies
) -> Coding:
    """Return the code of a calibration.

    One or two frequencies count as shared, which costs little if they are not. Of more, a class
    gets the one that its label spells, or else the one that it responds at.
    """
    frequencies = check_frequencies(rate, flicker)
    shared = Coding(frequencies, np.ones((len(labels), len(frequencies)), dtype=bool), False)
    if len(frequencies) <= 2:
        return shared
    named = np.array([np.isclose(frequencies, _number(label)) for label in labels])
    if named.any(axis=1).all():
        return Coding(frequencies, named, False)
    locked, power = _responses(X, codes, rate, frequencies)
    strength = locked + power + 1e6 * named
    owners = strength.argmax(axis=1)
    rows, columns = linear_sum_assignment(strength, maximize=True)
    owners[rows] = columns
    mask = owners[:, None] == np.arange(len(frequencies))
    if len(labels) < len(frequencies) or np.median(locked[~mask]) > 1.8:
        return shared
    return Coding(frequencies, mask, True)


def _number(label: object) -> float:
    try:
        return float(str(label))
    except ValueError:
        return np.nan


def _responses(
    X: np.ndarray, codes: np.ndarray, rate: float, frequencies: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return the phase-locked and the total power, (classes, frequencies). Noise gives about 1."""
    members = np.eye(codes.max() + 1)[codes].T
    counts = members.sum(axis=1, keepdims=True)
    locked, power = [], []
    for order in (1, 2):
        z = amplitudes(np.diff(X), rate, order * frequencies).swapaxes(1, 2)
        z = z @ whitener(np.einsum("nfi,nfj->ij", z, z.conj(), optimize=True).real)
        # The best source is the one that stands out most in the few strongest responses.
        means = np.tensordot(members / np.sqrt(counts), z, 1).reshape(-1, z.shape[2])
        means = means[np.argsort(-np.linalg.norm(means, axis=1))[: 2 * len(members)]]
        z = z @ np.linalg.eigh((means.T @ means.conj()).real)[1][:, -1]
        z /= np.sqrt(np.mean(abs(z) ** 2, axis=0))
        locked.append(abs(members @ z) ** 2 / counts)
        power.append(members @ abs(z) ** 2 / counts)
    return np.mean(locked, axis=0), np.mean(power, axis=0)
