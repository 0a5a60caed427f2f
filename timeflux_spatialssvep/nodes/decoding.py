"""Decoders as nodes."""

import importlib
import inspect
from collections.abc import Hashable
from concurrent.futures import Future
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from timeflux.core.io import Port

from .. import estimators
from ..userfiles import suggest
from ._background import in_background
from ._batches import Epoch, context_of, identity, is_partial, onset_of, train_next, write_epochs
from ._node import EpochNode
from ._ports import checked
from ._trainable import Batch, Trainable

Hertz = Annotated[float, Field(gt=0)]
Frequencies = Hertz | Annotated[list[Hertz], Field(min_length=1)]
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

    It fits in the background, so the stream never stalls.

    Parameters
    ----------
    decoder : str
        The name of a decoder. Ignored if `steps` is given.
    steps : list of dict, optional
        Each has `module`, `class` and `args`. The first gets (trials, channels, samples).
        A step that takes `rate` or `frequencies` is given them.
    frequencies : float or list of float, optional
        The flicker, in Hz. A named decoder needs it.
    positions : dict, optional
        Each target's [x, y] in degrees, so that neighbours can share strength.
    stop : float, optional
        Decide on a growing epoch as soon as this sure, from 0 to 1.
    idle : bool
        Select nothing when the EEG resembles no target.
    adapt : bool
        Follow slow changes of the response while in use.
    idle_label : str, optional
        The label of training epochs with no intent.
    event_start_training, event_reset : str
        The labels of the events that start the fit, and that undo it.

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
    ) -> None:
        super().__init__(event_start_training, event_reset)
        self._name, self._steps, self._positions = decoder, steps, positions
        self._frequencies, self._idle_label = frequencies, idle_label
        self._options: dict[str, Any] = {"stop": stop, "idle": idle, "adapt": adapt}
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

    def _make(self, rate: float, channels: list[str]) -> Any:
        known: dict[str, Any] = {"rate": rate, "frequencies": self._frequencies}
        if self._steps:
            return make_pipeline(*(step.build(known) for step in self._steps))
        known |= {"channels": channels, "positions": self._positions}
        return estimators.make_decoder(self._name, **known)

    def _fit(self, batch: Batch) -> estimators.Selector:
        estimator = self._make(batch.rate, batch.channels)
        selector = estimators.Selector(estimator, batch.rate, **self._options)
        return selector.fit(batch.X, batch.y, batch.groups, self._idle_label)

    def _forget(self) -> None:
        super()._forget()
        self._assessing = None

    def _fitted(self) -> None:
        self._lesson = None
        self._say("ready", **self._model.summary)
        self._warn(self._model.warnings)

    def _assess(self, ports: list[Port]) -> None:
        def job() -> dict[str, Any]:
            batch = Batch.of(ports)
            estimator = self._make(batch.rate, batch.channels)
            return estimators.assess(estimator, batch.X, batch.y, batch.groups)

        self._assessing = self._assessing or in_background(job)

    def update(self) -> None:
        self._ticks_to_wait -= 1
        if self._ticks_to_wait <= 0:
            self._learn()
        super().update()
        if self._assessing and self._assessing.done():
            job, self._assessing = self._assessing, None
            # A failure is reported by the fit proper. A late estimate would hide the true one.
            if not job.exception() and self._model is None:
                self._say("assessed", **job.result())

    def _apply(self, port: Port) -> None:
        self._learn()
        trial, final = context_of(port).get("trial"), not is_partial(port)
        key, samples = identity(port), len(port.data)
        if samples > self._decided.pop(key, samples):  # The epoch grew on after the decision.
            if not final:
                self._decided[key] = samples
            return
        if not final and self._options["stop"] is None:
            return
        x = port.data.to_numpy(dtype=float).T
        verdict, seconds = self._model.update(x, final), _seconds(port)
        self._say("evidence", trial=trial, probabilities=verdict.probabilities, seconds=seconds)
        if verdict.decided:
            if not final:
                self._decided = dict([*self._decided.items(), (key, samples)][-_REMEMBERED:])
            about = {"result": verdict.label, "confidence": verdict.confidence}
            about["epoch"] = port.meta.get("epoch", {}).get("number")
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


