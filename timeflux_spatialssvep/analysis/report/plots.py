"""The few kinds of figure that the report has, in colours that colour-blind readers tell apart."""

import base64
import contextlib
import io
import itertools
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from .page import Picture, Tables

# Okabe and Ito's palette. Series that share axes differ in line or marker too.
BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#666666"
FIRST: Any = {"color": BLUE, "marker": "o", "linestyle": "-"}
SECOND: Any = {"color": ORANGE, "marker": "^", "linestyle": "--"}
WIDTH = 8.6
_MOST_NUMBERED = 20  # With more rows, the counts of a confusion matrix do not fit their cells.

_STYLE: Any = {
    "font.size": 10,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.markersize": 4.5,
    "svg.fonttype": "none",  # the browser draws the text, so any script shows
    "svg.hashsalt": "",
    "text.parse_math": False,  # a label may hold dollar signs
    "text.usetex": False,
}


@contextlib.contextmanager
def style() -> Iterator[None]:
    """Draw in the report's style, whatever the user's settings for Matplotlib."""
    import matplotlib.style

    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def panels(count: int = 1, height: float = 3.3, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure with axes side by side."""
    figure = Figure((WIDTH if count > 1 else 6.2, height), layout="constrained")
    return figure, list(figure.subplots(1, count, squeeze=False, **options)[0])


def picture(figure: Figure, caption: str, person: str | None = None) -> Picture:
    """Finish a figure. That of one `person` in a cohort is folded away under their name."""
    text = io.StringIO()
    figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None}, dpi=110)
    valid = re.sub("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text.getvalue())
    source = f"data:image/svg+xml;base64,{base64.b64encode(valid.encode()).decode()}"
    return Picture(source, caption, person)


def short(label: str, most: int = 14) -> str:
    """Cut a name down to what fits beside an axis."""
    return label if len(label) <= most else f"{label[: most - 1]}…"


def curve(axes: Axes, frame: pd.DataFrame, x: str, y: str, label: str, **look: Any) -> None:
    """Draw the mean over people and, in a cohort, a thin line for each."""
    look = FIRST | look
    if frame["person"].nunique() > 1:
        for _, rows in frame.groupby("person"):
            axes.plot(rows[x], rows[y], **look | {"marker": "", "linewidth": 0.7, "alpha": 0.55})
    mean = frame.groupby(x)[y].mean()
    axes.plot(mean.index, mean, label=label, linewidth=1.8, clip_on=False, **look)
    if pd.api.types.is_integer_dtype(frame[x]):
        axes.xaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]


def accuracy_axis(axes: Axes, frame: pd.DataFrame, x: str | None = None) -> None:
    """Scale the y axis in percent, and draw the table's `chance`."""
    look: Any = {"color": GREY, "linestyle": ":", "label": "chance"}
    if x:
        axes.plot(frame.groupby(x)["chance"].mean(), **look)
    elif "chance" in frame:
        axes.axhline(frame["chance"].mean(), **look)
    axes.set(ylim=(0, 1.02), ylabel="Accuracy (%)")
    axes.yaxis.set_major_formatter(PercentFormatter(1, symbol=""))


def legend(figure: Figure, axes: Axes) -> None:
    """Put the legend of `axes` above the figure, where it hides nothing."""
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)


def bars(axes: Axes, frame: pd.DataFrame, by: str, chance: float | None = None) -> None:
    """Draw the `accuracy` of each kind: one person's with its interval, or a cohort's as dots."""
    frame = frame.dropna(subset="accuracy")
    mean = frame.groupby(by, sort=False)["accuracy"].mean()
    place = {name: n for n, name in enumerate(mean.index)}
    axes.barh(range(len(mean)), mean, 0.65, color="#8fc1e0")
    if frame["person"].nunique() > 1:
        axes.plot(frame["accuracy"], frame[by].map(place), "k.", clip_on=False)
    elif "low" in frame:
        axes.hlines(frame[by].map(place), frame["low"], frame["high"], color="k")
    axes.axvline(chance or frame["chance"].mean(), color=GREY, linestyle=":")
    axes.set_yticks(range(len(mean)), mean.index)
    axes.set(xlim=(0, 1), ylim=(len(mean) - 0.5, -0.5), xlabel="Accuracy (%)")
    axes.xaxis.set_major_formatter(PercentFormatter(1, symbol=""))


