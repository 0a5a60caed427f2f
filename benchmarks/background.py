"""Count the false selections in real EEG that has no flicker.

python benchmarks/background.py DATA

The calibration is other EEG of the same person, plus a simulated response. DATA holds background/.
"""

from dataclasses import replace
from pathlib import Path

import click
import numpy as np
from decoding_support import Use, false_selections, table, use
from scipy.interpolate import CubicSpline

from timeflux_spatialssvep.analysis import Options, Trials, load_trials
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import simulate_calibration

WINDOW = 0.15, 3
ROUNDS = 4


def _backgrounds(data: Path, flicker: float) -> list[tuple[Trials, Trials]]:
    """Return one person's first and second half, and another's open and closed eyes."""
    files = []
    for name in ("eeglab_data.set", "S003R01.edf", "S003R02.edf"):
        recording = read_recording(data / "background" / name)
        starts = np.arange(recording.times[0] + 1, recording.times[-1] - 3, np.ptp(WINDOW))
        events = [Event(start, f"{n % 2}", {}) for n, start in enumerate(starts)]
        files.append(load_trials(replace(recording, events=events), Options([flicker], WINDOW)))
    first = np.arange(files[0].count) < files[0].count // 2
    return [(files[0].take(first), files[0].take(~first)), (files[1], files[2])]


def _responses(flicker: float, seed: int, run: int, gain: float) -> Trials:
    """Return a simulated person's responses to the dial, with no noise."""
    description = load_paradigm("dial").model_dump()
    description["stimuli"][0]["frequency"] = flicker
    whole, noise = (
        simulate_calibration(description, ROUNDS, seed, run=run, gain=each) for each in (gain, 0)
    )
    return replace(load_trials(whole), epochs=whole.epochs - noise.epochs)


def _add(noise: Trials, response: Trials) -> Trials:
    """Add whole rounds of responses to real epochs, on the channels that both have."""
    count = min(noise.count, response.count) // 9 * 9
    theirs = [_plain(name) for name in response.channels]
    names = [name for name in noise.channels if _plain(name) in theirs]
    waves = response.epochs[:count, [theirs.index(_plain(name)) for name in names]]
    times = np.arange(noise.epochs.shape[2]) / noise.rate
    waves = CubicSpline(np.arange(waves.shape[2]) / response.rate, waves, axis=2)(times)
    epochs = noise.epochs[:count, [noise.channels.index(name) for name in names]] + waves
    return replace(response.take(np.arange(count)), epochs=epochs, channels=names, rate=noise.rate)


def _plain(name: str) -> str:
    return name.rstrip(".").casefold()


def measure(data: Path, flicker: float, gain: float, between: bool) -> list[str]:
    """Return the false and the missed selections. Each stretch of EEG is tested once."""
    resting: list[Use] = []
    meant: list[Use] = []
    for seed, (before, after) in enumerate(_backgrounds(data, flicker), 1):
        first, second = (_responses(flicker, seed, run, gain) for run in (0, 1))
        train = _add(before, first)
        picks = [before.channels.index(name) for name in train.channels]
        rest = before.epochs[:, picks, : round(before.rate)] if between else None
        resting += use(train, after.epochs[:, picks], rest)
        meant += use(train, _add(after, second).epochs, rest)
    missed = sum(verdict.label is None for verdict, _ in meant)
    return [false_selections(resting), f"{missed} of {len(meant)}"]


@click.command(help=__doc__)
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(data: Path) -> None:
    rows = [
        [
            f"{flicker} Hz",
            "usual" if gain == 1 else "a tenth of that",
            *measure(data, flicker, gain, between=True),
            measure(data, flicker, gain, between=False)[0],
        ]
        for flicker in (15, 10)
        for gain in (1, 0.1)
    ]
    heads = ["Flicker", "Simulated response", "False selections", "Simulated selections missed"]
    click.echo(table([*heads, "False, with no EEG from between the flickers"], rows))


if __name__ == "__main__":
    main()
