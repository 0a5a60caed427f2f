"""The host's clock."""

import time

_EPOCH = time.time() - time.perf_counter()
_by_hand: float | None = None


def now() -> float:
    """Return seconds since the Unix epoch, on a clock that never steps.

    The wall clock is read once, at import, so that a correction of the system's time cannot
    move a marker against the EEG.
    """
    return _EPOCH + time.perf_counter() if _by_hand is None else _by_hand


def set_by_hand(seconds: float | None) -> None:
    """Make `now` this, for a run that goes faster than real time. None lets it run again."""
    global _by_hand
    _by_hand = seconds
