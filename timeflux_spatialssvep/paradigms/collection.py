"""The labelled epochs of a calibration, as they come in."""

from collections import Counter
from collections.abc import Collection as Names
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..channels import kind, listing, match
from ..io import CalibrationData
from ..pipeline import describe, own_class
from .description import Paradigm


class Entry(NamedTuple):
    """One epoch. `live` is its trial's number in this run, or None if it was loaded."""

    epoch: np.ndarray
    label: str
    trial: int
    live: Any = None


class Collection:
    """Epochs on a fixed set of EEG channels, which the first epoch or a loaded file decides."""

    def __init__(self, loaded: CalibrationData | None = None, name: str | None = None) -> None:
        self.name = name
        self.entries: list[Entry] = []
        self.channels: list[str] = []
        self.rate = 0.0
        self.info: dict[str, Any] = {}
        if loaded:
            self.entries = list(map(Entry, loaded.epochs, loaded.labels, loaded.trials))
            self.channels, self.rate, self.info = loaded.channels, loaded.rate, dict(loaded.info)

    def counts(self) -> dict[str, int]:
        """Return the number of trials of each target."""
        return Counter({entry.trial: entry.label for entry in self.entries}.values())

    def used(self, excluded: Names[str]) -> list[str]:
        """Return the channels that a decoder gets."""
        return without(self.channels, excluded)

    def locate(self, available: Sequence[str], excluded: Names[str]) -> list[int]:
        """Return where the used channels are in a stream, or raise ValueError."""
        used = self.used(excluded)
        if not used:
            raise ValueError("Every channel of the calibration is excluded. Put one back.")
        try:
            return match(used, available)
        except ValueError:
            missing = [name for name in used if not _present(name, available)]
            raise ValueError(
                f"{self._title} has channel {listing(missing)}, but the stream has not (it has "
                f"{listing(available)}). Set MONTAGE or EXCLUDE, or calibrate again."
            ) from None

    def check(self, rate: float, samples: int) -> None:
        """Raise ValueError unless an epoch is shaped as the others are."""
        length = self.entries[0].epoch.shape[1]
        if abs(rate - self.rate) > 1e-6 or samples != length:
            raise ValueError(
                f"{self._title} has epochs of {length} samples at {self.rate:g} Hz, but the stream "
                f"gives {samples} at {rate:g} Hz. Restore the amplifier's rate, or calibrate again."
            )

    def add(
        self,
        values: np.ndarray,
        names: Sequence[str],
        rate: float,
        label: str,
        live: Any,
        excluded: Names[str] = (),
        eeg: Names[str] = (),
    ) -> None:
        """Add an epoch, (channels, samples). A run of one `live` and `label` is one trial.

        The channels in `eeg` are EEG whatever their names.
        """
        if not self.entries:
            self.channels = eeg_among(names, eeg)
            self.rate = rate
            if not self.channels:
                raise ValueError(f"There is no EEG among the channels {listing(names)}.")
        else:
            self.check(rate, values.shape[1])
            self.locate(names, excluded)
            rows = [row for row, name in enumerate(self.channels) if _present(name, names)]
            if len(rows) < len(self.channels):
                self.channels = [self.channels[row] for row in rows]
                self.entries = [entry._replace(epoch=entry.epoch[rows]) for entry in self.entries]
        epoch = values[match(self.channels, names)].astype(np.float32)
        if not np.isfinite(epoch).all():
            raise ValueError("The epoch holds samples that are not numbers.")
        last = self.entries[-1] if self.entries else None
        if live is not None and last and (last.live, last.label) == (live, label):
            trial = last.trial
        else:
            trial = max((entry.trial for entry in self.entries), default=0) + 1
        self.entries.append(Entry(epoch, label, trial, live))

    def remove(self, live: Any) -> bool:
        """Take out the last trial of this run with that name. Return whether there was one."""
        trials = [entry.trial for entry in self.entries if live is not None and entry.live == live]
        self.entries = [entry for entry in self.entries if entry.trial not in trials[-1:]]
        return bool(trials)

    def data(self, paradigm: Paradigm | None, excluded: Names[str] = ()) -> CalibrationData:
        """Return a copy of the epochs, without the excluded channels."""
        channels = self.used(excluded)
        epochs = np.stack([entry.epoch for entry in self.entries])
        if len(channels) < len(self.channels):
            epochs = epochs[:, [self.channels.index(name) for name in channels]]
        labels, trials = [e.label for e in self.entries], [e.trial for e in self.entries]
        return CalibrationData(epochs, labels, trials, channels, self.rate, paradigm, {**self.info})

    def doubts(self, present: dict[str, Any]) -> list[str]:
        """Say in what ways the conditions now are not those of the calibration."""
        found = []
        for key, (differs, words) in _CONDITIONS.items():
            then, now = self.info.get(key), present.get(key)
            if then is not None and now is not None and differs(then, now):
                found.append(words(then, now))
        return found

    @property
    def _title(self) -> str:
        return f"Calibration '{self.name}'" if self.name else "The calibration"


