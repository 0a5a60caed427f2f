"""The sections on what the response looks like."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.patches import Circle

from ...streaming.quality import flatten
from .. import studies
from ..trials import Trials, Unsupported
from . import plots
from .page import Block, Section, Tables, people
from .person import Person


def layout(trials: Trials) -> Tables:
    """Return where the targets and the electrodes are, as far as that is known."""
    places = trials.paradigm.positions if trials.paradigm else {}
    nowhere = np.nan, np.nan
    targets = [(label, *places.get(label, nowhere)) for label in trials.classes]
    flat = {name: flatten(np.asarray(place)) for name, place in trials.electrodes.items()}
    electrodes = [(name, *flat.get(name, nowhere)) for name in trials.channels]
    return {
        "targets": pd.DataFrame(targets, columns=["target", "x_deg", "y_deg"]),
        "electrodes": pd.DataFrame(electrodes, columns=["channel", "x", "y"]),
        "flicker": pd.DataFrame({"frequency": trials.frequencies}),
    }


def _show_spectra(tables: Tables) -> Iterator[Block]:
    yield (
        "The response is a peak at the flicker frequency and its multiples. Averaging a target's "
        "trials lowers the background, and keeps a peak only if its phase is locked to the event."
    )
    flicker = tables["flicker"]["frequency"].unique()
    for name, rows in people(tables["spectra"]):
        figure, (left, right) = plots.panels(2)
        mean = rows.groupby("frequency")[["total_db", "evoked_db"]].mean()
        left.plot(mean["total_db"], color=plots.BLUE, label="single trials")
        left.plot(mean["evoked_db"], "--", color=plots.ORANGE, lw=1, label="averaged trials")
        lines = np.outer(flicker, [1, 2, 3] if len(flicker) <= 2 else [1]).ravel()
        lines = lines[lines <= mean.index.max()]
        top: dict = {"transform": left.get_xaxis_transform(), "clip_on": False}
        left.plot(lines, np.ones(len(lines)), "kv", label="flicker", **top)
        left.set(xlabel="Frequency (Hz)", ylabel="Power (dB re 1 µV²/Hz)")
        plots.legend(figure, left)
        each = rows.pivot(index="target", columns="frequency", values="total_db")
        each = each.loc[rows["target"].unique()]
        extent = (each.columns[0], each.columns[-1], len(each) - 0.5, -0.5)
        unit = "Power (dB re 1 µV²/Hz)"
        plots.heat_map(right, each, unit, "y", extent=extent, cmap="viridis")
        right.set(xlabel="Frequency (Hz)", ylabel="Target")
        caption = (
            f"Spectra at channel {rows['channel'].iloc[0]}, where the response is clearest: the "
            "mean over targets, and the single trials of each."
        )
        yield plots.picture(figure, caption, name)


def _show_strength(tables: Tables) -> Iterator[Block]:
    whose = "each target's own" if tables["flicker"]["frequency"].nunique() > 1 else "the flicker"
    yield f"Power at {whose} frequency, over that at the neighbouring frequencies."
    for name, rows in people(tables["snr"]):
        values = rows.pivot(index="target", columns="channel", values="snr_db")
        values = values.loc[rows["target"].unique(), rows["channel"].unique()]
        figure, (axes,) = plots.panels(height=min(1.6 + 0.2 * len(values), 7))
        figure.set_figwidth(min(3 + 0.35 * values.shape[1], plots.WIDTH))
        plots.heat_map(axes, values, "SNR (dB)", cmap="viridis")
        axes.set(xlabel="Channel", ylabel="Target")
        yield plots.picture(figure, "Signal-to-noise ratio of each channel and target.", name)


def mappable(person: Person) -> Tables:
    """Refuse electrodes that make no map."""
    electrodes = layout(person.trials)["electrodes"].assign(person="")
    if plots.electrodes_of({"electrodes": electrodes}, "") is None:
        raise Unsupported(
            "There are no electrode positions. It needs four channels, not in one line, that have "
            "10-20 names or places in the file."
        )
    return {}


def _show_maps(tables: Tables) -> Iterator[Block]:
    yield "The same ratios on the head, seen from above with the nose up."
    for name, rows in people(tables["snr"]):
        person, labels = rows["person"].iloc[0], list(rows["target"].unique())
        if (electrodes := plots.electrodes_of(tables, person)) is not None:
            places, true = plots.target_places(tables, person, labels)
            values = rows.set_index(["target", "channel"])["snr_db"]
            maps = [values[label] for label in labels]
            figure = plots.scalp_maps(maps, electrodes, places, labels, "SNR (dB)")
            yield plots.picture(figure, f"Signal-to-noise ratio of each target{_order(true)}", name)


def _order(true: bool) -> str:
    return ", arranged as the targets are." if true else ", in order."


def _show_phases(tables: Tables) -> Iterator[Block]:
    yield (
        "Each dot is one epoch. Its distance from the centre is the amplitude, and its angle is "
        "the phase: 0° to the right, counter-clockwise. A tight cluster means steady timing. A "
        "ring around the centre means that the phase is lost, or that there is no response."
    )
    for name, rows in people(tables["responses"]):
        labels = list(rows["target"].unique())
        places, true = plots.target_places(tables, rows["person"].iloc[0], labels)
        figure, panels = plots.arranged(places, labels, 1.75 if len(labels) > 2 else 2.6)
        radius = float(f"{max(rows['amplitude_uv'].quantile(0.98), 1e-12) * 1.05:.2g}")
        for axes, label in zip(panels, labels, strict=True):
            for size in (0.5, 1):
                axes.add_patch(Circle((0, 0), size, fill=False, color="#bbbbbb", lw=0.7))
            axes.plot([-1, 1, np.nan, 0, 0], [0, 0, np.nan, -1, 1], color="#bbbbbb", lw=0.7)
            groups = rows[rows["target"] == label].groupby("frequency")
            for (_, own), look in zip(groups, (plots.FIRST, plots.SECOND), strict=False):
                z = own["amplitude_uv"] / radius * np.exp(1j * np.radians(own["phase_deg"]))
                z = z.to_numpy() / np.maximum(np.abs(z.to_numpy()), 1)
                axes.plot(z.real, z.imag, **look | {"linestyle": "", "ms": 3.5, "alpha": 0.7})
            axes.set(xlim=(-1.06, 1.06), ylim=(-1.06, 1.06))
        panels[0].text(0.72, -0.78, f"{radius:g} µV", size=8, va="top", color=plots.GREY)
        flicker, which = sorted(rows["frequency"].unique()), "at each target's frequency"
        if len(flicker) == 1:
            which = f"at {flicker[0]:g} Hz"
        elif len(flicker) == 2:
            which = f"at {flicker[0]:g} Hz (blue dots) and {flicker[1]:g} Hz (orange triangles)"
        caption = (
            f"Responses of channel {rows['channel'].iloc[0]} {which}{_order(true)} The outer "
            f"circle is {radius:g} µV; the few beyond it are drawn on it."
        )
        yield plots.picture(figure, caption, name)


SPECTRA = Section("Spectra", lambda p: {"spectra": studies.spectra(p.trials)}, _show_spectra)
STRENGTH = Section(
    "Signal-to-noise ratio", lambda p: {"snr": studies.snr_maps(p.trials)}, _show_strength
)
MAPS = Section("Scalp maps", mappable, _show_maps)
PHASES = Section(
    "Single-trial phase and amplitude",
    lambda p: {"responses": studies.single_trial_responses(p.trials)},
    _show_phases,
)
