"""Calibrations: labelled epochs in a file that MNE opens."""

import json
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..channels import listing
from ..paradigms import Paradigm
from ._shared import FORMAT, SIGNATURE, Refusal, check_size, own_description, refusing, to_json
from .paths import dated, publish, scratch

# FIF stores float32 values, and a float32 factor that turns them into volts. With this factor
# the stored values are our microvolts, bit for bit.
_VOLTS = float(np.float32(1e-6))
_REMEDY = "Load another, or calibrate again."


@dataclass(eq=False)
class CalibrationData:
    """The labelled epochs that a decoder is fitted on.

    Attributes
    ----------
    epochs : ndarray, shape (epochs, channels, samples)
        Filtered EEG in microvolts, as float32.
    labels : list of str
        Each epoch's target.
    trials : list of int
        Each epoch's trial. The segments of one trial share a number.
    channels : list of str
        The channels' names.
    rate : float
        The epochs' rate, in Hz.
    paradigm : Paradigm or None
        The layout, flicker, window and filters that they were made with.
    info : dict
        Anything else that JSON can hold, such as the screen's refresh rate.
    """

    epochs: np.ndarray = field(repr=False)
    labels: list[str] = field(repr=False)
    trials: list[int] = field(repr=False)
    channels: list[str]
    rate: float
    paradigm: Paradigm | None = field(default=None, repr=False)
    info: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        # Rounded here, so that a decoder sees the same numbers before and after saving.
        self.epochs = np.ascontiguousarray(self.epochs, dtype=np.float32)
        shape, count = self.epochs.shape, len(self.labels)
        if len(shape) != 3 or shape[:2] != (count, len(self.channels)) or len(self.trials) != count:
            raise ValueError(
                f"Epochs of shape {shape} do not go with {count} labels, {len(self.trials)} trials "
                f"and {len(self.channels)} channels. Give them as (epochs, channels, samples)."
            )


def describe(data: CalibrationData) -> dict[str, Any]:
    """Return all of a calibration but its epochs, as JSON holds it."""
    content = {
        SIGNATURE: "calibration",
        "format": FORMAT,
        "labels": [str(label) for label in data.labels],
        "trials": [int(trial) for trial in data.trials],
        "channels": [str(name) for name in data.channels],
        "rate": float(data.rate),
        "paradigm": data.paradigm,
        "info": data.info,
    }
    return json.loads(to_json(content))


def restore(content: dict[str, Any], epochs: np.ndarray) -> CalibrationData:
    """Undo `describe`."""
    paradigm = content["paradigm"] and Paradigm.model_validate(content["paradigm"])
    fields = (content[key] for key in ("labels", "trials", "channels", "rate"))
    labels, trials, channels, rate = fields
    return CalibrationData(epochs, labels, trials, channels, rate, paradigm, content["info"])


def save_calibration(folder: str | Path, data: CalibrationData, name: str = "calibration") -> Path:
    """Save a calibration as `NAME-DATE-TIME-epo.fif` in `folder`, and return its path.

    The file appears whole or not at all, and never replaces another.
    """
    import mne

    from .fif import make_info

    epochs = np.asarray(data.epochs, dtype=np.float32)
    if not epochs.size or not np.isfinite(epochs).all():
        raise ValueError("A calibration needs at least one epoch, and no NaN or infinite value.")
    content = describe(data)
    content["checksums"] = [_checksum(epoch) for epoch in epochs]
    content["checksum"] = zlib.crc32(to_json(content).encode())
    info = make_info(content["channels"], ["eeg"] * epochs.shape[1], data.rate)
    info["description"] = to_json(content)
    for channel in info["chs"]:
        channel["cal"] = _VOLTS
    codes = {label: code for code, label in enumerate(dict.fromkeys(content["labels"]), 1)}
    events = [(n * epochs.shape[2], 0, codes[label]) for n, label in enumerate(content["labels"])]
    # MNE's own list of labels cannot hold all text; the description has the true ones.
    plain = all(re.fullmatch(r"[\w .+-]+", label, re.ASCII) for label in codes)
    names = codes if plain else {f"target {code}": code for code in codes.values()}
    start = data.paradigm.timing.window[0] if data.paradigm else 0
    volts = epochs.astype(float) * _VOLTS
    saved = mne.EpochsArray(volts, info, np.array(events), start, names, verbose="error")
    with scratch(Path(folder)) as drafts:
        saved.save(drafts / "draft", verbose="error")
        if len(list(drafts.iterdir())) > 1:
            raise ValueError("The calibration is over 2 GB. Lower filters.rate, or drop channels.")
        return publish(drafts / "draft", dated(Path(folder), name, "-epo.fif"))


