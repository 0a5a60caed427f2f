"""Chunk-wise filters, clocks and epoching, on plain arrays."""

from .offline import Cut, cut_epochs

__all__ = ["Cut", "cut_epochs"]
