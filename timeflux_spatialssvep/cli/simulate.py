"""`spatialssvep simulate`."""

from pathlib import Path

import click

_GAMES = 4


@click.command()
@click.argument("app")
@click.option(
    "--out", required=True, type=click.Path(path_type=Path), help="A new .fif or .xdf file."
)
@click.option(
    "--trials", type=click.IntRange(1), default=10, show_default=True, help="Trials a target."
)
@click.option("--seed", type=click.IntRange(0), default=0, show_default=True, help="The person.")
@click.option("--session", type=click.IntRange(0), default=0, help="The same person, another day.")
@click.option("--preset", help="The app's presets, such as paper, separated by commas.")
@click.option(
    "--games",
    type=click.IntRange(0),
    help=f"Rounds of the navigation game after its calibration.  [default: {_GAMES}]",
)
@click.option("--photodiode", is_flag=True, help="Add a photodiode channel.")
def command(
    app: str,
    out: Path,
    trials: int,
    seed: int,
    session: int,
    preset: str | None,
    games: int | None,
    photodiode: bool,
) -> None:
    """Write a recording of a simulated person. APP is an app's name or a paradigm file."""
    from ..io import write_recording
    from ..paradigms import load_paradigm
    from ..simulation.recordings import FEWEST_FOR_GAMES, simulate

    paradigm = load_paradigm(app, preset)
    # Writing checks these too, but only after the wait.
    if out.suffix.lower() not in (".fif", ".xdf"):
        raise ValueError(f"--out must end in .fif or .xdf, and '{out}' does not.")
    if out.exists():
        raise ValueError(f"'{out}' exists, and is never replaced. Give --out another name.")
    if games is None:
        games = _GAMES if paradigm.rules == "navigation" and trials >= FEWEST_FOR_GAMES else 0
    photodiode = photodiode or paradigm.rules == "timing"
    recording = simulate(
        paradigm, trials, seed, session=session, games=games, photodiode=photodiode
    )
    write_recording(out, recording)
    click.echo(
        f"Wrote '{out}': {recording.times[-1]:.0f} s of simulated EEG, {len(recording.eeg)} "
        f"channels, {len(recording.markers())} trials."
    )
