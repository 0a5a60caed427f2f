"""Read a recording in any format, and write one."""

import os
from pathlib import Path

import numpy as np

from ._shared import Refusal, check_size, refusing
from .checks import complete
from .paths import publish, scratch
from .recording import Recording

_ENDINGS = ".xdf, .bdf, .edf, .gdf, .vhdr, .set, .cnt, .fif and Timeflux's .hdf5"
# BrainVision and EEGLAB spread a recording over several files, of which any may be given.
_HEADERS = {".eeg": ".vhdr", ".vmrk": ".vhdr", ".fdt": ".set"}


def read_recording(path: str | Path, stream: str | None = None) -> Recording:
    """Read a recording: XDF, BDF, EDF, GDF, BrainVision, EEGLAB, CNT, FIF or Timeflux's HDF5.

    Parameters
    ----------
    path : str or Path
        The file. One that is cut off gives what it holds, with a note in `warnings`.
    stream : str, optional
        In an XDF or HDF5 file, the name of the stream of EEG. By default, the largest.

    Raises
    ------
    ValueError
        With one line on why, if the file is empty, foreign, past the limits or has no EEG.
    """
    path = Path(path)
    damaged = "it is cut off, damaged or of another format ({}). Copy or export it again."
    with refusing(f"Cannot read '{path}'", damaged), np.errstate(all="ignore"):
        recording = _read(path, stream)
        check_size(len(recording.channels), recording.rate)
        recording.name = path.name
        complete(recording)
    return recording


def _read(path: Path, stream: str | None) -> Recording:
    if path.is_dir():
        raise Refusal("it is a folder. Name a recording in it.")
    if not os.stat(path).st_size:
        raise Refusal("it is empty. Choose another file.")
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if ending in _HEADERS and (header := path.with_suffix(_HEADERS[ending])).is_file():
        path, ending = header, header.suffix
    if ending in (".xdf", ".xdfz"):
        from .xdf import read_xdf

        return read_xdf(path, stream)
    if ending in (".hdf5", ".h5", ".hdf"):
        from .hdf5 import read_hdf5

        return read_hdf5(path, stream)
    if ending not in (".bdf", ".edf", ".gdf", ".vhdr", ".set", ".cnt", ".fif"):
        raise Refusal(f"it is not of a known format. Those are {_ENDINGS}.")
    if ending in (".vhdr", ".set") and path.suffix != ending:
        raise Refusal(f"MNE reads it only under a name that ends in {ending}. Rename it.")
    if stream is not None:
        raise Refusal("only XDF and HDF5 files have streams to choose from. Name none.")
    from .through_mne import read_with_mne

    return read_with_mne(path, ending)


def write_recording(path: str | Path, recording: Recording) -> None:
    """Write a recording as `.xdf` or `.fif`. It appears whole, and never replaces a file.

    XDF keeps everything exactly. FIF keeps the settings and the events, but rounds the samples to
    float32, spaces them evenly, and has no place for calibrations.
    """
    from .fif import write_fif
    from .xdf_writing import write_xdf

    path = Path(path)
    writer = {".fif": write_fif, ".xdf": write_xdf}.get(path.suffix.lower())
    if writer is None:
        raise ValueError(f"Cannot write '{path}': end the name in .xdf or .fif.")
    if path.exists():
        raise ValueError(f"'{path}' exists, and is never replaced. Choose another name.")
    if not recording.data.size:
        raise ValueError(f"Cannot write '{path}': the recording has no samples.")
    with scratch(path.parent) as drafts:
        draft = drafts / f"draft_raw{path.suffix.lower()}"
        writer(draft, recording)
        publish(draft, [path])
