"""`spatialssvep init`."""

import shutil
from pathlib import Path

import click

from ..locations import GRAPHS, PAGES


@click.command("init")
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Copy the graphs and the pages into DIR, for editing."""
    copies = {folder / "graphs": GRAPHS, folder / "apps": PAGES}
    for copy, original in copies.items():
        if copy.exists():
            raise ValueError(f"'{copy}' exists, and may hold your edits. Choose another folder.")
        if copy.resolve().is_relative_to(original):
            raise ValueError(f"'{folder}' is inside what would be copied. Choose another folder.")
    for copy, original in copies.items():
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(original, copy, ignore=ignore, copy_function=shutil.copyfile)
    click.echo(f"Copied. Edit them, then run: spatialssvep run {folder / 'graphs' / 'dial.yaml'}")
