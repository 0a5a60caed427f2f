"""Long jobs, such as fits, beside the graph's thread."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

_NAME = "spatialssvep-job"


def in_background(job: Callable[[], Any]) -> Future[Any]:
    """Run a job on a thread that does not keep the process from ending."""
    future: Future[Any] = Future()

    def run() -> None:
        try:
            future.set_result(job())
        except Exception as error:
            future.set_exception(error)

    threading.Thread(target=run, name=_NAME, daemon=True).start()
    return future


def give_way(seconds: float) -> None:
    """Wait for a running job, but no longer than this.

    Each NumPy call of a job must win back the interpreter's lock. Against a thread that ticks
    without a break, that makes the job several times slower.
    """
    for thread in threading.enumerate():
        if thread.name == _NAME and thread.is_alive():
            return thread.join(seconds)
