"""Where the shipped graphs and pages are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds them inside the package; a checkout, beside it.
_ROOT = _PACKAGE if (_PACKAGE / "graphs").is_dir() else _PACKAGE.parent

GRAPHS = _ROOT / "graphs"
PAGES = _ROOT / "apps"
