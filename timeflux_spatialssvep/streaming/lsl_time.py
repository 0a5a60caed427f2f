"""From the timestamps of an LSL stream to the host's clock."""

import math
import socket
import time

import pylsl

from .. import clock

# Two clocks of one machine, or stamps and their arrival, agree within this many seconds.
SAME_CLOCK = 60
# A player may run ahead of its clock by minutes. Stamps further off than this are on another.
MOST_AHEAD = 3600


def lsl_offset() -> float:
    """Return what to add to this machine's LSL time to have the host's time."""
    readings = [(clock.now(), pylsl.local_clock(), clock.now()) for _ in range(3)]
    before, lsl, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - lsl


def follow(offset: float, measured: float) -> float:
    """Move a clock offset towards a new measurement, so gently that noise makes no jump."""
    change = measured - offset
    return measured if abs(change) > 0.05 else offset + min(3e-4, max(-3e-4, change / 2))


class SenderClock:
    """Follows what has to be added to a stream's stamps, in seconds, to have the host's time.

    They should be on the sender's LSL clock. A sender on this machine may also use Unix time.
    """

    def __init__(self, stream: pylsl.StreamInfo, inlet: pylsl.StreamInlet) -> None:
        self._correction = inlet.time_correction(5)
        self._local = stream.hostname() == socket.gethostname() and abs(self._correction) < 0.02
        self._offsets = {"lsl": math.inf, "unix": math.inf}
        self._checked = -math.inf
        self.update(inlet)

    def update(self, inlet: pylsl.StreamInlet) -> bool:
        """Measure again if a second has passed, and return whether it had."""
        if clock.now() - self._checked < 1:
            return False
        self._checked = clock.now()
        self._correction = 0 if self._local else inlet.time_correction(5)
        measured = {"lsl": lsl_offset() + self._correction, "unix": clock.now() - time.time()}
        self._offsets = {name: follow(self._offsets[name], measured[name]) for name in measured}
        return True

    def offset(self, stamp: float) -> float:
        """Return the offset for stamps like this one."""
        is_unix = self._local and abs(stamp - time.time()) < MOST_AHEAD
        return self._offsets["unix" if is_unix else "lsl"]
