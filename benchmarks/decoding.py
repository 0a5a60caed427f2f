"""Measure the decoders against their targets, beside the papers' methods and meegkit's TRCA.

python benchmarks/decoding.py [DATA] [--people 12] [--first 1] [--only NAME]

DATA holds gaze/, frequency/, exoskeleton/ and background/. Without it, only the simulated rows run.
"""

import random
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from pathlib import Path
from typing import Any

import click
import decoding_real as real
import numpy as np

from timeflux_spatialssvep.analysis.loading import load_trials
from timeflux_spatialssvep.analysis.trials import Trials
from timeflux_spatialssvep.estimators import Selector, assess
from timeflux_spatialssvep.metrics import itr
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.paradigms.schedule import Schedule
from timeflux_spatialssvep.simulation import simulate_calibration

Row = real.Row
FEW, TEST = 5, 8  # trials a target
SHIFT = 1.0  # s to move the gaze
CHANGES: dict[str, Any] = {"topography": 1, "latency": 0.012}


def record(seed: int, trials: int, preset: str | None = None, **options: Any) -> Trials:
    """Simulate the dial."""
    paradigm = load_paradigm("dial", preset)
    return load_trials(simulate_calibration(paradigm, trials, seed, **options))


@cache
def usual(seed: int) -> tuple[Trials, Trials]:
    """Return a short calibration, and later trials in the same sitting."""
    return record(seed, FEW), record(seed, TEST, run=1)


def papers(seeds: range) -> Iterator[Row]:
    """Compare a short calibration with the paper's, and stopping early with the paper's 4 s."""
    fixed: dict[str, list[float]] = {}
    early, sure = [], []
    for seed in seeds:
        train, test = record(seed, 60, "paper"), record(seed, TEST, "paper", run=1)
        few = train.take(np.arange(9 * FEW))
        for name, trials in [("auto", few), ("cca-lda", train), ("peer", few)]:
            model = real.decoder(trials, name).fit(trials.epochs, trials.labels)
            key = f"{name} with {trials.count // 9}"
            fixed.setdefault(key, []).append(model.score(test.epochs, test.labels))
        train, test = usual(seed)
        uses = real.use(train, test.epochs, idle=True, adapt=True)
        early.append((_accuracy(test, uses), SHIFT + float(np.mean([each for _, each in uses]))))
        sure += [verdict.confidence for verdict, _ in uses if verdict.label]
    ours, *others = (f"{key}: {np.mean(each):.1%}" for key, each in fixed.items())
    auto, paper = fixed[f"auto with {FEW}"], fixed["cca-lda with 60"]
    name = f"{len(seeds)} simulated people, dial"
    met = np.mean(auto) >= np.mean(paper)
    yield Row(name, f"{FEW} trials a target match the paper's 60", ours, "; ".join(others), met)
    accuracy, seconds = np.mean(early, axis=0)
    rate = np.mean([itr(share, 9, each) for share, each in early])
    slow = np.mean([itr(share, 9, 4) for share in paper])
    yield Row(
        "the same, stop 0.95",
        "93%, and twice the paper's ITR",
        f"{accuracy:.1%} in {seconds:.2f} s, {rate:.0f} bit/min; said {np.mean(sure):.1%}",
        f"cca-lda with 60: {slow:.0f} bit/min in 4 s",
        accuracy >= 0.93 and rate >= 2 * slow,
    )


def ending(seeds: range) -> Iterator[Row]:
    """Let the dial's calibration end by itself, and compare it with all of its rounds."""
    paradigm, results = load_paradigm("dial"), []
    for seed in seeds:
        pool, test = record(seed, paradigm.calibration.rounds), usual(seed)[1]
        schedule = Schedule(paradigm.labels, paradigm.calibration, random.Random(seed))
        rows: list[int] = []
        while not schedule.finished:
            target = schedule.target()
            rows.append(np.flatnonzero(pool.labels == target)[schedule.counts[target]])
            if schedule.keep() and schedule.wants_estimate():
                part = pool.take(np.array(rows))
                schedule.estimate(assess(part.decoder("auto"), part.epochs, part.labels))
        figures = []
        for train in (pool.take(np.array(rows)), pool):
            uses = real.use(train, test.epochs, idle=True, adapt=True)
            seconds = SHIFT + np.mean([each for _, each in uses])
            figures.append(np.array([train.count, _accuracy(test, uses), seconds]))
        results.append(figures)
    ended, whole = np.mean(results, axis=0)
    words = "{:.0f} trials: {:.1%} in {:.2f} s".format
    name = "simulated calibration that ends by itself"
    yield Row(name, "none", words(*ended), f"all {words(*whole)}", None)


