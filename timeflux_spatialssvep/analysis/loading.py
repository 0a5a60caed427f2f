"""Read one person's files into `Trials`, and refuse options that do not fit them."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from .. import channels as names
from ..events import Event
from ..io import CalibrationData, Recording, load_calibration, read_recording
from ..paradigms import Filters, Paradigm, load_paradigm
from ..streaming.selection import locate
from ..streaming.trials import check_window
from .cutting import Epoch, cancelled, cut, find_mains
from .trials import Run, Trials

Source = str | Path | Recording | CalibrationData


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


def open_source(source: Source, stream: str | None = None) -> Recording:
    """Read a file. A calibration becomes a recording that holds nothing else."""
    if isinstance(source, Recording):
        return source
    if isinstance(source, CalibrationData):
        data, name = source, "calibration"
    elif str(source).lower().endswith(("-epo.fif", "_epo.fif")):
        data, name = load_calibration(source), Path(source).name
    else:
        return read_recording(source, stream)
    paradigm = data.paradigm.model_dump(mode="json") if data.paradigm else None
    code, count = data.info.get("participant"), len(data.channels)
    return Recording(
        np.empty((count, 0)),
        np.empty(0),
        data.rate,
        list(data.channels),
        ["eeg"] * count,
        [Event(0, "participant", {"code": code})],
        {"paradigm": paradigm, "simulated": data.info.get("simulated")},
        calibrations=[data],
        name=name,
    )


def participant(recording: Recording) -> str | None:
    """Return the code that the operator gave, if any."""
    codes = [e.data.get("code") for e in recording.events if e.label == "participant"]
    return str(codes[-1]) if codes and codes[-1] not in (None, "", "anonymous") else None


def load_trials(
    sources: Source | Sequence[Source], options: Options | None = None, like: Trials | None = None
) -> Trials:
    """Filter and cut one person's recordings, one at a time, as a live run would.

    Parameters
    ----------
    sources : path, Recording or CalibrationData, or a list of them
        In time order. A run with no cued trials stands for the calibration that it was given.
    options : Options, optional
    like : Trials, optional
        Training trials, whose channels, filters and window these test trials must share.
    """
    sources = [sources] if isinstance(sources, Source) else list(sources)
    options = options or Options()
    if not sources:
        raise ValueError("Give at least one file.")
    trials = replace(like, runs=[], warnings=[], eog=None) if like else None
    epochs: list[tuple[Run, Epoch]] = []
    spare, labels = None, Counter[str]()
    for source in sources:
        recording = open_source(source, options.stream)
        trials = trials or _settle(recording, options)
        _check_alike(recording, trials, options)
        if recording.rate < trials.rate:
            _check_rate(recording, trials.frequencies)
            slower = trials.filters.model_copy(update={"rate": recording.rate})
            like = like and replace(like, rate=recording.rate, filters=slower)
            return load_trials(sources, replace(options, rate=recording.rate), like)
        run = _describe(source, recording, trials, options)
        markers = recording.markers()
        cued = any(marker.data.get("mode") != "use" for marker in markers)
        if not len(recording.times):
            epochs += _stored(recording.calibrations[-1], run, trials, options, labels)
        elif recording.calibrations and not cued and not like:
            spare = recording.calibrations[-1], run
        else:
            labels.update(marker.label for marker in markers)
            wanted = [marker for marker in markers if _wanted(marker.label, options)]
            epochs += [(run, epoch) for epoch in cut(recording, wanted, run, trials)]
        del recording
    assert trials is not None
    if spare and not labels:
        epochs = _stored(*spare, trials, options, labels)
        trials.warnings.append(
            f"'{spare[1].name}' has no cued trials, so those of its calibration are used."
        )
    _check_found(trials, len(epochs), labels, None if like else options.events)
    return _gather(trials, epochs)


def load_split(
    train: Source | Sequence[Source], test: Source | Sequence[Source], options: Options
) -> tuple[Trials, Trials]:
    """Load training and test trials, with the same channels, filters and rate."""
    first = load_trials(train, options)
    second = load_trials(test, options, first)
    if second.rate < first.rate:
        first = load_trials(train, replace(options, rate=second.rate))
    return first, second


def _paradigm(recording: Recording, options: Options) -> Paradigm | None:
    source = options.paradigm or recording.settings.get("paradigm")
    return load_paradigm(source) if source else None


def _settle(recording: Recording, options: Options) -> Trials:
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
    _check_rate(recording, frequencies)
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


def _check_rate(recording: Recording, frequencies: Sequence[float]) -> None:
    if max(frequencies) >= recording.rate / 2:
        raise ValueError(
            f"A flicker at {max(frequencies):g} Hz cannot show in '{recording.name}': it must be "
            f"below half the sampling rate (Nyquist), {recording.rate / 2:g} Hz. Check --frequency."
        )


def _photodiode(recording: Recording, options: Options) -> tuple[str | None, str | None]:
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
    eeg = [name for name in recording.eeg if name != _photodiode(recording, options)[1]]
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


def _check_alike(recording: Recording, trials: Trials, options: Options) -> None:
    _match(trials.channels, recording.eeg, recording)
    own, first = _paradigm(recording, options), trials.paradigm
    if own and first and (own.positions, own.frequencies) != (first.positions, first.frequencies):
        raise ValueError(
            f"'{recording.name}' has another layout or flicker ({own.name}, {own.frequencies} Hz) "
            f"than the first file ({first.name}, {first.frequencies} Hz). Analyse them apart."
        )


def _describe(source: Source, recording: Recording, trials: Trials, options: Options) -> Run:
    kinds = zip(recording.channels, recording.kinds, strict=True)
    run = Run(
        recording.name or "recording",
        source,
        options.stream,
        recording.times[0] if len(recording.times) else 0,
        participant(recording),
        bool(recording.settings.get("simulated")),
        _photodiode(recording, options)[0],
        [name for name, kind in kinds if kind == "photodiode"],
        sorted(recording.events, key=lambda event: event.time) if recording.native else [],
    )
    run.dropped = cancelled(run.events, run.start)
    trials.runs.append(run)
    trials.warnings.extend(f"'{run.name}': {warning}" for warning in recording.warnings)
    return run


def _wanted(label: str, options: Options) -> bool:
    return options.events is None or label in options.events


def _stored(
    data: CalibrationData, run: Run, trials: Trials, options: Options, labels: Counter[str]
) -> list[tuple[Run, Epoch]]:
    """Take the epochs of a calibration, which were filtered and cut when it was made."""
    start, stop = data.paradigm.timing.window if data.paradigm else trials.window
    first = round((trials.window[0] - start) * data.rate)
    last = first + round((trials.window[1] - trials.window[0]) * data.rate)
    if first < 0 or last > data.epochs.shape[2] or data.rate != trials.rate:
        raise ValueError(
            f"The calibration in '{run.name}' holds only {start:g} to {stop:g} s of each trial, "
            f"at {data.rate:g} Hz. Keep --window within that, and to files of that rate."
        )
    if options.photodiode or options.mains is not None:
        raise ValueError(
            f"The calibration in '{run.name}' is already filtered and aligned. "
            "Leave out --photodiode and --mains, or give the recording that it was made in."
        )
    rows = names.match(trials.channels, data.channels)
    run.simulated |= bool(data.info.get("simulated"))
    labels.update(data.labels)
    epochs, numbers = [], dict[int, int]()
    for epoch, label, trial in zip(data.epochs, data.labels, data.trials, strict=True):
        if _wanted(label, options):
            if trial not in numbers:
                numbers[trial] = len(run.markers)
                run.markers.append(Event(math.nan, label, {}))
            epochs.append((run, Epoch(epoch[rows, first:last], numbers[trial])))
    return epochs


def _check_found(
    trials: Trials, epochs: int, labels: Counter[str], events: Sequence[str] | None
) -> None:
    files = names.listing([f"'{run.name}'" for run in trials.runs])
    if not labels:
        raise ValueError(
            f"There is no labelled trial in {files}. `spatialssvep inspect` lists a file's events."
        )
    if missing := [f"'{label}'" for label in events or () if label not in labels]:
        raise ValueError(
            f"There is no event {names.listing(missing)} in {files}. Choose from: "
            f"{names.listing(trials.in_order(list(labels)), 30)}."
        )
    if not epochs:
        reasons = Counter(each.reason for run in trials.runs for each in run.dropped)
        why = f", mostly because {reasons.most_common(1)[0][0]}" if reasons else ""
        raise ValueError(
            f"No trial of {files} is usable{why}. Check --events, and that --window "
            f"({trials.window[0]:g} to {trials.window[1]:g}) is in seconds and within a trial."
        )


def _gather(trials: Trials, epochs: list[tuple[Run, Epoch]]) -> Trials:
    numbers: dict[tuple[Run, int], int] = {}
    groups = [numbers.setdefault((run, epoch.trial), len(numbers)) for run, epoch in epochs]
    eog = np.array([epoch.eog for _, epoch in epochs])
    for run in trials.runs:
        if run.photodiode and (blind := run.latencies.count(None)):
            trials.warnings.append(
                f"The photodiode '{run.photodiode}' shows no flicker in {blind} of "
                f"{len(run.latencies)} trials of '{run.name}', so those rest on their markers."
            )
    return replace(
        trials,
        epochs=np.stack([epoch.eeg for _, epoch in epochs]),
        labels=np.array([run.markers[epoch.trial].label for run, epoch in epochs]),
        groups=np.array(groups),
        eog=eog if np.isfinite(eog).all() else None,
        warnings=list(dict.fromkeys(trials.warnings)),
    )
