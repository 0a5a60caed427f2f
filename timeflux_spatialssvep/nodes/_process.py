"""What a graph that closes a loop needs of its process."""

import importlib
import multiprocessing
import signal
import sys
from typing import Any

from threadpoolctl import threadpool_limits
from timeflux.core.exceptions import WorkerInterrupt

from ._background import give_way

_PAUSE = 0.03  # s between ticks while a decoder is fitted, when no selection can be waiting
_TICKS_A_CHECK = 50  # of whether Timeflux still lives


class Process:
    """Keeps the ticks short, and ends the graph between two of them."""

    def __init__(self) -> None:
        self._parent, self._ticks = multiprocessing.parent_process(), 0
        self._interrupted = False
        if self._parent:
            # Before any node starts a thread: listing libraries while one is loaded can deadlock.
            importlib.import_module("scipy.linalg")
            threadpool_limits(1)
            # Fits and the web server share this process. Neither may hold up a tick for long.
            sys.setswitchinterval(0.001)

    def _interrupt(self, *_: Any) -> None:
        """Let the tick end, so that its samples reach the recording."""
        self._interrupted = True

    def between_ticks(self) -> None:
        """End the graph if that is due, and give any fit its turn."""
        if self._interrupted:
            raise KeyboardInterrupt
        if self._parent and not self._ticks:
            signal.signal(signal.SIGINT, self._interrupt)
        self._ticks += 1
        if self._parent and self._ticks % _TICKS_A_CHECK == 0 and not self._parent.is_alive():
            raise WorkerInterrupt("Timeflux was killed")
        give_way(_PAUSE)