def load_calibration(path: str | Path, paradigm: Paradigm | None = None) -> CalibrationData:
    """Load a calibration, exactly as it was saved.

    Raises ValueError, with the reason, if it is damaged or of a newer format, or if it was made
    with another layout, flicker, window or filters than those of `paradigm`.
    """
    with refusing(f"Cannot use calibration '{path}'", f"it is damaged ({{}}). {_REMEDY}"):
        data = _read(Path(path))
        if paradigm and (reason := mismatch(data, paradigm)):
            raise Refusal(f"{reason}. {_REMEDY}")
    return data


def is_calibration(path: Path) -> bool:
    """Whether a file says that it is a calibration, without checking the rest of it."""
    if path.suffix.lower() != ".fif" or not path.is_file():
        return False
    with path.open("rb") as file:
        return to_json({SIGNATURE: "calibration"})[:-1].encode() in file.read(2**20)


def _checksum(epoch: np.ndarray) -> int:
    return zlib.crc32(epoch.astype("<f4").tobytes())


def _read(path: Path) -> CalibrationData:
    import mne

    from .fif import whole_length

    with path.open("rb") as file:
        if whole_length(file) is not None:
            raise Refusal(f"it is damaged (cut off). {_REMEDY}")
    info = mne.io.read_info(path, verbose="error")
    content = own_description(info["description"])
    if not content or content[SIGNATURE] != "calibration":
        raise Refusal("this product did not save it as one. Choose a calibration's -epo.fif file.")
    if content.pop("checksum") != zlib.crc32(to_json(content).encode()):
        raise Refusal(f"it is damaged (its description has changed). {_REMEDY}")
    check_size(info["nchan"], content["rate"])
    saved = mne.read_epochs(path, proj=False, verbose="error")
    with np.errstate(all="ignore"):
        epochs = (saved.get_data(copy=False) / _VOLTS).astype(np.float32)
    for key in ("labels", "trials", "checksums"):  # Epochs may have been dropped in MNE.
        content[key] = [content[key][index] for index in saved.selection]
    if [_checksum(epoch) for epoch in epochs] != content["checksums"]:
        raise Refusal(f"it is damaged (its EEG has changed since it was saved). {_REMEDY}")
    return restore(content, epochs)


def mismatch(data: CalibrationData, paradigm: Paradigm) -> str | None:
    """Say why a decoder fitted on `data` would not work in `paradigm`, if it would not."""
    made = data.paradigm
    labels = made.labels if made else sorted(set(data.labels))
    if set(labels) - set(paradigm.labels) or (made and len(labels) != len(paradigm.labels)):
        return (
            f"it is for another layout, with the targets {listing(labels)} "
            f"and not {listing(paradigm.labels)}"
        )
    if made is None:
        return None
    then, now = _conditions(made), _conditions(paradigm)
    notch = "other filters", "filters.notch"
    then[notch] = then[notch] and data.info.get("notch", then[notch])
    if then[notch] and now[notch] and paradigm.filters.measure_mains:
        del then[notch]  # The run warns if its notch settles elsewhere.
    stated = {target.label: target.frequency for target in paradigm.targets}
    for target in made.targets:
        if target.frequency and stated[target.label]:  # Either may have left it to be guessed.
            key = "another frequency", f"that of '{target.label}' (Hz)"
            then[key], now[key] = target.frequency, stated[target.label]
    for (what, detail), value in then.items():
        if value != now.get((what, detail)):
            present = _show(now.get((what, detail)))
            return f"it is for {what}: {detail} was {_show(value)}, and is now {present}"
    return None


def _conditions(paradigm: Paradigm) -> dict[tuple[str, str], Any]:
    """Return all that shapes the response, by what to call a difference in it."""
    found: dict[tuple[str, str], Any] = {
        ("another layout", f"the place of target '{label}'"): place
        for label, place in paradigm.positions.items()
    }
    stimuli = () if paradigm.external else paradigm.stimuli
    found["another layout", "the number of stimuli"] = len(stimuli)
    flicker = [stimulus.frequency for stimulus in paradigm.stimuli]
    if paradigm.external:  # A lab lists its frequencies in any order.
        flicker = sorted(set(flicker))
    found["another frequency", "the flicker (Hz)"] = tuple(flicker)
    for number, stimulus in enumerate(stimuli, 1):
        for key in ("shape", "x", "y", "size", "inner", "target"):
            found["another layout", f"stimuli[{number}].{key}"] = getattr(stimulus, key)
        for key in ("waveform", "duty"):
            found["another flicker", f"stimuli[{number}].{key}"] = getattr(stimulus, key)
    found["another window", "timing.window"] = paradigm.timing.window
    for key in ("band", "notch", "rate"):
        found["other filters", f"filters.{key}"] = getattr(paradigm.filters, key)
    return found


def _show(value: Any) -> str:
    if isinstance(value, tuple):
        return _show(value[0]) if len(value) == 1 else f"[{', '.join(map(_show, value))}]"
    return f"{value:.10g}" if isinstance(value, float) else "none" if value is None else str(value)
