"""`spatialssvep run`."""

import difflib
import os
from pathlib import Path

import click

from ..locations import GRAPHS
from ..settings import Settings
from ..userfiles import parse_yaml, read_text, suggest
from ._envfile import canonical, read_env
from ._launch import find_graph, launch


@click.command("run")
@click.argument("app", metavar="APP|GRAPH")
@click.option("--source", metavar="NAME", help="simulator (the default), lsl, biosemi or replay.")
@click.option("--decoder", metavar="NAME", help="The decoder, if not the paradigm's.")
@click.option("--port", type=click.IntRange(1, 65535), help="The pages' port.  [default: 8000]")
@click.option("--lan", is_flag=True, help="Serve tablets on the local network, behind a token.")
@click.option("-e", "--env", "pairs", metavar="KEY=VALUE", multiple=True, help="A setting.")
@click.option(
    "-E",
    "--env-file",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A file of settings.  [default: .env]",
)
@click.option("--debug", is_flag=True, help="Log more.")
def command(
    app: str,
    source: str | None,
    decoder: str | None,
    port: int | None,
    lan: bool,
    pairs: tuple[str, ...],
    env_file: Path | None,
    debug: bool,
) -> None:
    """Run an app, a graph file or a paradigm file until Ctrl-C.

    The apps are dial, navigation, rings, covert_sides, covert_dots, board and timing.
    """
    graph, settings = find_graph(app), {}
    if env_file or Path(".env").is_file():
        stored = read_env(env_file or Path(".env"))
        _check_names(stored, strict=False)
        settings = {name: value for name, value in stored.items() if name not in os.environ}
    if wrong := [pair for pair in pairs if "=" not in pair.lstrip("=")]:
        raise ValueError(f"-e takes KEY=VALUE, not '{wrong[0]}'.")
    typed = {canonical(name): value for name, value in (pair.split("=", 1) for pair in pairs)}
    shipped = graph.parent == GRAPHS
    _check_names(typed, strict=shipped)
    flags = {"SOURCE": source, "DECODER": decoder, "PORT": port, "LAN": lan}
    settings |= typed | {name: str(value) for name, value in flags.items() if value}
    if not shipped and _is_paradigm(graph):
        graph, settings["PARADIGM"] = GRAPHS / "board.yaml", str(graph.resolve())
    launch(graph, settings, debug)


def _is_paradigm(path: Path) -> bool:
    text = read_text(path)
    if any(word in text for word in ("graphs", "import")) and "stimuli" not in text:
        return False
    return not {"graphs", "import"} & parse_yaml(text, str(path)).keys()


def _check_names(settings: dict[str, str], strict: bool) -> None:
    """Refuse a misspelt setting. A lab's own graph may well have names of its own."""
    known = Settings.model_fields
    for name in settings.keys() - known.keys():
        if name.startswith(("TIMEFLUX_", "LSLAPICFG")):
            continue
        close = difflib.get_close_matches(name.upper(), known, 1, 0.8)
        if strict:
            raise ValueError(f"There is no setting '{name}'. {suggest(name, known)}")
        if close:
            click.echo(f"Warning: '{name}' is no setting. Did you mean '{close[0]}'?", err=True)
