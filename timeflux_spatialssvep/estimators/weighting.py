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
# The prior precisions of the slopes, and of each length's departure from the power law.
STIFFNESS = (4.0, 8.0)


@dataclass(frozen=True)
class Weights:
    """Each decoder's weight at some lengths, in samples."""

    lengths: np.ndarray
    table: np.ndarray  # (decoders, lengths)

    def at(self, length: float) -> np.ndarray:
        """Return the weights for a window of so many samples."""
        return np.array(
            [np.interp(np.log(length), np.log(self.lengths), row) for row in self.table]
        )


def fit_weights(
    scores: np.ndarray, codes: np.ndarray, lengths: np.ndarray, guess: float | None, worth: float
) -> Weights:
    """Maximise the probability of held-out labels. A weight is close to a power of the length.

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
    count = len(scores)
    if not len(codes):
        return Weights(lengths[-1:], np.eye(count, 1) * (guess or 1) / 2)
    scores = scores - scores.mean(axis=3, keepdims=True)
    spreads = np.sqrt(np.mean(scores**2, axis=(1, 2, 3))) + 1e-12
    scores = scores / spreads[:, None, None, None]
    start = np.log(guess * spreads[0] if guess else 1.5)
    logs, truth = np.log(lengths) - np.log(lengths).mean(), np.eye(scores.shape[3])[codes]
    worth = worth * min(1, 2 / len(lengths))  # Nested windows tell much the same.
    stiffness = np.repeat(STIFFNESS, [count, len(lengths)])

    def unpack(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        slopes, bends = values[count : 2 * count], values[2 * count :]
        return np.r_[np.exp(values[0]), values[1:count]], np.exp(np.outer(slopes, logs) + bends)

    def cost(values: np.ndarray) -> tuple[float, np.ndarray]:
        (sizes, growth), shape = unpack(values), values[count:]
        chances = softmax(np.einsum("dl,dlnc->lnc", sizes[:, None] * growth, scores), axis=2)
        right = (1 - LAPSES) * np.sum(chances * truth, axis=2, keepdims=True)
        total = right + LAPSES / truth.shape[1]
        pull = worth * growth * np.einsum("lnc,dlnc->dl", (chances - truth) * right / total, scores)
        by_size = pull.sum(axis=1) + PRICE
        by_size[0] = pull[0].sum() * sizes[0] + values[0] - start
        by_shape = np.r_[sizes * (pull @ logs), sizes @ pull] + stiffness * shape
        prior = ((values[0] - start) ** 2 + stiffness @ shape**2) / 2 + PRICE * sizes[1:].sum()
        return prior - worth * np.log(total).sum(), np.r_[by_size, by_shape]

    bounds = [(start - 8, start + 5)] + [(0, None)] * (count - 1) + [(-2, 2)] * len(stiffness)
    first = np.r_[max(min(start, 0), start - 8), np.zeros(len(bounds) - 1)]
    sizes, growth = unpack(minimize(cost, first, jac=True, bounds=bounds, tol=1e-7).x)
    return Weights(lengths, (sizes / spreads)[:, None] * growth)
