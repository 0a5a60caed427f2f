"""Which frequency each class was given by a decoder that was not told."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..estimators.coding import Coding, CodingEvidence, close_guess
from .trials import Trials


def guess(train: Trials, decoder: str, idle: str | None) -> Coding | None:
    """Return the guess that this decoder makes from these trials, if it makes any."""
    if train.label_frequencies or not getattr(train.decoder(decoder), "needs_coding", False):
        return None
    labels, codes = np.unique(train.labels, return_inverse=True)
    X = train.epochs.astype(float)
    coding = CodingEvidence(X, codes, labels, train.rate, train.frequencies, idle).coding()
    return coding if coding.guessed else None


def sum_up(
    guesses: Sequence[Coding], classes: Sequence[str]
) -> tuple[dict[str, float | None], list[str]]:
    """Return each class's commonest frequency over the fits, and a warning if any is in doubt."""
    votes = {
        label: Counter(coding.get(label) for coding in guesses if label in coding.labels)
        for label in classes
    }
    taken = {label: each.most_common(1)[0][0] for label, each in votes.items() if each}
    close = {label for coding in guesses for label in coding.doubtful}
    doubtful = [label for label in taken if label in close or len(votes[label]) > 1]
    return taken, [close_guess(doubtful, taken)] if doubtful else []
