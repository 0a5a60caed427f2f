"""The sections on covert attention to one of two flickers."""

from collections.abc import Iterator

import pandas as pd

from .. import studies
from ..trials import Unsupported
from . import plots, scope
from .general import bar_key, notes
from .page import Block, Section, Tables, across_people, averaged, people, table, with_mean
from .person import Person
from .tuning import NESTED


def _show_r2(tables: Tables) -> Iterator[Block]:
    yield "The share of a feature's variance that the attended target explains, at each channel."
    for name, rows in people(tables["r_squared"]):
        keys = rows["feature"] + ", " + rows["frequency"].map("{:g} Hz".format)
        values = rows.assign(key=keys).pivot(index="key", columns="channel", values="r2")
        values = values.loc[keys.unique(), rows["channel"].unique()]
        if (electrodes := plots.electrodes_of(tables, rows["person"].iloc[0])) is None:
            figure, (axes,) = plots.panels(height=2.4)
            plots.heat_map(axes, values.rename(lambda key: key.replace("litude", ".")), "r²")
            axes.set(xlabel="Channel")
        else:
            maps = [row for _, row in values.iterrows()]
            figure = plots.scalp_maps(maps, electrodes, plots.grid(4), list(values.index), "r²")
        yield plots.picture(figure, "r² of amplitude and phase at both frequencies.", name)


def _show_pair(tables: Tables) -> Iterator[Block]:
    yield f"LDA on the amplitudes at both frequencies, at two electrodes. {NESTED}"
    yield table(with_mean(tables, "electrode_pair", ["optimistic", "nested"]), pair="Best pair")


def _features(person: Person) -> Tables:
    rows = studies.feature_sets(person.trials, person.folds)
    if rows["accuracy"].isna().all():
        raise Unsupported(rows["note"].iloc[0])
    return {"features": rows.assign(chance=0.5)}


def _show_features(tables: Tables) -> Iterator[Block]:
    rows = tables["features"]
    yield (
        "The features of Kelly et al. (2005), with the electrode pair chosen within the training "
        "folds. The ITR counts the time beside it."
    )
    figure, (axes,) = plots.panels(height=1.7)
    plots.bars(axes, rows, "decoder")
    yield plots.picture(figure, f"The SSVEP, lateral alpha, and both. {bar_key(rows)}")
    yield table(averaged(tables, "features", ["decoder"], ["accuracy", "itr", "seconds"]).dropna())
    yield from notes(rows)


def _eog(person: Person) -> Tables:
    r, epochs = studies.eog_correlation(person.trials)
    summary = {"trials": [person.trials.count], "r": [r]}
    return {"eog_correlation": pd.DataFrame(summary), "eog": epochs}


def _show_eog(tables: Tables) -> Iterator[Block]:
    yield (
        "If the eyes did the work, the SSVEP feature would follow the horizontal EOG. Kelly et "
        "al. (2005) found r from -0.11 to 0.17 with covert attention, and 0.43 and 0.81 when the "
        "gaze moved. Segments that were rejected for eye movements are not counted."
    )
    yield table(with_mean(tables, "eog_correlation", ["r"]))
    for name, rows in people(tables["eog"]):
        figure, (axes,) = plots.panels()
        groups = rows.groupby("target")
        for (label, own), look in zip(groups, (plots.FIRST, plots.SECOND), strict=True):
            look = look | {"linestyle": "", "label": f"attending {plots.short(label)}"}
            axes.plot(own["eog_uv"], own["feature"], alpha=0.7, **look)
        axes.set(xlabel="Horizontal EOG, less its drift (µV)", ylabel="Log ratio of amplitudes")
        plots.legend(figure, axes)
        yield plots.picture(figure, "The feature against the EOG, for each epoch.", name)


def _show_counts(tables: Tables) -> Iterator[Block]:
    yield "Counting the X's on the attended side shows how well attention was held."
    names = {"share": "Share wrong", "mean_error": "Mean error (X's)"}
    yield table(with_mean(tables, "counting", ["share", "mean_error"]), **names)
    both = tables["counting"].merge(tables["accuracy"], on="person")
    what = "counting errors and accuracy"
    yield from across_people(tables, "counting", both["share"], both["accuracy"], what)


R_SQUARED = Section(
    "Where attention shows",
    lambda p: {"r_squared": studies.r_squared(p.trials)},
    _show_r2,
    scope.covert,
)
PAIR = Section(
    "Best electrode pair",
    lambda p: {"electrode_pair": studies.best_electrode_pair(p.trials, p.folds)},
    _show_pair,
    scope.covert,
)
FEATURES = Section("SSVEP, alpha and both", _features, _show_features, scope.covert_sides)
EOG = Section("Eye movements", _eog, _show_eog, scope.covert)
COUNTING = Section(
    "Counting errors",
    lambda p: {"counting": studies.counting_errors(p.everything)},
    _show_counts,
    scope.counting,
)