def grid(count: int, columns: int | None = None) -> np.ndarray:
    """Return places in reading order."""
    columns = columns or (count if count <= 5 else min(math.ceil(math.sqrt(count * 1.3)), 8))
    return np.array([(n % columns, -(n // columns)) for n in range(count)], float)


def target_places(tables: Tables, person: str, labels: Sequence[str]) -> tuple[np.ndarray, bool]:
    """Return places for the targets' panels, and whether they are as on the screen."""
    targets = tables["targets"].query("person == @person").set_index("target")
    places = targets.reindex(labels)[["x_deg", "y_deg"]].to_numpy(float)
    if np.isfinite(places).all() and len(places) > 1:
        gap = min(np.abs(a - b).max() for a, b in itertools.combinations(places, 2))
        if gap > 0 and np.ptp(places, axis=0).max() / gap < 7:
            return places / gap, True
    return grid(len(labels)), False


def arranged(
    places: np.ndarray, titles: Sequence[str], cell: float = 1.75, margin: float = 0.0
) -> tuple[Figure, list[Axes]]:
    """Return a square panel at each place, and `margin` inches to spare on the right."""
    places = places - places.min(axis=0)
    span = places.max(axis=0) + 1
    cell = min(cell, (WIDTH - margin) / span[0])
    size = span * cell + [margin, 0.1]
    figure, found = Figure(tuple(size)), []
    side = cell - 0.28
    for place, title in zip(places, titles, strict=True):
        axes = figure.add_axes((*(place * cell + [0.14, 0.05]) / size, *side / size))
        axes.set_title(short(title, round(cell * 12)), pad=3)
        axes.set_axis_off()
        found.append(axes)
    return figure, found


def scalp_maps(
    maps: Sequence[pd.Series],
    electrodes: pd.DataFrame,
    places: np.ndarray,
    titles: Sequence[str],
    unit: str,
) -> Figure:
    """Draw values by channel on heads, nose up, with one colour scale."""
    from mne.viz import plot_topomap

    flat = electrodes.drop_duplicates(["x", "y"]).set_index("channel")[["x", "y"]]
    maps = [values.reindex(flat.index).fillna(0) for values in maps]
    limits = min(0, *(m.min() for m in maps)), max(1e-9, *(m.max() for m in maps))
    figure, found = arranged(places, titles, margin=1.0)
    for axes, values in zip(found, maps, strict=True):
        image, _ = plot_topomap(
            values.to_numpy(),
            flat.to_numpy() * 0.095,
            axes=axes,
            sphere=0.095,
            extrapolate="head" if len(flat) >= 16 else "local",
            vlim=limits,
            cmap="viridis",
            contours=0,
            res=48,
            show=False,
        )
    width, height = figure.get_size_inches()
    length = min(2.4 / height, 0.8)
    bar = figure.add_axes((1 - 0.9 / width, (1 - length) / 2, 0.14 / width, length))
    figure.colorbar(image, cax=bar, label=unit)
    return figure


def electrodes_of(tables: Tables, person: str) -> pd.DataFrame | None:
    """Return a person's electrodes, if enough have a place, off one line, to make a map."""
    rows = tables["electrodes"].query("person == @person").dropna()
    places = rows[["x", "y"]].drop_duplicates().to_numpy(float)
    if len(places) < 4 or np.linalg.matrix_rank(places - places.mean(axis=0), 0.05) < 2:
        return None
    return rows


def heat_map(
    axes: Axes, values: pd.DataFrame, unit: str, names: str = "xy", **options: Any
) -> None:
    """Draw a matrix with its colour bar, and name the columns (x), the rows (y) or both."""
    image = axes.imshow(values.to_numpy(float), aspect="auto", interpolation="none", **options)
    axes.figure.colorbar(image, ax=axes, label=unit)
    for name, axis, labels in (("x", axes.xaxis, values.columns), ("y", axes.yaxis, values.index)):
        if name in names:
            shown = range(0, len(labels), math.ceil(len(labels) / 40))
            texts = [short(labels[n]) for n in shown]
            crowded = name == "x" and len(texts) * max(map(len, texts)) > 40
            size = 10 if len(texts) < 18 else 8
            axis.set_ticks(shown, texts, rotation=90 * crowded, fontsize=size)


def confusion(matrix: pd.DataFrame, across: str, down: str) -> Figure:
    """Draw counts, each coloured by its share of its row."""
    shares = 100 * matrix.div(matrix.sum(axis=1).clip(lower=1), axis=0)
    figure, (axes,) = panels(height=min(2.8 + 0.2 * len(matrix), 7))
    figure.set_figwidth(figure.get_figheight() + 1.1)
    heat_map(axes, shares, "Share of the row (%)", cmap="Blues", vmin=0, vmax=100)
    if len(matrix) <= _MOST_NUMBERED:
        for row, column in zip(*matrix.to_numpy().nonzero(), strict=True):
            colour = "white" if shares.iat[row, column] > 55 else "black"
            count = str(matrix.iat[row, column])
            axes.text(column, row, count, color=colour, ha="center", va="center", size=9)
    axes.set(xlabel=across, ylabel=down)
    return figure
