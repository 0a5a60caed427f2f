"""What a lab's marker says, whether it is text, a code or JSON."""

import json
from collections.abc import Iterable
from typing import Any, NamedTuple

from ..events import Event


class Marker(NamedTuple):
    """A marker as read.

    Attributes
    ----------
    names : list of str
        What it may be called: its label or, if that is a JSON object, each text in that.
    value : str or None
        What would be its class: the value under the chosen key, or else its label.
    payload : str or None
        The class that it carries as data, should its name say only that a trial begins.
    shown : str
        The marker in a message.
    """

    names: list[str]
    value: str | None
    payload: str | None
    shown: str


def read_marker(event: Event, key: str | None) -> Marker:
    """Read an event. Dots in `key` lead into nested objects."""
    label = event.label.strip()
    names, data, shown = [label], event.data, label
    if (content := _as_object(label)) is not None:
        names, data = [value for value in content.values() if isinstance(value, str)], content
    elif key and data:
        shown = f"{label} {json.dumps(data, ensure_ascii=False, default=str)}"
    if key is None:
        return Marker(names, label, _text(data.get("target", data.get("value"))), shown)
    value: Any = data
    for part in [key] if key in data else key.split("."):
        value = value.get(part) if isinstance(value, dict) else None
    text = _text(value)
    return Marker([*names, text] if text else names, text, text, shown)


def find_label(text: str | None, labels: Iterable[str]) -> str | None:
    """Return the label that a text stands for. Numbers match by value, so 7.0 is 7."""
    labels = list(labels)
    if text is None or text in labels:
        return text
    return next((label for label in labels if _number(label) == _number(text)), None)


def _as_object(text: str) -> dict[str, Any] | None:
    try:
        return json.loads(text) if text.startswith("{") else None
    except (ValueError, RecursionError):
        return None


def _text(value: Any) -> str | None:
    if isinstance(value, str):
        return value.strip()
    return json.dumps(value) if isinstance(value, int | float) else None


def _number(text: str) -> float:
    try:
        return float(text.replace("_", "?"))  # Python would read 1_2 as 12.
    except ValueError:
        return float("nan")
