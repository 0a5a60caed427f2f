"""A simulated participant, live or as a recording."""

from .participant import Participant
from .recordings import simulate, simulate_calibration

__all__ = ["Participant", "simulate", "simulate_calibration"]