def eeg_among(names: Sequence[str], stated: Names[str]) -> list[str]:
    """Return the channels that are named as EEG, or `stated` to be."""
    return [name for name in names if name in stated or kind(name) == "eeg"]


def without(names: Sequence[str], excluded: Names[str]) -> list[str]:
    """Return the channels that are not excluded, in whatever case."""
    left_out = {name.casefold() for name in excluded}
    return [name for name in names if name.casefold() not in left_out]


def _present(name: str, available: Sequence[str]) -> bool:
    try:
        return name in available or bool(match([name], available))
    except ValueError:
        return False


def _processing(pipeline: list[dict[str, Any]], other: list[dict[str, Any]]) -> str:
    """Name the nodes that shape an epoch. Channels and the photodiode have checks of their own."""
    notches = [n.get("params") or {} for n in (*pipeline, *other) if own_class(n) == "Notch"]
    measured = any(params.get("frequency", "auto") == "auto" for params in notches)
    steps = []
    for node in pipeline:
        if own_class(node) == "EpochOnMarker":
            node = node | {"params": {"window": node["params"].get("window")}}
        if own_class(node) == "Notch" and measured:  # Where it has settled is compared instead.
            node = node | {"params": {}}
        if own_class(node) not in ("SelectChannels", "RejectTrials"):
            steps.append(describe(node))
    return " > ".join(steps)


_CONDITIONS: dict[str, tuple[Any, Any]] = {
    "pipeline": (
        lambda then, now: _processing(then, now) != _processing(now, then),
        lambda then, now: f"through {_processing(then, now)}, not {_processing(now, then)}",
    ),
    "notch": (
        lambda then, now: then != now,
        lambda then, now: f"with the notch at {then:g} Hz, not {now:g}",
    ),
    "participant": (
        lambda then, now: then != now and "anonymous" not in (then, now),
        lambda then, now: f"for participant '{then}', not '{now}'",
    ),
    "simulated": (
        lambda then, now: then != now,
        lambda then, now: "on simulated EEG" if then else "on real EEG, and this is simulated",
    ),
    "photodiode": (
        lambda then, now: bool(then) != bool(now),
        lambda then, now: f"{'with' if then else 'without'} a photodiode, so the phase may differ",
    ),
    "refresh": (
        lambda then, now: abs(then - now) > 0.03 * then,
        lambda then, now: f"on a screen at {then:.0f} Hz, not {now:.0f}, so the phase may differ",
    ),
    "contrast": (
        lambda then, now: abs(then - now) > 0.05,
        lambda then, now: f"at a contrast of {then:.0%}, not {now:.0%}",
    ),
    "scale": (
        lambda then, now: abs(then - now) > 0.15 * then,
        lambda then, now: f"with the layout at {then:.0%} of its size, not {now:.0%}",
    ),
}
