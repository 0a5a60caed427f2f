"""Whether a screen can show a flicker, by the rules that the page follows."""

from ..paradigms.description import Paradigm

# Whole frames are used if they give the frequency within this share of it.
_TOLERANCE = 0.002
# With fewer frames a cycle, a sampled wave beats visibly with its own alias.
_FEWEST_FRAMES = 2.5


def in_whole_frames(paradigm: Paradigm, refresh: float) -> bool:
    """Whether each cycle of each flicker is a whole number of frames."""
    return all(_is_whole(hertz, refresh) for hertz in paradigm.frequencies)


def too_fast(paradigm: Paradigm, refresh: float) -> list[float]:
    """Return the frequencies that the page would refuse."""
    uneven = (hertz for hertz in paradigm.frequencies if not _is_whole(hertz, refresh))
    return [hertz for hertz in uneven if refresh < _FEWEST_FRAMES * hertz]


def _is_whole(hertz: float, refresh: float) -> bool:
    frames = round(refresh / hertz)
    return frames >= 2 and abs(refresh / frames / hertz - 1) <= _TOLERANCE
