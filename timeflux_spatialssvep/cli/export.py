"""`spatialssvep export`: put a recording in a BIDS data set."""

from pathlib import Path
from typing import Any

import click

from ..io import read_recording
from ._reading import reading_options


@click.command("export")
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--bids",
    "root",
    required=True,
    metavar="DIR",
    type=click.Path(file_okay=False, path_type=Path),
    help="The data set's folder. It is made if it is missing.",
)
@click.option("--subject", metavar="LABEL", help="Default: the participant's code in the file.")
@click.option("--session", metavar="LABEL", help="Default: none.")
@click.option("--task", metavar="LABEL", help="Default: the app's name, or else ssvep.")
@reading_options
def command(
    file: Path,
    root: Path,
    subject: str | None,
    session: str | None,
    task: str | None,
    **reading: Any,
) -> None:
    """Add a recording to a BIDS data set, as the subject's next run."""
    from ..io.bids import write_bids

    recording = read_recording(file, **reading)
    for warning in recording.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Wrote {write_bids(recording, root, subject, session, task)}")