class CCAFilterBank(Trainable, EpochNode):
    """Turn epochs into canonical correlations, with one set of filters for each class.

    It fits on the training batch, and hands the transformed batch on to a classifier node.

    Parameters
    ----------
    frequencies : float or list of float
        The flicker, in Hz.
    harmonics : int
        How many harmonics the reference holds.
    bands : list of [low, high], optional
        Sub-bands in Hz, each with filters of its own.
    event_start_training, event_reset : str
        The labels of the events that start the fit, and that undo it.

    Attributes
    ----------
    i_* : Port
        Epochs. Growing ones are ignored.
    i_training_* : Port
        Labelled epochs.
    i_events* : Port
        `training_starts` and `reset`.
    o_* : Port
        One row of features for each epoch.
    o_training_* : Port
        The batch's features.
    o_events : Port
        `training_starts` with that batch, and `problem`.
    """

    @checked
    def __init__(
        self,
        frequencies: Frequencies,
        harmonics: Annotated[int, Field(ge=1, le=10)] = 3,
        bands: Annotated[list[tuple[Hertz, Hertz]], Field(min_length=1)] | None = None,
        event_start_training: str = "training_starts",
        event_reset: str = "reset",
    ) -> None:
        super().__init__(event_start_training, event_reset)
        if any(low >= high for low, high in bands or ()):
            raise ValueError(f"bands must each be [low, high], not {bands}.")
        self._options = (frequencies, harmonics, bands)
        self._ready: list[Epoch] = []

    def _fit(self, batch: Batch) -> tuple[Any, list[Epoch]]:
        unfitted = estimators.CCAFilterBank(batch.rate, *self._options)
        bank = clone(unfitted).fit(batch.X, batch.y)
        rows = map(_features, bank.transform(batch.X), batch.ports)
        # These features have seen their labels. To cross-validate, the classifier must refit.
        source = {"source": (unfitted, batch.X)}
        return bank, [(row, meta | source) for row, meta in rows]

    def _fitted(self) -> None:
        self._model, batch = self._model
        train_next(self, batch)

    def _apply(self, port: Port) -> None:
        if not is_partial(port):
            values = self._model.transform(port.data.to_numpy(dtype=float).T[None])[0]
            self._ready.append(_features(values, port))

    def update(self) -> None:
        super().update()
        write_epochs(self, "o", self._ready)
        self._ready = []


class LDA(Trainable):
    """Classify rows of features by linear discriminant analysis.

    After `CCAFilterBank` it reports a cross-validated accuracy, for which it refits both. After
    another node it reports none, since the features may have seen their labels.

    Parameters
    ----------
    shrinkage : float or "auto", optional
        From 0 to 1, or `auto` for Ledoit and Wolf's estimate. Plain LDA without it.
    event_start_training, event_reset : str
        The labels of the events that start the fit, and that undo it.

    Attributes
    ----------
    i_* : Port
        The features of each epoch.
    i_training_* : Port
        Labelled features.
    i_events* : Port
        `training_starts` and `reset`.
    o_events : Port
        `ready`, `predict` and `problem`.
    """

    @checked
    def __init__(
        self,
        shrinkage: Annotated[float, Field(ge=0, le=1)] | Literal["auto"] | None = None,
        event_start_training: str = "training_starts",
        event_reset: str = "reset",
    ) -> None:
        super().__init__(event_start_training, event_reset)
        self._unfitted = estimators.LDA(shrinkage)

    def _fit(self, batch: Batch) -> tuple[Any, dict[str, Any]]:
        summary: dict[str, Any] = {"accuracy": None}
        if source := batch.ports[0].meta.get("source"):
            chain = make_pipeline(source[0], self._unfitted)
            summary = estimators.assess(chain, source[1], batch.y, batch.groups)
        return clone(self._unfitted).fit(batch.X.reshape(len(batch.X), -1), batch.y), summary

    def _fitted(self) -> None:
        self._model, summary = self._model
        self._say("ready", **summary)

    def _apply(self, port: Port) -> None:
        chances = self._model.predict_proba(port.data.to_numpy(dtype=float).T.reshape(1, -1))[0]
        about = {"result": str(self._model.classes_[chances.argmax()]), "confidence": chances.max()}
        self._say("predict", trial=context_of(port).get("trial"), **about, seconds=_seconds(port))


def _features(values: np.ndarray, port: Port) -> Epoch:
    return pd.DataFrame(values[None], port.data.index[-1:]), dict(port.meta)


def _seconds(port: Port) -> float:
    """Return the time from the marker to the end of the epoch's last sample."""
    span = (port.data.index[-1] - onset_of(port)).total_seconds()
    return round(span + 1 / port.meta["rate"], 4) if port.meta.get("rate") else span
