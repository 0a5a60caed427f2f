"""How a file is filtered and cut: what the user gives, and what the file settles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from .. import channels as names
from ..io import Recording
from ..paradigms import Filters, Paradigm, load_paradigm
from ..streaming.selection import locate
from ..streaming.trials import check_window
from .cutting import find_mains
from .trials import Trials


@dataclass(frozen=True)
class Options:
    """How to read a file. Whatever is None comes from the file, if this product recorded it.

    Attributes
    ----------
    frequencies : list of float
        Of the flicker, in Hz.
    window : (float, float)
        Seconds after each event.
    events : list of str
        The labels that are classes. By default all, but `BAD*` and boundaries.
    photodiode : str
        The channel, or `NAME:BIT`, that gives each trial's phase.
    channels : list of str
        The EEG channels to use. By default, all those of the first file.
    mains : float
        The notch in Hz, or 0 for none. For another product's file, the spectrum decides.
    paradigm : str, Path or Paradigm
        The app or YAML file whose layout, flicker, window and filters apply.
    stream : str
        The EEG stream's name, in a file that has several.
    rate : float
        The highest rate of the epochs, in Hz. It is never above that of the slowest file.
    """

    frequencies: Sequence[float] | None = None
    window: tuple[float, float] | None = None
    events: Sequence[str] | None = None
    photodiode: str | None = None
    channels: Sequence[str] | None = None
    mains: float | None = None
    paradigm: str | Path | Paradigm | None = None
    stream: str | None = None
    rate: float | None = None

    def __post_init__(self) -> None:
        if self.window:
            check_window(self.window)
            if self.window[1] - self.window[0] < 0.1 - 1e-9:
                raise ValueError(f"The window must last 0.1 s or more, not {list(self.window)}.")
        for frequency in self.frequencies or ():
            if not 0 < frequency < math.inf:
                raise ValueError(f"A flicker frequency must be above 0 Hz, not {frequency:g}.")


def _paradigm(recording: Recording, options: Options) -> Paradigm | None:
    source = options.paradigm or recording.settings.get("paradigm")
    return load_paradigm(source) if source else None


def settle(recording: Recording, options: Options) -> Trials:
    """Decide, from the first file, how all are filtered and cut."""
    paradigm, warnings = _paradigm(recording, options), []
    frequencies = list(options.frequencies or (paradigm.frequencies if paradigm else []))
    window = options.window or (paradigm.timing.window if paradigm else None)
    if not frequencies or not window:
        needed = ["--frequency HZ"] * (not frequencies) + ["--window START STOP"] * (not window)
        raise ValueError(
            f"'{recording.name}' does not say what flickered and for how long. "
            f"Give {' and '.join(needed)}."
        )
    check_rate(recording, frequencies)
    filters = paradigm.filters if paradigm else Filters(notch=find_mains(recording))
    notch = filters.notch if options.mains is None else options.mains or None
    if notch and any(abs(frequency - notch) < 2 for frequency in frequencies):
        warnings.append(f"There is no notch at {notch:g} Hz, since it would remove the flicker.")
        notch = None
    low, high = filters.band
    if min(frequencies) <= low or max(frequencies) >= high:
        low, high = min(low, min(frequencies) / 2), max(high, max(frequencies) * 1.2)
    enough = filters.rate if filters.rate > 2.4 * max(frequencies) else 4 * high
    rate = min(recording.rate, options.rate or enough)
    channels = _channels(recording, options, filters, warnings)
    changes = {"band": (low, high), "notch": notch, "rate": rate, "channels": tuple(channels)}
    places = names.positions(channels) | recording.positions
    return Trials(
        np.empty((0, len(channels), 0)),
        np.empty(0),
        np.empty(0),
        channels,
        rate,
        list(dict.fromkeys(map(float, frequencies))),
        (float(window[0]), float(window[1])),
        paradigm,
        filters.model_copy(update=changes),
        {name: places[name] for name in channels if name in places},
        warnings=warnings,
    )


def check_rate(recording: Recording, frequencies: Sequence[float]) -> None:
    if max(frequencies) >= recording.rate / 2:
        raise ValueError(
            f"A flicker at {max(frequencies):g} Hz cannot show in '{recording.name}': it must be "
            f"below half the sampling rate (Nyquist), {recording.rate / 2:g} Hz. Check --frequency."
        )


def find_photodiode(recording: Recording, options: Options) -> tuple[str | None, str | None]:
    """Return the photodiode's setting, and the name of its channel."""
    setting = options.photodiode or recording.settings.get("photodiode")
    if not setting or not len(recording.times):
        return None, None
    try:
        return setting, recording.channels[locate(setting, recording.channels)[0]]
    except ValueError as error:
        if options.photodiode:
            raise ValueError(f"--photodiode does not fit '{recording.name}'. {error}") from None
        return None, None


def _channels(
    recording: Recording, options: Options, filters: Filters, warnings: list[str]
) -> list[str]:
    eeg = [name for name in recording.eeg if name != find_photodiode(recording, options)[1]]
    if wanted := options.channels or filters.channels:
        return list(dict.fromkeys(eeg[n] for n in _match(wanted, eeg, recording)))
    excluded = [e.data.get("channels") for e in recording.events if e.label == "exclude"]
    if recording.native and excluded and excluded[-1]:
        warnings.append(f"Left out, as the operator chose: {names.listing(excluded[-1])}.")
        eeg = [name for name in eeg if name not in excluded[-1]]
    if not eeg:
        raise ValueError(f"'{recording.name}' has no EEG channel. See `spatialssvep inspect`.")
    return eeg


def _match(wanted: Sequence[str], available: Sequence[str], recording: Recording) -> list[int]:
    try:
        return names.match(wanted, available)
    except ValueError as error:
        raise ValueError(
            f"'{recording.name}': {error} --channels chooses the EEG channels to use."
        ) from None


def check_alike(recording: Recording, trials: Trials, options: Options) -> None:
    _match(trials.channels, recording.eeg, recording)
    own, first = _paradigm(recording, options), trials.paradigm
    if own and first and (own.positions, own.frequencies) != (first.positions, first.frequencies):
        raise ValueError(
            f"'{recording.name}' has another layout or flicker ({own.name}, {own.frequencies} Hz) "
            f"than the first file ({first.name}, {first.frequencies} Hz). Analyse them apart."
        )
