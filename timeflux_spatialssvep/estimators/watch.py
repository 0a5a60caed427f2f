"""What surrounds a decoder in use: bad channels, idleness, and changes since the calibration."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft, ndimage
from scipy.special import expit

from ._base import centre, class_sums, whitener
from .blend import Blend, Calibrated
from .likelihood import Likelihood
from .responses import log_sum
from .tracking import Tracker, presence

# Log-odds against a selection beforehand. Noise alone seldom overcomes them, however often tried.
RELUCTANCE = 1.5
CHANGED = 0.35  # a share of the topographies' size


class Watch:
    """Scores epochs with a fitted blend, and keeps a likelihood model beside it as a lookout."""

    def __init__(
        self,
        blend: Blend,
        rate: float,
        X: np.ndarray,
        y: ArrayLike,
        groups: ArrayLike | None,
        gate: bool,
        adapt: bool,
    ) -> None:
        self._blend, self._rate, self._gate, self._adapt = blend, rate, gate, adapt
        names = _parameter(blend, "channels")
        known = np.shape(names) == X.shape[1:2]
        self._names = (
            [str(name) for name in names]
            if known
            else [f"number {n + 1}" for n in range(X.shape[1])]
        )
        self._bad: deque[np.ndarray] = deque(maxlen=3)

        lookout = next(iter(blend.members_.values()))
        self._inside, self._solo = isinstance(lookout, Likelihood), blend
        if not isinstance(lookout, Likelihood):
            frequencies = _parameter(blend, "frequencies")
            lookout = Likelihood(rate, _flicker(X, y, rate) if frequencies is None else frequencies)
            if adapt or gate:
                self._solo = Calibrated(lookout, rate).fit(X, y, groups)
                (lookout,) = self._solo.members_.values()
            else:
                lookout.fit(X, y)
        self._model = lookout.model_
        self._tracker = Tracker(self._model)
        held_out = self._solo.held_out_
        weak = log_sum(held_out) - np.log(held_out.shape[1]) < RELUCTANCE + 0.5
        self._missed = float(weak.mean()) if gate and len(weak) else 0.0

    def weigh(self, x: np.ndarray) -> tuple[np.ndarray, float] | None:
        """Return the classes' log-probabilities, less a constant, and the chance of any intent.

        Return None for an epoch with no signal.
        """
        bad = self._blend.repair_.find(x)
        if bad.all():
            return None
        X = self._blend.repair_.apply(x, bad)[None]
        if not (self._adapt or self._gate):
            return self._blend.mix(X)[0], 1.0
        tracker, spectra = self._tracker, self._model.meter.measure(X)
        model, prior = (
            (tracker.model, tracker.prior) if self._adapt else (self._model, self._model.prior)
        )
        own = model.scores(spectra, prior)
        if self._adapt and tracker.change > CHANGED and model.meter.coding.shared:
            scores = self._solo.solo_.at(X.shape[2])[0] * own  # The other decoders are out of date.
        else:
            if self._adapt and tracker.delay:
                X = ndimage.shift(X, (0, 0, -tracker.delay * self._rate), mode="mirror")
            scores = self._blend.mix(X, own if self._inside else None)
        odds = presence(model, spectra, prior)[0] - RELUCTANCE if self._gate else np.inf
        return scores[0], float(expit(odds))

    def learn(self, x: np.ndarray) -> None:
        """Take in a finished trial."""
        bad = self._blend.repair_.find(x)
        self._bad.append(bad)
        if not bad.all():
            self._tracker.learn(self._model.meter.measure(self._blend.repair_.apply(x, bad)[None]))

    @property
    def warnings(self) -> dict[str, str]:
        """What is wrong now, and what to do."""
        texts = {}
        # A single trial's burst of muscle is repaired, but is not worth a warning.
        bad = np.flatnonzero(np.sum([np.zeros(len(self._names)), *self._bad], axis=0) >= 2)
        if len(bad) == len(self._names):
            texts["channel"] = "The EEG is flat, or its unit has changed. Check the amplifier."
        elif len(bad):
            texts["channel"] = (
                f"Flat or noisy since the calibration: channel "
                f"{', '.join(self._names[n] for n in bad)}. The other channels stand in. "
                "Check the electrode."
            )
        remedy = "The decoder is following it" if self._adapt else "Turn adaptation on"
        if abs(delay := self._tracker.delay) >= max(0.005, 2 * self._model.jitter):
            texts["latency"] = (
                f"The response comes {'later' if delay > 0 else 'earlier'} than in the "
                f"calibration, as on another screen. {remedy}; if errors grow, calibrate again."
            )
        if self._tracker.change > CHANGED:
            texts["topography"] = (
                "The response's pattern on the scalp has changed since the calibration. "
                f"{remedy}; if errors grow, check the cap and calibrate again."
            )
        if self._missed > 0.2:
            texts["idle"] = (
                f"In {self._missed:.0%} of the calibration, the response was too weak to tell from "
                "rest, so many selections will be missed. Check the electrodes at the back of the "
                "head, lengthen the window, or turn the idle state off."
            )
        return texts


def _parameter(estimator: Any, name: str) -> Any:
    """Return a parameter of the estimator or of any step in it, or None."""
    found = (value for key, value in estimator.get_params().items() if key.split("__")[-1] == name)
    return next((value for value in found if value is not None), None)


def _flicker(X: np.ndarray, y: ArrayLike, rate: float) -> float:
    """Find the flicker frequency, for an estimator that does not state it.

    It is the one whose first harmonics repeat best from trial to trial.
    """
    codes = np.unique(np.asarray(y), return_inverse=True)[1]
    X = centre(np.diff(X))
    X = whitener((X @ X.swapaxes(1, 2)).mean(axis=0)).T @ X
    size = max(round(20 * rate), X.shape[2])
    locked = sum(abs(fft.rfft(each, size)) ** 2 for each in class_sums(X, codes, codes.max() + 1))
    total = sum(abs(fft.rfft(x, size)) ** 2 for x in X)
    strength = np.log(np.mean(locked / (total + 1e-100), axis=0) + 1e-100).clip(0)
    strength = np.pad(strength, (0, 2 * len(strength)))
    bins = np.arange(round(3 * size / rate), round(min(60, 0.45 * rate) * size / rate))
    best = np.argmax(strength[bins] + 0.7 * strength[2 * bins] + 0.5 * strength[3 * bins])
    return float(bins[best] * rate / size)
