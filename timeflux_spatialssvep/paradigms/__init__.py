"""What is shown, in which order, and the rules of each app."""

from ..events import Event
from .description import Filters, Paradigm
from .loading import load_paradigm
from .rules import Rules

__all__ = ["Event", "Filters", "Paradigm", "Rules", "load_paradigm"]
