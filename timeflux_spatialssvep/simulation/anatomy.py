"""One person's sources, as the electrodes see them on one day."""

import functools
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from .background import PATCHES, background_dipoles
from .cortex import HARMONICS, grow_cortex
from .head import EOG, RADIUS, electrodes, eye_field, lead_field, unit


class Anatomy(NamedTuple):
    """Potentials at the sensors, which are the first axis of each field."""

    channels: tuple[str, ...]
    sensors: np.ndarray
    visual: np.ndarray  # (sensors, areas, patches)
    delays: np.ndarray  # (areas, patches), s after V1's latency
    tuning: np.ndarray  # (areas, harmonics)
    patches: np.ndarray
    rhythms: np.ndarray
    eyes: np.ndarray

    def pattern(self, driven: np.ndarray, frequency: float) -> np.ndarray:
        """Return the complex topographies (sensors, areas, harmonics) of the driven patches."""
        phases = np.exp(-2j * np.pi * frequency * self.delays[..., None] * HARMONICS)
        sources = driven[:, None] * phases * self.tuning[:, None]
        field = self.visual.swapaxes(0, 1)
        return (field @ sources.real + 1j * (field @ sources.imag)).swapaxes(0, 1)


@functools.lru_cache(maxsize=16)
def build_anatomy(seed: int, session: int, topography: float, wanted: tuple[str, ...]) -> Anatomy:
    """Build the person `seed` on the day `session`, with the electrodes `wanted` as well.

    From day to day the cap sits about 3 mm differently. A `topography` of 1 slips it by 15 mm
    more, and changes the areas' shares of the response by about 40%.
    """
    person, day, change = (np.random.default_rng([seed, *key]) for key in ([1], [2, session], [3]))
    cortex = grow_cortex(person)
    places, moments = background_dipoles(person)
    cap = electrodes(wanted)
    nominal = np.array(list(cap.values()))
    slip = day.normal(0, 0.0015, 3) + 0.015 * topography * unit(change.normal(0, [1, 0.3, 1]))
    sensors = Rotation.from_rotvec(slip / RADIUS).apply(nominal)
    shares = np.exp(day.normal(0, 0.05, 3) + 0.4 * topography * change.permutation([-1, 0, 1]))

    places = np.concatenate([places, cortex.places.reshape(-1, 3)])
    field = lead_field(sensors, places, np.concatenate([moments, cortex.moments.reshape(-1, 3)]))
    patches, rhythms, visual = np.split(field, [PATCHES, len(moments)], axis=1)
    rhythms = 3.5 * rhythms / np.abs(rhythms).max(axis=0)
    rhythms[-len(EOG) :] *= 0.3
    return Anatomy(
        channels=tuple(cap),
        sensors=nominal,
        visual=visual.reshape(len(cap), *cortex.delays.shape).copy(),
        delays=cortex.delays + day.normal(0, 0.0005),
        tuning=cortex.tuning * shares[:, None],
        patches=patches,
        rhythms=rhythms,
        eyes=eye_field(nominal),
    )
