"""Whether a calibration would work in another paradigm than the one that it was made in."""

from collections.abc import Sequence
from typing import Any

from ..channels import listing
from ..events import REST
from .description import Paradigm


def difference(made: Paradigm, paradigm: Paradigm) -> str | None:
    """Say why two conditions of a study cannot share a calibration, if they cannot.

    A study may ask how a calibration carries over to another size, or to a window that ends sooner.
    """
    (start, stop), timing = paradigm.timing.window, paradigm.timing
    if start != made.timing.window[0] or stop > made.timing.window[1]:
        return f"the window must begin as {_show(made.timing.window)} does, and end no later"
    pairs = zip(made.stimuli, paradigm.stimuli, strict=False)
    stimuli = [old.model_copy(update={"size": new.size}) for old, new in pairs]
    stimuli += made.stimuli[len(stimuli) :]
    return mismatch(made.model_copy(update={"timing": timing, "stimuli": stimuli}), paradigm)


def mismatch(
    made: Paradigm | None,
    paradigm: Paradigm,
    labels: Sequence[str] = (),
    measured: float | None = None,
) -> str | None:
    """Say why a calibration would not work in `paradigm`, if it would not.

    `labels` are its own, if its paradigm is unknown. `measured` is where its notch had settled.
    """
    labels = made.labels if made else sorted(set(labels) - {REST})
    if set(labels) - set(paradigm.labels) or (made and len(labels) != len(paradigm.labels)):
        return (
            f"it is for another layout, with the targets {listing(labels)} "
            f"and not {listing(paradigm.labels)}"
        )
    if made is None:
        return None
    then, now = _conditions(made), _conditions(paradigm)
    notch = "other filters", "filters.notch"
    then[notch] = then[notch] and (measured or then[notch])
    if then[notch] and now[notch] and paradigm.filters.measure_mains:
        del then[notch]  # The run warns if its notch settles elsewhere.
    stated = {target.label: paradigm.frequency_of(target) for target in paradigm.targets}
    for target in made.targets:
        # Either may have left it to be guessed.
        if (hertz := made.frequency_of(target)) and stated[target.label]:
            key = "another frequency", f"that of '{target.label}' (Hz)"
            then[key], now[key] = hertz, stated[target.label]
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
