"""Where the shipped graphs and pages are."""

import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds them inside the package; a checkout, beside it.
_ROOT = _PACKAGE if (_PACKAGE / "graphs").is_dir() else _PACKAGE.parent

GRAPHS = _ROOT / "graphs"
PAGES = _ROOT / "apps"


def find(name: str) -> Path | None:
    """Look beside the running graph, whose folder Timeflux puts last on sys.path, then ours."""
    places = (Path(folder) / name for folder in (*reversed(sys.path), str(GRAPHS)))
    return next((place.resolve() for place in places if place.exists()), None)
