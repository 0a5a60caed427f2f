"""Whole simulated recordings and calibrations."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import __version__
from .participant import IDLE_STATES, ParadigmLike, Participant
from .sitting import REFRESH, Sitting

if TYPE_CHECKING:
    from ..io import CalibrationData, Recording

IDLE = "idle"
_EOG_ANGLES = (0.5, 2.9, 5.0, 7.1)  # degrees, as in Kelly et al. (2005)
_MOST_BYTES = 2e9


def simulate(
    paradigm: ParadigmLike,
    trials: int = 10,
    seed: int = 0,
    *,
    idle: int = 0,
    onset_error: Callable[[int], float] | None = None,
    **options: Any,
) -> "Recording":
    """Simulate a cued recording, with the events and settings that a live one has.

    Pauses are cut to 3 s. A paradigm that limits eye movements begins with the EOG's
    calibration, and one with letters has the person's counts.

    Parameters
    ----------
    paradigm : str, Path, dict or Paradigm
        The name of an app, a YAML file or a description.
    trials : int
        Trials a target.
    seed : int
        The person.
    idle : int
        Further trials, labelled `idle`, spread among the others. In turn the person looks away,
        rests and closes their eyes; the marker's `state` says which.
    onset_error : callable, optional
        Given a trial's number, from 1, the seconds by which the flicker begins after its marker.
        The EEG is the same whatever it returns.
    **options
        `session`, `run`, `rate`, `gain`, `photodiode`, `lapses`, `topography` and `latency`, as
        for `Participant`.
    """
    sitting = Sitting(Participant(paradigm, seed, **options), onset_error)
    calibrate(sitting, trials, idle)
    return finish(sitting)


def simulate_calibration(
    paradigm: ParadigmLike, trials: int = 10, seed: int = 0, **options: Any
) -> "CalibrationData":
    """Return the filtered, labelled EEG epochs of `simulate`, which has the same parameters."""
    return to_calibration(simulate(paradigm, trials, seed, **options))


def calibrate(sitting: Sitting, trials: int, idle: int = 0) -> None:
    """Run the cued rounds."""
    person, rng = sitting.person, sitting.rng
    paradigm, timing = person.paradigm, person.paradigm.timing
    _check(person, trials, idle)
    if paradigm.calibration.eye_limit:
        for angle in rng.permutation(np.outer([-1, 1], _EOG_ANGLES).ravel()):
            sitting.eog(float(angle))
            sitting.pause(1)
    sitting.emit("calibration_starts")
    for number, rests in enumerate(np.array_split(np.arange(idle), trials), 1):
        cues: list[Any] = [(label, None) for label in paradigm.labels]
        cues += [(IDLE, IDLE_STATES[rest % len(IDLE_STATES)]) for rest in rests]
        for index in rng.permutation(len(cues)):
            sitting.cued(*cues[index])
            sitting.pause(timing.rest + timing.jitter * rng.random())
            if paradigm.rules == "counting":
                _count(sitting)
        sitting.pause(timing.round_pause if number % timing.block_rounds else timing.block_pause)


def finish(sitting: Sitting) -> "Recording":
    """Return all that has happened, as a recording."""
    from ..channels import kind
    from ..io import Recording

    person = sitting.person
    sitting.pause(1)
    data, times = sitting.samples()
    settings = {
        "paradigm": person.paradigm.model_dump(mode="json"),
        "photodiode": "photodiode" if person.options.photodiode else None,
        "simulated": True,
        "settings": person.options.model_dump(),
        "versions": {"timeflux-spatialssvep": __version__},
    }
    return Recording(
        data=data,
        times=times,
        rate=person.rate,
        channels=list(person.channels),
        kinds=[kind(name) for name in person.channels],
        events=sorted(sitting.events, key=lambda event: event.time),
        settings=settings,
        name=f"simulated-{person.options.seed}",
    )


def to_calibration(recording: "Recording") -> "CalibrationData":
    """Cut a simulated recording as the graph would."""
    from ..io import CalibrationData
    from ..paradigms import load_paradigm
    from ..streaming import cut_epochs

    paradigm = load_paradigm(recording.settings["paradigm"])
    markers, photodiode = recording.markers(), recording.settings["photodiode"]
    cut = cut_epochs(
        recording.data,
        recording.times,
        recording.rate,
        recording.channels,
        markers,
        window=paradigm.timing.window,
        filters=paradigm.filters,
        frequencies=paradigm.frequencies,
        photodiode=photodiode,
    )
    eeg = [index for index, name in enumerate(cut.channels) if name in recording.eeg]
    return CalibrationData(
        epochs=np.asarray(cut.epochs[:, eeg], np.float32),
        labels=[markers[index].label for index in cut.kept],
        trials=[markers[index].data["trial"] for index in cut.kept],
        channels=[cut.channels[index] for index in eeg],
        rate=cut.rate,
        paradigm=paradigm,
        info={"simulated": True, "finished": True, "refresh": REFRESH, "photodiode": photodiode},
    )


def _count(sitting: Sitting) -> None:
    """Answer how many X's there were. Whoever attends less well misses more."""
    truth = int(sitting.rng.binomial(40, 0.11))
    missed = int(sitting.rng.binomial(truth, 0.3 * np.exp(-4 * sitting.person.traits.spatial_gain)))
    sitting.emit("count", trial=sitting.trial, answer=truth - missed, truth=truth)


def _check(person: Participant, trials: int, idle: int) -> None:
    paradigm, timing = person.paradigm, person.paradigm.timing
    for name, value, least in (("trials", trials, 1), ("idle", idle, 0)):
        if not isinstance(value, int | np.integer) or value < least:
            raise ValueError(f"{name} must be a whole number, {least} or more, not {value!r}.")
    if idle and IDLE in paradigm.labels:
        raise ValueError(f"idle trials are labelled '{IDLE}', and so is a target. Rename it.")
    each = timing.cue + max(timing.segments) + timing.window[1] + 1
    size = 4 * len(person.channels) * person.rate * each * (trials * len(paradigm.labels) + idle)
    if size > _MOST_BYTES:
        raise ValueError(
            f"{trials} trials a target would take about {size / 1e9:.1f} GB, and the limit is "
            f"{_MOST_BYTES / 1e9:g}. Ask for fewer trials."
        )
