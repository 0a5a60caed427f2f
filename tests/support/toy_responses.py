"""A small model of epochs for the estimators' tests, which owes nothing to the simulator."""

import numpy as np
from scipy import signal

from timeflux_spatialssvep.estimators import make_decoder

RATE = 128
CHANNELS = ["PO7", "O1", "Oz", "O2", "PO8", "Pz", "P3", "P4"]
POSITIONS = {"a": (2, 0), "b": (0, 2), "c": (-5, 0), "d": (0, -5)}


class Person:
    """Three sources, each target with its own mix of them, in coloured and correlated noise."""

    def __init__(self, seed=0, frequencies=(15,), labels="abcd", strength=0.3):
        self.rng = rng = np.random.default_rng(seed)
        self.frequencies, self.labels = list(frequencies), np.array(list(labels))
        self.sources = rng.normal(size=(8, 3))
        self.mixing = np.eye(8) + 0.4 * rng.normal(size=(8, 8))
        shape = (len(labels), len(frequencies), 2, 3)
        own = rng.normal(size=shape) + 1j * rng.normal(size=shape)
        self.mixes = strength * (0.6 * own + 0.7)
        if len(frequencies) > 1:  # Each target has a frequency.
            self.mixes *= np.eye(len(labels), len(frequencies))[..., None, None]

    def epochs(self, rounds, seconds=1.5, gain=1.0, latency=0.0, jitter=0.0, only=None):
        """Return X and y."""
        codes = np.tile(np.arange(len(self.labels)) if only is None else only, rounds)
        samples = round(seconds * RATE)
        delays = latency + jitter * self.rng.normal(size=(len(codes), 1, 1, 1))
        lines = np.outer(self.frequencies, [1, 2])[..., None]
        waves = np.exp(2j * np.pi * lines * (np.arange(samples) / RATE - delays))
        response = self.sources @ np.einsum("nfhs,nfht->nst", self.mixes[codes], waves).real
        white = self.rng.normal(size=(len(codes), 8, samples))
        noise = self.mixing @ signal.lfilter([1], [1, -0.8], white) + 0.5 * white[:, ::-1]
        return gain * response + noise, self.labels[codes]

    def decoder(self, name):
        """Return an unfitted decoder for this person."""
        return make_decoder(
            name, rate=RATE, frequencies=self.frequencies, channels=CHANNELS, positions=POSITIONS
        )
