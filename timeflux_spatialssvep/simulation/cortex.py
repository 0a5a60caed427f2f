"""Retinotopic V1, V2 and V3: which dipoles a flicker drives, and how.

Each area maps the visual field once, onto the opposite hemisphere and upside down, with the fovea
magnified at the occipital pole. V1 lines the calcarine sulcus. V2 runs on along the medial wall
and V3 turns outward, each mirroring the map before it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..paradigms.description import Stimulus
from .head import unit

HARMONICS, AREAS = np.arange(1, 5), 3

_RINGS, _WEDGES, _FINE = 14, 24, 4
_FOVEA, _EDGE = 0.75, 60.0  # degrees: magnification is 1 / (eccentricity + _FOVEA), out to _EDGE
_BAND = (2.0, 30.0)  # degrees of eccentricity between which the cortex follows flicker best
_SUPPRESSION = 0.9  # share of the cortex whose activity halves the response of each patch
_LUMINANCE = {"white": 1.0, "green": 0.7, "red": 0.3, "blue": 0.3}


def _field(rings: int, wedges: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the centres of patches of equal cortical size: place along the map, and x + iy."""
    along = (np.arange(rings)[:, None] + 0.5) / rings + np.zeros(wedges)
    eccentricity = _FOVEA * ((1 + _EDGE / _FOVEA) ** along - 1)
    return along, eccentricity * np.exp(2j * np.pi * (np.arange(wedges) + 0.5) / wedges)


_ALONG, _PATCHES = (each.ravel() for each in _field(_RINGS, _WEDGES))
_POINTS = _field(_RINGS * _FINE, _WEDGES * _FINE)[1]
_BLUR = 0.08 * (np.abs(_POINTS) + _FOVEA)
# Near the fovea the rings are short, so its patches hold less cortex.
_SIZES = np.abs(_PATCHES) / (np.abs(_PATCHES) + _FOVEA)
_SIZES /= _SIZES.sum()


class Cortex(NamedTuple):
    """Dipoles, each (areas, patches, ...), and how strongly each area carries each harmonic."""

    places: np.ndarray
    moments: np.ndarray
    delays: np.ndarray
    tuning: np.ndarray


def grow_cortex(rng: np.random.Generator) -> Cortex:
    """Return one person's areas, with folds, sizes and delays of their own."""
    side = np.where(_PATCHES.real > 0, -1, 1)
    bank = np.where(_PATCHES.imag > 0, -1, 1)
    polar = np.arcsin(np.abs(_PATCHES.imag) / np.abs(_PATCHES)) / (np.pi / 2)
    across = np.stack([polar, 2 - polar, 2 + polar])

    # The cross-section, from the floor of the sulcus (0) to the far edge of V3 (3).
    steps = np.linspace(0, 3, 61)
    turns = np.interp(steps, [0, 0.3, 0.7, 1.1, 1.8, 2.6], [90, 170, 170, 90, 80, 10])
    heading = np.exp(1j * np.radians(turns))
    section = np.interp(across, steps, 0.014 + 0.0007 * np.cumsum(heading))
    normal = 1j * np.interp(across, steps, heading)

    pole = np.exp(-((_ALONG / 0.35) ** 2))  # the fovea wraps onto the outer surface
    ahead = np.broadcast_to(-0.076 + 0.042 * _ALONG**1.5, across.shape)
    height = bank * section.imag - 0.004 + 0.015 * _ALONG
    places = np.stack([side * (section.real + 0.008 * pole), ahead, height], axis=-1)
    normals = np.stack([side * normal.real, 0 * ahead, bank * normal.imag], axis=-1)
    normals += pole[:, None] * (1.5 * unit(places) - 0.7 * normals)

    # Later areas lag V1, and the fovea lags the periphery.
    delays = rng.normal([[0.0], [0.009], [0.016]], 0.003) + rng.normal(0.01, 0.002) * (1 - _ALONG)
    sheet = np.stack([np.broadcast_to(5 * _ALONG, across.shape), bank * across], axis=-1)
    for half in (side < 0, side > 0):
        places[:, half] += rng.normal(0, [0.002, 0.002, 0.005])
        waves = np.cos(sheet[:, half] @ rng.normal(0, 1.5, (2, 12)) + rng.uniform(0, 7, 12))
        normals[:, half] += waves @ rng.normal(0, 0.2, (12, 3))
        delays[:, half] += waves @ rng.normal(0, 0.002, 12)

    strength = np.array([[1], [0.7], [0.6]]) * rng.lognormal(0, 0.2, (3, 1))
    eccentricity = np.abs(_PATCHES)
    strength = strength * _SIZES / (1 + _BAND[0] / eccentricity + (eccentricity / _BAND[1]) ** 3)
    tuning = rng.lognormal(0, 0.2, (3, len(HARMONICS)))
    return Cortex(places, unit(normals) * strength[..., None], delays, tuning)


def excitation(
    stimulus: Stimulus, gaze: complex | None, holes: Sequence[complex] = (), hole: float = 0
) -> np.ndarray:
    """Return how much each patch is driven while the eyes are on `gaze`, as x + iy degrees.

    Still discs of width `hole` cover the flicker at `holes`. With `gaze` None the lids are shut,
    and spread a little of the light over the whole retina.
    """
    if gaze is None:
        return np.full(len(_PATCHES), 1e-5 * stimulus.size**2)

    def within(distance: np.ndarray, width: float, blur: np.ndarray = _BLUR) -> np.ndarray:
        return np.clip(0.5 + (width / 2 - distance) / blur, 0, 1)

    offset = _POINTS + (gaze - complex(stimulus.x, stimulus.y))
    if stimulus.shape == "square":
        lit = within(np.maximum(np.abs(offset.real), np.abs(offset.imag)), stimulus.size)
    else:
        lit = within(np.abs(offset), stimulus.size)
    if stimulus.shape == "dots":
        lit *= 1 - within(np.abs(offset), stimulus.inner)
    shown = lit > 0  # Few points are, when the patches are small and many.
    distances = np.abs(_POINTS[shown] + (gaze - np.array(holes, complex))[:, None])
    lit[shown] *= np.prod(1 - within(distances, hole, _BLUR[shown]), axis=0)
    lit = lit.reshape(_RINGS, _FINE, _WEDGES, _FINE).mean(axis=(1, 3)).ravel()
    return lit / (1 + lit @ _SIZES / _SUPPRESSION)


def spectrum(stimulus: Stimulus, contrast: float) -> np.ndarray:
    """Return the complex response at each harmonic, before any delay.

    The cortex answers both the rise and, more weakly, the fall of the light. That makes even
    harmonics where the light has none. It saturates with contrast, and is tuned to about 13 Hz,
    with little left above 50 Hz.
    """
    light = contrast * stimulus.contrast * _LUMINANCE[stimulus.color]
    if stimulus.shape == "dots":
        area = max(stimulus.size**2 - stimulus.inner**2, stimulus.dot_size**2)
        light *= min(1, stimulus.dots * stimulus.dot_size**2 / area) ** 0.25
    duty = 0.5 if stimulus.waveform == "sine" else stimulus.duty
    edges = 1 - 0.15 * np.exp(-2j * np.pi * HARMONICS * duty)
    if stimulus.waveform == "sine":
        edges *= np.pi / 4 / np.sqrt(HARMONICS)
    relative = HARMONICS * stimulus.frequency / 13
    tuned = 2 * relative / (1 + relative**2.3) / (1 + (relative / 3.6) ** 6)
    return 1.3 * light / (light + 0.3) * edges * tuned
