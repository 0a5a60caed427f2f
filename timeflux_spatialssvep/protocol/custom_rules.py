"""A lab's own rules: import them, and keep their faults from ending a run."""

import importlib
import json
import logging
import random
from collections.abc import Callable
from typing import Any, TypeVar

from ..events import Event
from ..paradigms.description import Paradigm
from ..paradigms.rules import Rules
from .vocabulary import RESERVED

T = TypeVar("T")
logger = logging.getLogger("timeflux.rules")


class CustomRules(Rules):
    """Stands for the class that a paradigm names as `module.Class`.

    This is the one place that imports it, and only a session that runs trials comes here. A
    replay and the analyses take their paradigm from a file, and never do.
    """

    def __init__(self, paradigm: Paradigm, rng: random.Random, warn: Callable[[str], None]) -> None:
        super().__init__(paradigm, rng)
        self._warn = warn
        self._faults: set[str] = set()
        module, _, name = paradigm.rules.rpartition(".")
        try:
            found = getattr(importlib.import_module(module), name)
            if not (isinstance(found, type) and issubclass(found, Rules)):
                raise TypeError("it is no subclass of timeflux_spatialssvep.paradigms.Rules")
            self._rules = found(paradigm, rng)
        except Exception as error:
            missing = isinstance(error, ModuleNotFoundError) and error.name == module
            advice = f" Put {module.replace('.', '/')}.py beside the graph." if missing else ""
            raise ValueError(
                f"paradigm: the rules '{paradigm.rules}' cannot be used: {_cause(error)}.{advice}"
            ) from None

    @property
    def finished(self) -> bool:
        return self._guard("finished", lambda: bool(self._rules.finished), False)

    def hint(self) -> str | None:
        hint = self._guard("hint", self._rules.hint, None)
        return hint if hint in self.paradigm.labels else None

    def prepare(self, now: float) -> list[Event]:
        return self._guard("prepare", lambda: _checked(self._rules.prepare(now)), [])

    def select(self, trial: int, target: str, seconds: float, now: float) -> list[Event]:
        given = trial, target, seconds, now
        return self._guard("select", lambda: _checked(self._rules.select(*given)), [])

    def view(self) -> dict[str, Any]:
        return self._guard("view", lambda: _as_json(self._rules.view()), {})

    def _guard(self, name: str, call: Callable[[], T], otherwise: T) -> T:
        try:
            return call()
        except Exception as error:
            if name not in self._faults:
                self._faults.add(name)
                logger.warning("The app's rules failed.", exc_info=True)
                self._warn(
                    f"{self.paradigm.rules}.{name} failed ({_cause(error)}). The run and its "
                    "recording go on, but the app may be wrong. The log has the details."
                )
            return otherwise


def _checked(events: list[Event] | None) -> list[Event]:
    checked = [Event(float(time), str(label), _as_json(data)) for time, label, data in events or ()]
    for event in checked:
        if event.label in RESERVED:
            raise ValueError(f"the label '{event.label}' is one of the plugin's own")
    return checked


def _as_json(content: dict[str, Any]) -> dict[str, Any]:
    """Return a copy that a page can read, and that later changes leave alone."""
    return json.loads(json.dumps(dict(content), allow_nan=False, default=_plain))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"JSON cannot hold a {type(value).__name__}")


def _cause(error: Exception) -> str:
    return f"{type(error).__name__}: {error}".rstrip(".")
