"""The node that joins an app's parts."""

import importlib
import multiprocessing
import os
import signal
import sys
from typing import Annotated, Any

from pydantic import Field
from threadpoolctl import threadpool_limits
from timeflux.core.exceptions import WorkerInterrupt, WorkerLoadError

from ..parts import load_parts
from ..plan import make_plan
from ..settings import read_settings
from ._background import give_way
from ._circuit import Circuit
from ._node import Node
from ._ports import checked

_OUTPUTS = {"o": "source", "o_events": "protocol:log", "o_selections": "protocol:selections"}
_PAUSE = 0.03  # s between ticks while a decoder is fitted, when no selection can be waiting


class App(Node):
    """Run the nodes of several parts as one graph, in which edges may loop back.

    Paths are looked up beside the graph's file, then among the shipped graphs.

    Parameters
    ----------
    paradigm : str
        A paradigm file, or the name of a shipped app.
    parts : list of str
        YAML files of `nodes`, `edges` and `feedback` edges, which deliver a tick later. In a name,
        `$SETTING` stands for that setting; if no such file exists, `default.yaml` is used.
    settings : dict, optional
        Values for the settings that the environment leaves unset.

    Attributes
    ----------
    o : Port
        The signal of the node `source`.
    o_events : Port
        Every event of the run.
    o_selections : Port
        A row for each selection, with the columns `target` and `confidence`.
    """

    @checked
    def __init__(
        self,
        paradigm: str,
        parts: Annotated[list[str], Field(min_length=1)],
        settings: dict[str, Any] | None = None,
    ) -> None:
        if multiprocessing.parent_process():
            # Before any node starts a thread: listing libraries while one is loaded can deadlock.
            importlib.import_module("scipy.linalg")
            threadpool_limits(1)
        try:
            plan = make_plan(read_settings(os.environ, settings), paradigm)
            self._circuit = circuit = Circuit(load_parts(parts, plan))
        except (ValueError, OSError) as error:
            raise WorkerLoadError(str(error)) from None
        present = (item for item in _OUTPUTS.items() if item[1].split(":")[0] in circuit.nodes)
        self._outputs = dict(present)
        self._parent, self._ticks = multiprocessing.parent_process(), 0
        self._interrupted = False
        if self._parent:
            # Fits and the web server share this process. Neither may hold up a tick for long.
            sys.setswitchinterval(0.001)
            signal.signal(signal.SIGINT, self._interrupt)

    def _interrupt(self, *_: Any) -> None:
        """Let the tick end, so that its samples reach the recording."""
        self._interrupted = True

    def update(self) -> None:
        give_way(_PAUSE)
        self._circuit.tick()
        for name, source in self._outputs.items():
            inner, outer = self._circuit.port(source), getattr(self, name)
            outer.data, outer.meta = inner.data, inner.meta
        if self._interrupted:
            raise KeyboardInterrupt
        self._ticks += 1
        if self._parent and self._ticks % 50 == 0 and not self._parent.is_alive():
            raise WorkerInterrupt("Timeflux was killed")

    def terminate(self) -> None:
        self._circuit.terminate()
