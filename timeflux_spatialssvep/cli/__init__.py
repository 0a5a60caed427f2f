"""The `spatialssvep` command."""

import importlib
import io
import sys
from typing import Any

import click

from .. import __version__

_COMMANDS = (
    "demo",
    "check",
    "run",
    "graph",
    "init",
    "unpair",
    "simulate",
    "inspect",
    "evaluate",
    "report",
    "export",
)


class _Commands(click.Group):
    """Imports a command only when it is used, and reports bad input without a traceback."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        return importlib.import_module(f".{cmd_name}", __name__).command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            raise
        except (ValueError, OSError) as error:
            raise click.ClickException(str(error)) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__)
def main() -> None:
    """Spatially coded SSVEP brain-computer interfaces. Begin with `spatialssvep demo`."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A label in another script must not crash a console with a legacy code page.
        sys.stdout.reconfigure(errors="backslashreplace")
