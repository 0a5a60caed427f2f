"""Offline analysis: cross-validation, the papers' studies and the report.

The live graph imports `validation`, so everything else is imported when it is first used.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .evaluation import evaluate
    from .loading import load_trials
    from .method import Method
    from .options import Options
    from .report import make_report
    from .trials import Trials, Unsupported

__all__ = ["Method", "Options", "Trials", "Unsupported", "evaluate", "load_trials", "make_report"]

_MODULES = {
    "evaluation": ("evaluate",),
    "loading": ("load_trials",),
    "method": ("Method",),
    "options": ("Options",),
    "report": ("make_report",),
    "trials": ("Trials", "Unsupported"),
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
