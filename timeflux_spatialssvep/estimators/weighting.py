"""Turns decoders' scores into probabilities that hold at every window length."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import softmax

# The share of calibration trials in which the person may have looked elsewhere. Without this
# allowance, one such trial would make the decoder doubt all others.
LAPSES = 0.02
# What it costs, in nats, to give another decoder scores that spread by one nat.
PRICE = 1.0


@dataclass(frozen=True)
class Weights:
    """Each decoder's weight, a power of the window's length: size * (length / middle) ** slope."""

    sizes: np.ndarray
    slopes: np.ndarray
    middle: float
    limits: tuple[float, float]

    def at(self, length: float) -> np.ndarray:
        """Return the weights for a window of so many samples."""
        return self.sizes * (np.clip(length, *self.limits) / self.middle) ** self.slopes


def fit_weights(
    scores: np.ndarray, codes: np.ndarray, lengths: np.ndarray, guess: float | None, worth: float
) -> Weights:
    """Maximise the probability of held-out labels.

    Parameters
    ----------
    scores : ndarray, shape (decoders, lengths, trials, classes)
        Held out. The first decoder always counts; the others have to earn their place.
    codes : ndarray, shape (trials,)
    lengths : ndarray, shape (lengths,)
        In samples, rising.
    guess : float or None
        The likely weight of the first decoder, if its scores have a known scale.
    worth : float
        How much of an independent trial each row is.
    """
    count, middle = len(scores), float(np.exp(np.log(lengths).mean()))
    limits = (lengths[0] / 2, lengths[-1])
    if not len(codes):
        return Weights(np.eye(count)[0] * (guess or 1) / 2, np.zeros(count), middle, limits)
    scores = scores - scores.mean(axis=3, keepdims=True)
    spreads = np.sqrt(np.mean(scores**2, axis=(1, 2, 3))) + 1e-12
    scores = scores / spreads[:, None, None, None]
    start = np.log(np.clip(guess * spreads[0], 1e-9, None) if guess else 1.5)
    logs, truth = np.log(lengths / middle), np.eye(scores.shape[3])[codes]
    worth = worth * min(1, 2 / len(lengths))  # Nested windows tell much the same.

    def cost(values: np.ndarray) -> tuple[float, np.ndarray]:
        sizes, slopes = np.r_[np.exp(values[0]), values[1:count]], values[count:]
        growth = np.exp(np.outer(slopes, logs))
        chances = softmax(np.einsum("dl,dlnc->lnc", sizes[:, None] * growth, scores), axis=2)
        right = (1 - LAPSES) * np.sum(chances * truth, axis=2, keepdims=True)
        total = right + LAPSES / truth.shape[1]
        pull = worth * growth * np.einsum("lnc,dlnc->dl", (chances - truth) * right / total, scores)
        by_size = pull.sum(axis=1) + PRICE
        by_size[0] = pull[0].sum() * sizes[0] + values[0] - start
        prior = (values[0] - start) ** 2 / 2 + PRICE * sizes[1:].sum() + 2 * slopes @ slopes
        return prior - worth * np.log(total).sum(), np.r_[
            by_size, sizes * (pull @ logs) + 4 * slopes
        ]

    first = np.r_[min(start, 0), np.zeros(2 * count - 1)]
    bounds = [(start - 8, start + 5)] + [(0, None)] * (count - 1) + [(-2, 2)] * count
    best = minimize(cost, first, jac=True, bounds=bounds, method="L-BFGS-B", tol=1e-7).x
    return Weights(np.r_[np.exp(best[0]), best[1:count]] / spreads, best[count:], middle, limits)
