"""Epochs and training batches on numbered ports."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
from timeflux.core.io import Port
from timeflux.core.node import Node

from .. import clock
from ..events import Event
from ._ports import to_seconds

Epoch = tuple[pd.DataFrame, dict[str, Any]]


def context_of(port: Port) -> dict[str, Any]:
    """Return the data of an epoch's marker. A stock node may give bare text: the target."""
    context = port.meta.get("epoch", {}).get("context")
    return context if isinstance(context, dict) else {"target": context}


def is_partial(port: Port) -> bool:
    """Whether more of this epoch is to come."""
    return bool(port.meta.get("epoch", {}).get("partial"))


def write_epochs(node: Node, prefix: str, epochs: Iterable[Epoch]) -> None:
    """Put each epoch, with its meta, on the ports `PREFIX_0`, `PREFIX_1`..."""
    for number, (frame, meta) in enumerate(epochs):
        port = getattr(node, f"{prefix}_{number}")
        port.data, port.meta = frame, meta


def training_events(batch: list[Epoch]) -> list[Event]:
    """Return what makes a trainable node, Timeflux's too, fit on the batch of this tick alone."""
    now = clock.now()
    # Timeflux's node ignores epochs from before `accumulation_starts`.
    since = min(to_seconds(frame.index[:1])[0] for frame, _ in batch) - 0.001
    times = {"reset": now, "accumulation_starts": since, "training_starts": now}
    return [Event(time, label, {}) for label, time in times.items()]
