"""Spatially coded SSVEP brain-computer interfaces for Timeflux."""

__version__ = "0.2.0"
