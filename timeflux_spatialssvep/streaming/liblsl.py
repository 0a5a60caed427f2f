"""pylsl, with a plain error if its library cannot be loaded."""

import contextlib
import io
from typing import Any


class NoLSL(ValueError):
    """liblsl is missing or broken."""


def load_pylsl() -> Any:
    """Import pylsl. Call this before importing a module that does."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # It prints advice of its own.
            import pylsl
    except (ImportError, OSError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(". ")
        raise NoLSL(
            f"LSL cannot be used, since its library liblsl cannot be loaded: {cause}. Run `pip "
            "install -U pylsl`, or install liblsl and name its file in the variable PYLSL_LIB."
        ) from None
    return pylsl
