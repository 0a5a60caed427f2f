"""What is shown, in which order, and the rules of each app."""

from .description import Filters, Paradigm
from .loading import load_paradigm

__all__ = ["Filters", "Paradigm", "load_paradigm"]
