"""The sections on what could be cut: targets, time, channels and calibration.

All use the report's own decoder. Only the dial paper's is quick enough for that paper's searches.
"""

from collections import Counter
from collections.abc import Iterator

import pandas as pd

from .. import studies
from ..fast import FAST_DECODERS
from ..studies._choices import check_subsets
from ..studies.refitting import RECOMMENDED
from . import plots, scope
from .page import Block, Section, Tables, averaged, table, with_mean
from .person import Person

NESTED = (
    "The optimistic figure is scored on the trials that made the choice, as in the papers. "
    "The nested figure makes the choice within each training fold, and is the one to expect."
)


def _method(rows: pd.DataFrame, paper: str, other: str) -> str:
    """Name each decoder with its method: `paper` for the dial paper's, and `other` for the rest."""
    names = rows["decoder"].unique()
    said = [f"The decoder is {n}. {paper if n in FAST_DECODERS else other}" for n in names]
    if rows["person"].nunique() > 1:
        said.append("Thin lines are people; thick lines and tables are their mean.")
    return " ".join(said)


def _both(axes: plots.Axes, rows: pd.DataFrame, x: str, suffix: str = "") -> None:
    plots.curve(axes, rows, x, f"optimistic{suffix}", "optimistic", **plots.SECOND)
    plots.curve(axes, rows, x, f"nested{suffix}", "nested")


def _subsets(person: Person) -> Tables:
    check_subsets(person.trials)
    if (decoder := person.evaluation.decoder) in FAST_DECODERS:
        return {"subsets": studies.target_subsets(person.trials, person.folds, decoder)}
    return {"subsets": studies.restricted_targets(person.scores)}


def _show_subsets(tables: Tables) -> Iterator[Block]:
    rows = tables["subsets"]
    yield _method(
        rows,
        "It is refitted for each subset of the targets.",
        "It is fitted on all targets, and then chooses only among a subset of them.",
    )
    yield NESTED
    figure, (left, right) = plots.panels(2)
    _both(left, rows, "targets")
    plots.accuracy_axis(left, rows, "targets")
    _both(right, rows, "targets", "_itr")
    left.set(xlabel="Number of targets")
    right.set(xlabel="Number of targets", ylabel="ITR (bit/min)", ylim=(0, None))
    plots.legend(figure, left)
    caption = (
        f"The best subset of each size. The ITR counts {rows['seconds'].mean():g} s a selection: "
        "a gaze shift, and the time to the end of the window."
    )
    yield plots.picture(figure, caption)
    figures = ["optimistic", "nested", "chance", "optimistic_itr", "nested_itr"]
    if rows["person"].nunique() == 1:
        yield table(rows, ["targets", "best", *figures], best="Best on all trials")
    else:
        yield table(averaged(tables, "subsets", ["targets"], figures))


def _lengths(person: Person) -> Tables:
    trials, decoder = person.trials, person.evaluation.decoder
    if decoder in FAST_DECODERS:
        curve, choice = studies.trial_lengths(trials, person.folds, decoder)
        return {"lengths": curve, "best_length": choice}
    curve, choice = studies.shortened_windows(person.scores)
    return {"lengths": curve, "lengths_one_fit": curve, "best_length": choice}


