"""Decoders as nodes."""

import importlib
import inspect
from collections.abc import Hashable
from concurrent.futures import Future
from typing import Annotated, Any

import numpy as np
from pydantic import BaseModel, ConfigDict, Field
from sklearn.pipeline import make_pipeline
from timeflux.core.io import Port

from .. import estimators
from ..estimators.stopping import reweigh
from ..events import REST
from ..frequencies import distinct
from ..paradigms.labels import check_stated
from ..userfiles import suggest
from ._background import in_background
from ._batches import context_of, identity, is_partial, seconds_of
from ._ports import checked
from ._trainable import Batch, Frequencies, Trainable

# How many trials that were decided early are remembered, since their epochs may grow on.
_REMEMBERED = 100


class Step(BaseModel):
    """A scikit-learn step, written as for Timeflux's ML node."""

    model_config = ConfigDict(extra="forbid")

    module: str
    name: str = Field(alias="class")
    args: dict[str, Any] = {}

    def build(self, known: dict[str, Any]) -> Any:
        """Make the estimator, with those of `known` that it takes and was not given."""
        try:
            maker = getattr(importlib.import_module(self.module), self.name)
            taken = inspect.signature(maker).parameters
            return maker(**{k: v for k, v in known.items() if k in taken} | self.args)
        except (ImportError, AttributeError, TypeError) as error:
            raise ValueError(f"steps: cannot make {self.module}.{self.name}: {error}.") from None


