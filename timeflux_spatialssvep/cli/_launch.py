"""Run a graph as the `timeflux` command does, but tell when it fails."""

import logging
import os
import signal
import sys
from collections.abc import Mapping
from logging.handlers import QueueHandler, QueueListener
from pathlib import Path
from typing import Any

import jinja2
from timeflux.core.logging import get_queue
from timeflux.core.manager import Manager
from timeflux.core.worker import Worker

from ..locations import GRAPHS
from ..settings import read_settings
from ..userfiles import parse_yaml, read_text, suggest


class _Worker(Worker):
    """Sets up its log by hand: Timeflux's way fails on the first releases of Python 3.12."""

    def _run(self, log_queue: Any = None) -> None:
        logging.basicConfig(handlers=[QueueHandler(log_queue)], format="%(message)s", force=True)
        logging.getLogger("timeflux").setLevel(logging.DEBUG)
        super()._run()


class _Manager(Manager):
    """Reads graph files in any Unicode encoding, and says where they are wrong."""

    def _launch(self) -> None:
        for graph in self._graphs:
            self._processes.append(_Worker(graph).run())

    def _load_file(self, filename: str) -> dict[str, Any]:
        try:
            return parse_yaml(self._parse_template(read_text(Path(filename))), filename)
        except jinja2.TemplateError as error:
            raise ValueError(f"'{filename}': {error.message}.") from None

    @property
    def crashed(self) -> list[str]:
        """The graphs whose process was killed, or ended badly."""
        return [f"'{p.name}' (exit code {p.exitcode})" for p in self._processes if p.exitcode]


class _Console(logging.StreamHandler):
    """Prints the log, and remembers an error."""

    failed = False

    def emit(self, record: logging.LogRecord) -> None:
        self.failed |= record.levelno >= logging.ERROR
        self.stream = sys.stderr if record.levelno >= logging.WARNING else sys.stdout
        record.kind = f"{record.levelname.title()}: " if record.levelno > logging.INFO else ""
        super().emit(record)


def find_graph(name: str) -> Path:
    """Return a shipped app's graph, or the file of that name."""
    apps = {path.stem: path for path in sorted(GRAPHS.glob("*.yaml"))}
    if name in apps:
        return apps[name]
    if Path(name).is_file():
        return Path(name)
    if Path(name).suffix:
        raise ValueError(f"There is no file '{name}'.")
    raise ValueError(f"There is no app '{name}'. {suggest(name, apps)}")


def launch(graph: Path, settings: Mapping[str, str], debug: bool = False) -> None:
    """Run until Ctrl-C or the graph's end. Exit with 1 if it logged an error or was killed."""
    os.environ.update(settings)
    if port := read_settings(os.environ).BROKER_PORT:
        from ..web.server import listen

        # Timeflux's broker only logs a failure to bind, and would leave us talking to another's.
        for each in (port, port + 1):
            try:
                listen("127.0.0.1", each).close()
            except ValueError:
                raise ValueError(f"Port {each} is taken. Choose another BROKER_PORT.") from None
    sys.path.append(os.getcwd())
    manager = _Manager(str(graph))
    console = _Console()
    debug |= os.environ.get("TIMEFLUX_LOG_LEVEL_CONSOLE") == "DEBUG"
    console.setLevel(logging.DEBUG if debug else logging.INFO)
    console.setFormatter(logging.Formatter("%(asctime)s %(kind)s%(message)s", "%H:%M:%S"))
    listener = QueueListener(get_queue(), console, respect_handler_level=True)
    listener.start()
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    manager.run()
    if manager.crashed:  # It may have died holding the log's lock, so the log is not waited for.
        print(f"Error: graph {', '.join(manager.crashed)} was cut short.", file=sys.stderr)
        sys.stdout.flush()
        os._exit(1)
    listener.stop()
    if console.failed:
        sys.exit(1)