def _show_lengths(tables: Tables) -> Iterator[Block]:
    rows = tables["lengths"]
    yield _method(
        rows,
        "It is refitted for each length.",
        "It is fitted on the whole window, and given only the start of each test trial, as it is "
        "when a live run stops early.",
    )
    figure, (left, right) = plots.panels(2)
    name = " or ".join(rows["decoder"].unique())
    plots.curve(left, rows, "end", "accuracy", name)
    plots.curve(right, rows, "end", "itr", name)
    plots.accuracy_axis(left, rows)
    left.set(xlabel="End of the window (s)")
    right.set(xlabel="End of the window (s)", ylabel="ITR (bit/min)", ylim=(0, None))
    plots.legend(figure, left)
    shift = (rows["seconds"] - rows["end"]).mean()
    caption = f"The ITR counts the time to the end of the window, and {shift:g} s to shift gaze."
    yield plots.picture(figure, f"Accuracy and ITR against length. {caption}")
    means = averaged(tables, "lengths", ["decoder", "end"], ["accuracy", "itr", "seconds"])
    if "lengths_one_fit" in tables:  # A cohort's mean of it is among the CSV files too.
        averaged(tables, "lengths_one_fit", ["decoder", "end"], ["accuracy", "itr", "seconds"])
    yield table(means, end="End (s)")
    yield f"The length with the highest ITR. Each ITR counts the time to its right. {NESTED}"
    shown = ["end", "optimistic", "optimistic_itr", "seconds"]
    shown += ["nested", "nested_itr", "nested_seconds"]
    best = with_mean(tables, "best_length", shown)
    yield table(best, ["person", *shown], end="Best end (s)", nested_seconds="Time (s)")


def _channels(person: Person) -> Tables:
    if (decoder := person.evaluation.decoder) in FAST_DECODERS:
        rows = studies.eliminate_channels(person.trials, person.folds, decoder)
    else:
        rows = studies.ranked_channels(person.scores)
    tables = {"channels": rows.assign(kept=rows["kept"].map(", ".join))}
    for _, five in rows[rows["channels"] == RECOMMENDED].iterrows():
        row = {"five": ", ".join(five["kept"])} | five[["optimistic", "nested"]].to_dict()
        tables["five_channels"] = pd.DataFrame([row | {"all": rows["nested"].iloc[0]}])
        tables["recommended"] = pd.DataFrame({"channel": five["kept"]})
    return tables


def _show_channels(tables: Tables) -> Iterator[Block]:
    rows = tables["channels"]
    yield _method(
        rows,
        "The channel that it misses least is dropped, again and again.",
        "Channels are ranked by what they add to the signal-to-noise ratio at the flicker's "
        "harmonics, and the decoder is refitted on the best of them.",
    )
    yield NESTED
    figure, (axes,) = plots.panels()
    _both(axes, rows, "channels")
    plots.accuracy_axis(axes, rows)
    axes.set(xlabel="Number of channels")
    axes.invert_xaxis()
    plots.legend(figure, axes)
    yield plots.picture(figure, "Accuracy as channels are dropped.")
    if "five_channels" in tables:
        shown = ["optimistic", "nested", "all"]
        five = with_mean(tables, "five_channels", shown)
        yield table(five, ["person", "five", *shown], five="Recommended five", all="All channels")
        if len(five) > 1:
            counts = Counter(tables["recommended"]["channel"]).most_common(10)
            listed = ", ".join(f"{name} ({count})" for name, count in counts)
            yield f"Most often among the five, with the number of people: {listed}."


def _learning(person: Person) -> Tables:
    if (decoder := person.evaluation.decoder) in FAST_DECODERS:
        return {"learning": studies.learning_curve(person.trials, decoder=decoder)}
    return {"learning": studies.smaller_calibrations(person.scores)}


def _show_learning(tables: Tables) -> Iterator[Block]:
    rows = tables["learning"]
    yield _method(
        rows,
        "Trials are drawn at random, several times for each size, and scored by leaving one out.",
        "It is refitted on trials drawn at random from each training fold, and scored on that "
        "fold's test trials. The last size is the whole training fold.",
    )
    figure, (axes,) = plots.panels()
    plots.curve(axes, rows, "trials", "accuracy", " or ".join(rows["decoder"].unique()))
    plots.accuracy_axis(axes, rows)
    axes.set(xlabel="Trials a target")
    plots.legend(figure, axes)
    yield plots.picture(figure, "Accuracy against the size of the calibration.")
    yield table(averaged(tables, "learning", ["trials"], ["accuracy"]), trials="Trials a target")


SUBSETS = Section("Fewer targets", _subsets, _show_subsets, scope.many_targets)
LENGTHS = Section("Trial length", _lengths, _show_lengths)
CHANNELS = Section("Fewer channels", _channels, _show_channels)
LEARNING = Section("Learning curve", _learning, _show_learning)
