"""What every node needs at its ports: times, events, epochs and checked parameters."""

import functools
import inspect
import json
import re
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

import numpy as np
import pandas as pd
import pydantic
from timeflux.core.exceptions import ValidationError
from timeflux.core.io import Port
from timeflux.core.node import Node

from .. import clock
from ..events import Event
from ..userfiles import explain

Init = TypeVar("Init", bound=Callable[..., None])


def to_index(seconds: Any) -> pd.DatetimeIndex:
    """Turn seconds since the epoch into a Timeflux index."""
    nanoseconds = np.rint(np.asarray(seconds, dtype=float) * 1e9).astype(np.int64)
    return pd.DatetimeIndex(nanoseconds.view("datetime64[ns]"))


def to_seconds(index: pd.Index) -> np.ndarray:
    """Turn a Timeflux index into seconds since the epoch."""
    return np.asarray(index.values, dtype="datetime64[ns]").view(np.int64) / 1e9


def read_events(node: Node) -> list[Event]:
    """Return the events on all of a node's `i_events*` ports, in their order on each."""
    return [event for _, _, port in node.iterate("i_events*") for event in port_events(port)]


def port_events(port: Port) -> list[Event]:
    """Return one port's events. Data that is not a JSON object goes under the key `value`."""
    frame = port.data
    if frame is None or not len(frame) or "label" not in frame:
        return []
    payloads = frame["data"] if "data" in frame else [None] * len(frame)
    rows = zip(to_seconds(frame.index).tolist(), frame["label"], payloads, strict=True)
    return [Event(time, str(label), _parse(data)) for time, label, data in rows]


def _parse(data: Any) -> dict[str, Any]:
    if isinstance(data, str) and data:
        try:
            data = json.loads(data)
        except (ValueError, RecursionError):
            return {"value": data}
    if isinstance(data, dict):
        return data
    return {"value": data} if isinstance(data, str | int | list) and data != "" else {}


def write_events(port: Port, events: Iterable[Event]) -> None:
    """Add events to those already on a port."""
    events = list(events)
    if not events:
        return
    rows = [(e.label, json.dumps(e.data, default=lambda value: value.tolist())) for e in events]
    frame = pd.DataFrame(rows, to_index([e.time for e in events]), ["label", "data"])
    port.data = pd.concat([port.data, frame]) if port.ready() else frame


def read_epochs(node: Node, prefix: str = "i") -> list[Port]:
    """Return the filled ports `PREFIX_0`, `PREFIX_1`... in order, or else `PREFIX` itself."""
    numbered = {
        int(suffix): port
        for _, suffix, port in node.iterate(prefix + "_*")
        if re.fullmatch(r"\d+", suffix) and port.ready()
    }
    if not numbered and getattr(node, prefix).ready():
        return [getattr(node, prefix)]
    return [numbered[number] for number in sorted(numbered)]


def problem(name: str, text: str | None) -> Event:
    """Tell the operator what is wrong and what to do or, with None, that it is over."""
    return Event(clock.now(), "problem", {"id": name, "text": text})


def checked(init: Init) -> Init:
    """Check a node's parameters against its annotations, as Timeflux's `ValidationError`."""
    config = pydantic.ConfigDict(
        arbitrary_types_allowed=True, allow_inf_nan=False, coerce_numbers_to_str=True
    )
    validated = pydantic.validate_call(config=config)(init)
    names = list(inspect.signature(init).parameters)[1:]

    @functools.wraps(init)
    def wrapper(self: Node, *args: Any, **kwargs: Any) -> None:
        try:
            validated(self, **dict(zip(names, args, strict=False)), **kwargs)
        except pydantic.ValidationError as error:
            key, reason = explain(error, names)
            raise ValidationError(key, f"{type(self).__name__}: {reason}") from None
        except ValueError as error:
            key = next((name for name in names if name in str(error)), names[0])
            raise ValidationError(key, f"{type(self).__name__}: {error}") from None

    return cast(Init, wrapper)
