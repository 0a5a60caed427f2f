"""Decoders by name."""

from collections.abc import Mapping, Sequence
from typing import Any

from sklearn.pipeline import make_pipeline

from ._base import Frequencies, check_frequencies
from .cca import CCAFilterBank
from .linear import LDA, LinearSVM

DECODERS = {
    "auto": "the best choice for the calibration at hand",
    "cca-lda": "CCA with plain LDA (Maye 2017)",
    "cca-shrinkage": "CCA with shrinkage LDA",
    "cca-svm": "CCA with a linear SVM (Chen 2019)",
}


def make_decoder(
    name: str,
    *,
    rate: float,
    frequencies: Frequencies,
    channels: Sequence[str] | None = None,
    positions: Mapping[str, tuple[float, float]] | None = None,
) -> Any:
    """Return the unfitted scikit-learn classifier of that name."""
    if name not in DECODERS:
        raise ValueError(f"There is no decoder '{name}'. Choose from: {', '.join(DECODERS)}.")
    check_frequencies(rate, frequencies)
    last = {"cca-lda": LDA(), "cca-svm": LinearSVM()}.get(name, LDA("auto"))
    return make_pipeline(CCAFilterBank(rate, frequencies), last)