class Decoder(Trainable):
    """Turn epochs into selections, with a named decoder or any scikit-learn steps.

    It fits in the background, so the stream never stalls. `fbcca` with a frequency of its own for
    each label is ready at once. Until it is trained, it decides on whole epochs and always selects.

    Parameters
    ----------
    decoder : str
        The name of a decoder. Ignored if `steps` is given.
    steps : list of dict, optional
        Each has `module`, `class` and `args`. The first gets (trials, channels, samples).
        A step that takes `rate` or `frequencies` is given them.
    frequencies : float, list of float or dict, optional
        The flicker in Hz, or each label's, which labels may share. For covert attention, a label
        has a list: the flicker that it attends to, then the others. A named decoder needs this,
        and guesses each label's frequency from a plain list. `steps` always get a plain list.
    positions : dict, optional
        Each target's [x, y] in degrees from its flicker's centre. Neighbours then share strength,
        as do targets in the same place at different frequencies.
    stop : float, optional
        Decide on a growing epoch as soon as this sure, from 0 to 1.
    idle : bool
        Select nothing when the EEG resembles no target.
    adapt : bool
        Follow slow changes of the response while in use.
    idle_label : str, optional
        The label of training epochs with no intent. By default `_rest`, if any has that label.
    event_start_training, event_reset : str
        The labels of the events that start the fit, and that undo it.
    false_selections : float
        How many false selections idle may let through in a minute of flicker.
    prior : bool
        Heed the key `prior` of a trial's marker, which has each target's probability.

    Attributes
    ----------
    i_* : Port
        Epochs to decode, whole or growing.
    i_training_* : Port
        Labelled epochs.
    i_events* : Port
        `training_starts`, `assessment_starts` and `reset`.
    o_events : Port
        `ready` and `assessed` with the cross-validated accuracy, `evidence`, `predict`, `problem`.
    """

    @checked
    def __init__(
        self,
        decoder: str = "auto",
        steps: Annotated[list[Step], Field(min_length=1)] | None = None,
        frequencies: Frequencies | None = None,
        positions: dict[str, tuple[float, float]] | None = None,
        stop: Annotated[float, Field(gt=0, lt=1)] | None = None,
        idle: bool = False,
        adapt: bool = False,
        idle_label: str | None = None,
        event_start_training: str = "training_starts",
        event_reset: str = "reset",
        false_selections: Annotated[float, Field(gt=0)] = 1,
        prior: bool = True,
    ) -> None:
        super().__init__(event_start_training, event_reset)
        self._name, self._steps, self._positions = decoder, steps, positions
        self._frequencies, self._idle_label = frequencies, idle_label
        self._heeds_prior = prior
        if steps and isinstance(frequencies, dict):
            self._frequencies = distinct(frequencies)
        elif positions:
            check_stated(frequencies, [n for n in positions if n != idle_label], "frequencies")
        self._options: dict[str, Any] = {"stop": stop, "idle": idle, "adapt": adapt}
        self._options["false_selections"] = false_selections
        self._assessing: Future[Any] | None = None
        self._lesson: tuple[np.ndarray, estimators.Verdict] | None = None
        self._ticks_to_wait = 0
        self._decided: dict[Hashable, int] = {}
        if steps and not hasattr(self._make(256, []), "predict"):
            raise ValueError("steps: the last must be a classifier.")
        if not steps and decoder not in estimators.DECODERS:
            raise ValueError(f"no decoder '{decoder}'. {suggest(decoder, estimators.DECODERS)}")
        if not steps and frequencies is None:
            raise ValueError("frequencies: give the flicker's, in Hz.")
        self._opening = None if steps else self._summary_untrained()
        self._self_sufficient = self._untrained = self._opening is not None

    def _summary_untrained(self) -> dict[str, Any] | None:
        """Return what `ready` says before any calibration, if the decoder can do without."""
        if self._name != "fbcca" or not self._frequencies:
            return None
        # The stream's rate is not known yet. Any that can hold the flicker gives the same answer.
        selector = self._selector(4 * max(distinct(self._frequencies)), [])
        return None if selector.needs_calibration else selector.summary

    @property
    def busy(self) -> bool:
        """Whether a fit or an assessment is under way."""
        return super().busy or self._assessing is not None

    @property
    def _usable(self) -> bool:
        return self._model is not None or self._untrained

    def _selector(self, rate: float, channels: list[str]) -> estimators.Selector:
        return estimators.Selector(self._make(rate, channels), rate, **self._options)

    def _make(self, rate: float, channels: list[str]) -> Any:
        known: dict[str, Any] = {"rate": rate, "frequencies": self._frequencies}
        if self._steps:
            return make_pipeline(*(step.build(known) for step in self._steps))
        known |= {"channels": channels, "positions": self._positions}
        return estimators.make_decoder(self._name, **known)

    def _fit(self, batch: Batch) -> estimators.Selector:
        idle = REST if self._idle_label is None and REST in batch.y else self._idle_label
        if isinstance(stated := self._frequencies, dict):  # A class may have had no trial.
            labels = dict.fromkeys([*stated, *batch.y.tolist()])
            wanted = [label for label in labels if label in stated or label != idle]
            check_stated(stated, wanted, "frequencies")
        selector = self._selector(batch.rate, batch.channels)
        return selector.fit(batch.X, batch.y, batch.groups, idle, batch.rest, batch.sessions)

    def _forget(self) -> None:
        super()._forget()
        self._assessing, self._opening, self._untrained = None, None, self._self_sufficient

    def _end_fit(self, job: Future[Any]) -> None:
        self._untrained = False  # A fit that fails must not pass for one that has worked.
        super()._end_fit(job)

    def _fitted(self) -> None:
        self._lesson = None
        self._say("ready", **self._model.summary)
        self._warn(self._model.warnings)

    def _assess(self, ports: list[Port]) -> None:
        def job() -> dict[str, Any]:
            batch = Batch.of([port for port in ports if context_of(port)["target"] != REST])
            estimator = self._make(batch.rate, batch.channels)
            return estimators.assess(estimator, batch.X, batch.y, batch.groups)

        self._assessing = self._assessing or in_background(job)

    def update(self) -> None:
        self._ticks_to_wait -= 1
        if self._ticks_to_wait <= 0:
            self._learn()
        super().update()
        if self._opening:
            self._say("ready", **self._opening)
            self.logger.info("Decoder ready: fbcca needs no calibration. %s", self._limits() or "")
            self._opening = None
        if self._assessing and self._assessing.done():
            job, self._assessing = self._assessing, None
            # A failure is reported by the fit proper. A late estimate would hide the true one.
            if not job.exception() and self._model is None:
                self._say("assessed", **job.result())

    def _limits(self) -> str | None:
        """Say which of the options that are on need a calibration."""
        asked = [name for name in ("stop", "idle", "adapt") if self._options[name]]
        if not asked:
            return None
        return (
            f"Until it is calibrated, fbcca does not heed {' or '.join(asked)}: it waits for the "
            "whole window, and always selects."
        )

    def _selector_for(self, port: Port) -> estimators.Selector:
        if self._model is not None:
            return self._model
        if not port.meta.get("rate"):
            raise ValueError("the epoch has no `rate` in its meta")
        if limits := self._limits():
            self._warn({"uncalibrated": limits})
        return self._selector(port.meta["rate"], list(map(str, port.data.columns)))

    def _prior_of(self, port: Port) -> dict[str, float] | None:
        """A lab's marker may have a `prior` that means something else, and so names no target."""
        prior = context_of(port).get("prior")
        if not (self._heeds_prior and self._model is not None and isinstance(prior, dict)):
            return None
        return prior if prior.keys() & self._model.summary["labels"] else None

    def _apply(self, port: Port) -> None:
        self._learn()
        trial, final = context_of(port).get("trial"), not is_partial(port)
        key, samples = identity(port), len(port.data)
        if samples > self._decided.pop(key, samples):  # The epoch grew on after the decision.
            if not final:
                self._decided[key] = samples
            return
        if not final and (self._options["stop"] is None or self._model is None):
            return
        x = port.data.to_numpy(dtype=float).T
        prior, seconds = self._prior_of(port), seconds_of(port)
        verdict = self._selector_for(port).update(x, final, prior)
        self._say("evidence", trial=trial, probabilities=verdict.probabilities, seconds=seconds)
        if verdict.decided:
            if not final:
                self._decided = dict([*self._decided.items(), (key, samples)][-_REMEMBERED:])
            about: dict[str, Any] = {"result": verdict.label, "confidence": verdict.confidence}
            about["epoch"] = port.meta.get("epoch", {}).get("number")
            if prior:  # The recording is to show what the EEG said, apart from what was expected.
                undone = {label: 1 / prior[label] for label in verdict.probabilities}
                evidence = reweigh(verdict.probabilities, undone)
                about["evidence"] = {label: float(f"{p:.4g}") for label, p in evidence.items()}
            self._say("predict", trial=trial, **about, seconds=seconds)
            self._lesson, self._ticks_to_wait = (x, verdict), 10

    def _learn(self) -> None:
        """Adapt to the last decided trial. It waits some ticks, so that the feedback goes first."""
        lesson, self._lesson = self._lesson, None
        if not lesson or self._model is None:
            return
        try:
            self._model.learn(*lesson)
            self._warn(self._model.warnings)
        except Exception as error:
            self._warn(
                {"adaptation": f"The decoder could not adapt ({error}). It goes on as it is."}
            )
