"""How well the flicker was timed, and which trials were lost."""

import numpy as np
import pandas as pd

from ..trials import Run, Trials


def _values(run: Run, label: str, key: str) -> np.ndarray:
    found = (event.data.get(key) for event in run.events if event.label == label)
    return np.array([value for value in found if isinstance(value, int | float)], float)


def timing_quality(trials: Trials) -> pd.DataFrame:
    """Return a row a file. What the file does not hold is NaN.

    `trials` and `epochs` are those used, and `dropped` the trials and segments that are not.
    `refresh` is the screen's, in Hz, and `late` the share of late frames. `light_seen` counts the
    trials in which the photodiode saw the flicker; `latency_ms` and `jitter_ms` are the median and
    the standard deviation of its onset after the marker.
    """
    rows = []
    for run in trials.runs:
        delays = 1000 * np.array([delay for delay in run.latencies if delay is not None])
        frames = _values(run, "flicker_stops", "frames").sum()
        refresh = _values(run, "flicker_starts", "refresh")
        row = {
            "file": run.name,
            "trials": len(run.markers),
            "epochs": sum(len(marker.data["segments"]) for marker in run.markers),
            "dropped": len(run.dropped),
            "refresh": np.median(refresh) if len(refresh) else np.nan,
            "late": _values(run, "flicker_stops", "late").sum() / frames if frames else np.nan,
            "light_seen": len(delays) if run.photodiode else np.nan,
            "latency_ms": np.median(delays) if len(delays) else np.nan,
            "jitter_ms": delays.std(ddof=1) if len(delays) > 1 else np.nan,
        }
        rows.append(row)
    return pd.DataFrame(rows)


def dropped_trials(trials: Trials) -> pd.DataFrame:
    """Return the `file`, `seconds` into it, `target` and `reason` of all that was dropped."""
    rows = [(run.name, *dropped) for run in trials.runs for dropped in run.dropped]
    return pd.DataFrame(rows, columns=["file", "seconds", "target", "reason"])
