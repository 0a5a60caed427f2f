"""Whether a screen shows a paradigm as it is meant, by the rules that the page follows."""

from collections.abc import Iterable

from ..paradigms.description import Paradigm

# Whole frames are used if they give the frequency within this share of it.
_TOLERANCE = 0.002
# With fewer frames a cycle, a sampled wave beats visibly with its own alias.
_FEWEST_FRAMES = 2.5
# Layouts whose scales are within this share of each other count as equally large.
_SAME_SIZE = 0.05


def in_whole_frames(paradigm: Paradigm, refresh: float) -> bool:
    """Whether each cycle of each flicker is a whole number of frames."""
    return all(_is_whole(hertz, refresh) for hertz in paradigm.frequencies)


def too_fast(paradigm: Paradigm, refresh: float) -> list[float]:
    """Return the frequencies that the page would refuse."""
    uneven = (hertz for hertz in paradigm.frequencies if not _is_whole(hertz, refresh))
    return [hertz for hertz in uneven if refresh < _FEWEST_FRAMES * hertz]


def unequal_viewing(seen: Iterable[tuple[float | None, float | None]]) -> str | None:
    """Say so if the page has changed some conditions' contrast or scale, and not the others'."""
    contrasts, scales = ({each for each in values if each} for values in zip(*seen, strict=True))
    if len(contrasts) > 1:
        return "Low contrast was chosen in only a part of the visit, which confounds it."
    if scales and max(scales) > (1 + _SAME_SIZE) * min(scales):
        return (
            f"The layout was shown at {min(scales):.0%} of its size in one part of the visit and "
            f"at {max(scales):.0%} in another, which confounds it. Use a screen that it fits."
        )
    return None


def _is_whole(hertz: float, refresh: float) -> bool:
    frames = round(refresh / hertz)
    return frames >= 2 and abs(refresh / frames / hertz - 1) <= _TOLERANCE
