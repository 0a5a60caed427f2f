"""Calibrations: labelled epochs in a file that MNE opens."""

import base64
import json
import re
import zlib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from ..paradigms import Paradigm
from ..paradigms.sharing import mismatch
from ._shared import (
    CALIBRATION_FORMAT,
    SIGNATURE,
    Refusal,
    check_size,
    own_description,
    refusing,
    to_json,
)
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
    sessions : list of int
        Each epoch's session, which rises with each top-up. By default, all are 0.
    rest : ndarray, shape (stretches, channels, samples), or None
        EEG from between the flickers, filtered as the epochs are. These are no trials.
    """

    epochs: np.ndarray = field(repr=False)
    labels: list[str] = field(repr=False)
    trials: list[int] = field(repr=False)
    channels: list[str]
    rate: float
    paradigm: Paradigm | None = field(default=None, repr=False)
    info: dict[str, Any] = field(default_factory=dict)
    sessions: list[int] = field(default_factory=list, repr=False)
    rest: np.ndarray | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        # Rounded here, so that a decoder sees the same numbers before and after saving.
        self.epochs = np.ascontiguousarray(self.epochs, dtype=np.float32)
        shape, count = self.epochs.shape, len(self.labels)
        if len(shape) != 3 or shape[:2] != (count, len(self.channels)) or len(self.trials) != count:
            raise ValueError(
                f"Epochs of shape {shape} do not go with {count} labels, {len(self.trials)} trials "
                f"and {len(self.channels)} channels. Give them as (epochs, channels, samples)."
            )
        self.sessions = [int(session) for session in self.sessions] or [0] * count
        if len(self.sessions) != count:
            raise ValueError(f"{count} epochs do not go with {len(self.sessions)} sessions.")
        if self.rest is not None:
            self.rest = np.ascontiguousarray(self.rest, dtype=np.float32)
            if self.rest.ndim != 3 or self.rest.shape[1] != shape[1]:
                raise ValueError(
                    f"Rest of shape {self.rest.shape} does not go with {shape[1]} channels. Give "
                    "it as (stretches, channels, samples)."
                )


def encode(values: np.ndarray) -> str:
    """Return an array's values as little-endian float32, in base64."""
    return base64.b64encode(values.astype("<f4").tobytes()).decode("ascii")


def decode(text: str, shape: list[int]) -> np.ndarray:
    """Undo `encode`."""
    return np.frombuffer(base64.b64decode(text), "<f4").reshape(shape).copy()


def describe(data: CalibrationData) -> dict[str, Any]:
    """Return all of a calibration but its epochs, as JSON holds it."""
    content = {
        SIGNATURE: "calibration",
        "format": CALIBRATION_FORMAT,
        "labels": [str(label) for label in data.labels],
        "trials": [int(trial) for trial in data.trials],
        "channels": [str(name) for name in data.channels],
        "rate": float(data.rate),
        "paradigm": data.paradigm,
        "info": data.info,
        "sessions": data.sessions,
    }
    # Beside the epochs in the file, MNE would take these for trials.
    rest = None if data.rest is None else {"shape": data.rest.shape, "values": encode(data.rest)}
    return json.loads(to_json(content)) | {"rest": rest}


def restore(content: dict[str, Any], epochs: np.ndarray) -> CalibrationData:
    """Undo `describe`. Format 1 is one session, with no rest."""
    paradigm = content["paradigm"] and Paradigm.model_validate(content["paradigm"])
    fields = (content[key] for key in ("labels", "trials", "channels", "rate"))
    labels, trials, channels, rate = fields
    sessions, rest = content.get("sessions", []), content.get("rest")
    rest = rest and decode(rest["values"], rest["shape"])
    info = content["info"]
    return CalibrationData(epochs, labels, trials, channels, rate, paradigm, info, sessions, rest)


def save_calibration(folder: str | Path, data: CalibrationData, name: str = "calibration") -> Path:
    """Save a calibration as `NAME-DATE-TIME-epo.fif` in `folder`, and return its path.

    The file appears whole or not at all, and never replaces another.
    """
    import mne

    from .fif import make_info

    epochs = np.asarray(data.epochs, dtype=np.float32)
    arrays = [epochs] if data.rest is None else [epochs, data.rest]
    if not epochs.size or not all(np.isfinite(each).all() for each in arrays):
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
        notch = data.info.get("notch")
        if paradigm and (reason := mismatch(data.paradigm, paradigm, data.labels, notch)):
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
    for key in {"labels", "trials", "sessions", "checksums"} & content.keys():
        # Epochs may have been dropped in MNE.
        content[key] = [content[key][index] for index in saved.selection]
    if [_checksum(epoch) for epoch in epochs] != content["checksums"]:
        raise Refusal(f"it is damaged (its EEG has changed since it was saved). {_REMEDY}")
    return restore(content, epochs)
