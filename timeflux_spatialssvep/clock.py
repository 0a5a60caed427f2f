"""The host's clock."""

import time

_EPOCH = time.time() - time.perf_counter()


def now() -> float:
    """Return seconds since the Unix epoch, on a clock that never steps.

    The wall clock is read once, at import, so that a correction of the system's time cannot
    move a marker against the EEG.
    """
    return _EPOCH + time.perf_counter()
