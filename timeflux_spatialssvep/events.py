"""Events, as they pass between nodes and into recordings."""

from typing import Any, NamedTuple


class Event(NamedTuple):
    """Something that happened at `time`, in seconds on the clock of the EEG."""

    time: float
    label: str
    data: dict[str, Any]
