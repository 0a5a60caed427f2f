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
    """Add a recording to a BIDS data set, as the subject's next run.

    Given a study's folder, it adds every visit as a session, with a task for each condition.
    """
    from ..io.bids import write_bids

    if file.is_dir():
        if session or task or any(value is not None for value in reading.values()):
            raise ValueError("A study names its own sessions and tasks. Give only --bids.")
        return _export_study(file, root, subject)

    recording = read_recording(file, **reading)
    for warning in recording.warnings:
        click.echo(f"Warning: {warning}", err=True)
    click.echo(f"Wrote {write_bids(recording, root, subject, session, task)}")


def _export_study(folder: Path, root: Path, subject: str | None) -> None:
    from ..analysis.blocks import trial_rows, visit_rows
    from ..io.bids_study import subjects, write_visit
    from ..io.visits import find_visits

    visits = find_visits(folder)
    labels = subjects(visits, subject)
    for each in visits:
        rows = [row | row["result"] for row in visit_rows(each) if "answer" in row["result"]]
        rows = sorted([*trial_rows(each), *rows], key=lambda row: (row["block"], row["attempt"]))
        for path, warnings in write_visit(each, rows, root, labels[each.visit.participant]):
            for warning in warnings:
                click.echo(f"Warning: {warning}", err=True)
            if path:
                click.echo(f"Wrote {path}")
