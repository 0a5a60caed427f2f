"""What the decoding nodes share: fit in the background, then apply."""

from collections import deque
from concurrent.futures import Future
from typing import Any, NamedTuple

import numpy as np
from timeflux.core.io import Port
from timeflux.core.node import Node

from .. import clock
from ..events import Event
from ._background import in_background
from ._batches import context_of
from ._ports import read_epochs, read_events, write_events
from ._signals import Problems

# Epochs that may wait for a fit to end.
BACKLOG = 5000


class Batch(NamedTuple):
    """Training epochs as (trials, channels, samples), with the ports that they came on."""

    X: np.ndarray
    y: np.ndarray
    groups: np.ndarray
    rate: float
    channels: list[str]
    ports: list[Port]

    @classmethod
    def of(cls, ports: list[Port]) -> "Batch":
        """Stack epochs, or raise ValueError."""
        if not ports:
            raise ValueError("no labelled epochs have come on the training ports")
        if len({port.data.shape for port in ports}) > 1:
            raise ValueError("the training epochs differ in length or channels")
        contexts = [context_of(port) for port in ports]
        if any(context.get("target") is None for context in contexts):
            raise ValueError("a training epoch has no `target` in its marker")
        if not ports[0].meta.get("rate"):
            raise ValueError("the training epochs have no `rate` in their meta")
        return cls(
            np.stack([port.data.to_numpy(dtype=float).T for port in ports]),
            np.array([str(context["target"]) for context in contexts]),
            np.array([context.get("trial", -number) for number, context in enumerate(contexts)]),
            ports[0].meta["rate"],
            [str(name) for name in ports[0].data.columns],
            ports,
        )


class Trainable(Node):
    """Gathers `i_training_*`, fits on `training_starts`, and forgets on `reset`.

    Epochs that arrive during a fit wait for it.
    """

    def __init__(self) -> None:
        self._model: Any = None
        self._training: list[Port] = []
        self._fitting: Future[Any] | None = None
        self._waiting: deque[Port] = deque(maxlen=BACKLOG)
        self._problems = Problems(self)
        self._warnings: set[str] = set()

    @property
    def busy(self) -> bool:
        """Whether a fit is under way."""
        return self._fitting is not None

    def _fit(self, batch: Batch) -> Any:
        raise NotImplementedError

    def _fitted(self) -> None:
        raise NotImplementedError

    def _apply(self, port: Port) -> None:
        raise NotImplementedError

    def _assess(self, ports: list[Port]) -> None:
        """Estimate the accuracy of a calibration under way, if this node can."""

    def update(self) -> None:
        labels = {event.label for event in read_events(self)}
        batch = [_held(port) for port in read_epochs(self, "i_training")]
        if "reset" in labels:
            self._model, self._fitting, self._training = None, None, []
            self._warn({})
        if "assessment_starts" in labels:
            self._assess(batch)
        else:
            self._training += batch
        if "training_starts" in labels:
            ports, self._training, self._model = self._training, [], None
            self._fitting = in_background(lambda: self._fit(Batch.of(ports)))
        if self._fitting and self._fitting.done():
            self._end_fit(self._fitting)
        if self._model is not None or self._fitting:
            self._waiting.extend(_held(port) for port in read_epochs(self))
        while self._waiting and self._model is not None:
            port = self._waiting.popleft()
            try:
                self._apply(port)
            except Exception as error:  # A lab's own estimator may raise anything.
                reason = f"the decoder failed on it ({error})"
                self._say("trial_dropped", trial=context_of(port).get("trial"), reason=reason)

    def _end_fit(self, job: Future[Any]) -> None:
        self._fitting = None
        if error := job.exception():
            self._waiting.clear()
            cause = str(error).rstrip(".")
            text = f"{type(self).__name__} could not be trained: {cause}. Calibrate again."
            self._warn({"training": text})
        else:
            self._model = job.result()
            self._fitted()

    def _warn(self, warnings: dict[str, str]) -> None:
        """Make these the problems in force."""
        self._warnings |= warnings.keys()
        for name in sorted(self._warnings):
            self._problems.set(f"decoder_{name}", warnings.get(name))

    def _say(self, label: str, /, **data: Any) -> None:
        write_events(self.o_events, [Event(clock.now(), label, data)])


def _held(port: Port) -> Port:
    """Return a port's content on one that the scheduler will not clear."""
    held = Port()
    held.data, held.meta = port.data, port.meta
    return held
