"""Scikit-learn estimators on epochs of shape (trials, channels, samples)."""

from .cca import CCAFilterBank
from .linear import LDA
from .registry import DECODERS, make_decoder
from .selector import STEP, Selector, Verdict, assess

__all__ = [
    "DECODERS",
    "LDA",
    "STEP",
    "CCAFilterBank",
    "Selector",
    "Verdict",
    "assess",
    "make_decoder",
]
