"""Epochs and training batches on numbered ports."""

import zlib
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from timeflux.core.io import Port

from .. import clock
from ..events import Event
from ..io import CalibrationData
from ._node import EpochNode, Node
from ._ports import read_events, to_index, to_seconds, write_events

Epoch = tuple[pd.DataFrame, dict[str, Any]]


def context_of(port: Port) -> dict[str, Any]:
    """Return the data of an epoch's marker. A stock node may give bare text: the target."""
    context = port.meta.get("epoch", {}).get("context")
    return context if isinstance(context, dict) else {"target": context}


def identity(port: Port) -> Hashable:
    """Return what the epochs of one trial share. A lab's `trial` may be missing, or be reused."""
    return port.meta.get("epoch", {}).get("number"), str(context_of(port).get("trial"))


def onset_of(port: Port) -> pd.Timestamp:
    """Return the time of an epoch's marker or, if it has none, of its first sample."""
    return pd.Timestamp(port.meta.get("epoch", {}).get("onset", port.data.index[0]))


def seconds_of(port: Port) -> float:
    """Return the time from the marker to the end of the epoch's last sample."""
    span = (port.data.index[-1] - onset_of(port)).total_seconds()
    return round(span + 1 / port.meta["rate"], 4) if port.meta.get("rate") else span


def is_partial(port: Port) -> bool:
    """Whether more of this epoch is to come."""
    return bool(port.meta.get("epoch", {}).get("partial"))


def with_rest(frame: pd.DataFrame, meta: dict[str, Any], rest: np.ndarray) -> dict[str, Any]:
    """Return an epoch's meta with EEG of no flicker, (stretches, channels, samples).

    In the meta, no node can take it for a trial.
    """
    return meta | {"rest": (_fingerprint(frame), rest)}


def rest_of(port: Port) -> np.ndarray | None:
    """Undo `with_rest`, unless a node has since changed the epoch, as it will not have the rest."""
    match port.meta.get("rest"):
        case (int(fingerprint), np.ndarray() as rest) if fingerprint == _fingerprint(port.data):
            return rest
    return None


def _fingerprint(frame: pd.DataFrame) -> int:
    return zlib.crc32(frame.to_numpy(dtype=float).tobytes())


def as_batch(data: CalibrationData) -> list[Epoch]:
    """Return a calibration's epochs, stamped now. The first carries its rest."""
    index = to_index(clock.now() + np.arange(data.epochs.shape[2]) / data.rate)
    columns, batch = pd.Index(data.channels), []
    rows = zip(data.epochs, data.labels, data.trials, data.sessions, strict=True)
    for epoch, label, trial, session in rows:
        about = {"onset": index[0], "context": {"target": label, "trial": trial}}
        meta = {"rate": data.rate, "epoch": about | {"session": session}}
        batch.append((pd.DataFrame(epoch.T, index, columns), meta))
    if data.rest is not None:
        batch[0] = batch[0][0], with_rest(*batch[0], data.rest)
    return batch


def with_columns(port: Port, columns: list[int]) -> Epoch:
    """Return an epoch with only these channels."""
    frame = port.data
    return pd.DataFrame(frame.values[:, columns], frame.index, frame.columns[columns]), port.meta


def write_epochs(node: Node, prefix: str, epochs: Iterable[Epoch]) -> None:
    """Put each epoch, with its meta, on the ports `PREFIX_0`, `PREFIX_1`..."""
    for number, (frame, meta) in enumerate(epochs):
        port = getattr(node, f"{prefix}_{number}")
        port.data, port.meta = frame, meta


def command(node: EpochNode, label: str, trials: int = 0, time: float | None = None) -> None:
    """Tell the next node what to do. The key `trials` tells this from a marker of the same name."""
    event = Event(clock.now() if time is None else time, label, {"trials": trials})
    if node.commands is None:
        # On a stock node these will replace the events of the tick, so they bring those along.
        node.commands = Port()
        write_events(node.commands, read_events(node))
    write_events(node.commands, [event])
    write_events(node.o_events, [event])


def train_next(node: EpochNode, batch: list[Epoch]) -> None:
    """Make the next node, Timeflux's too, fit on this batch alone."""
    write_epochs(node, "o_training", batch)
    # Timeflux's node ignores epochs from before `accumulation_starts`.
    since = min(to_seconds(frame.index[:1])[0] for frame, _ in batch) - 0.001
    command(node, "reset")
    command(node, "accumulation_starts", len(batch), since)
    command(node, "training_starts", len(batch))