def idle(seeds: range) -> Iterator[Row]:
    """Count selections while the person looks away, rests or closes their eyes."""
    uses, missed = [], []
    for seed in seeds:
        train, test = usual(seed)[0], record(seed, 2, run=2, idle=21)
        both = real.use(train, test.epochs, idle=True, adapt=True)
        for label, each in zip(test.labels, both, strict=True):
            uses += [each] if label == "idle" else []
            missed += [] if label == "idle" else [each[0].label is None]
    yield real.false_selections("simulated idle", uses, float(np.mean(missed)))


def change(seeds: range) -> Iterator[Row]:
    """Move the cap and change the screen after the calibration."""
    scores = []
    for seed in seeds:
        (train, same), moved = usual(seed), record(seed, TEST, run=1, **CHANGES)
        cases = [(same, False), (moved, False), (moved, True)]
        scores.append(
            [_accuracy(test, real.use(train, test.epochs, adapt=on)) for test, on in cases]
        )
    before, after, adapted = np.mean(scores, axis=0)
    won = (adapted - after) / (before - after) if before > after else np.nan
    yield Row(
        "simulated change of topography and latency",
        "half of the loss won back",
        f"{adapted:.1%} adapting: {won:.0%} won back",
        f"not adapting: {after:.1%}; with no change: {before:.1%}",
        won >= 0.5,
    )


def speed(seeds: range) -> Iterator[Row]:
    """Time a fit and an update, in CPU time."""
    trials = record(seeds[0], 10)
    x = trials.epochs[0]
    costs = {}
    for name in ("auto", "likelihood", "cca-lda"):
        selector = Selector(
            trials.decoder(name), trials.rate, 0.95, idle=True, adapt=name == "auto"
        )
        fit = _cpu(partial(selector.fit, trials.epochs, trials.labels), 3)
        first, last = (_cpu(partial(selector.update, x[:, :n], False), 30) for n in (128, None))
        costs[name] = (fit, f"fit {fit:.1f} s, update {1e3 * first:.1f} to {1e3 * last:.1f} ms")
    others = "; ".join(f"{name}: {costs[name][1]}" for name in list(costs)[1:])
    fit, text = costs["auto"]
    yield Row("90 simulated trials, 32 channels", "fit in about 2 s", text, others, fit <= 2)


def _accuracy(test: Trials, uses: list[real.Use]) -> float:
    return float(np.mean(test.labels == [verdict.label for verdict, _ in uses]))


def _cpu(work: Callable[[], object], repeats: int) -> float:
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds))


@click.command(help=__doc__)
@click.argument("data", required=False, type=click.Path(exists=True, path_type=Path))
@click.option("--people", type=click.IntRange(1), default=12)
@click.option("--first", type=click.IntRange(0), default=1, help="The first person's seed.")
@click.option("--only", multiple=True, help="gaze, frequency, exoskeleton, background, papers, ...")
def main(data: Path | None, people: int, first: int, only: tuple[str, ...]) -> None:
    seeds = range(first, first + people)
    recorded = real.gaze, real.frequency, real.missed, real.exoskeleton, real.background
    parts = {each.__name__: partial(each, data) for each in recorded if data}
    parts |= {each.__name__: partial(each, seeds) for each in (papers, ending, idle, change, speed)}
    if unknown := set(only) - set(parts):
        raise click.UsageError(f"Cannot run {', '.join(unknown)}. Choose from: {', '.join(parts)}.")
    click.echo("| Data | Target | `auto` | Met | Others |\n|---|---|---|---|---|")
    for name in only or parts:
        for row in parts[name]():
            met = {True: "yes", False: "**no**", None: ""}[row.met]
            click.echo(f"| {row.data} | {row.target} | {row.auto} | {met} | {row.others} |")


if __name__ == "__main__":
    main()
