"""Choose channels by name."""

import re
from collections.abc import Sequence

import numpy as np

from ..channels import kind, listing, match, match_present
from .chunks import Chunk
from .sorting import Sorter


def locate(wanted: str, channels: Sequence[str]) -> tuple[int, int | None]:
    """Return the column and the bit (or None) that `NAME` or `NAME:BIT` stands for."""
    parts = re.fullmatch(r"(.+?)\s*:\s*(\d+)", wanted.strip())
    if parts is None or wanted.casefold() in (name.casefold() for name in channels):
        return match([wanted], channels)[0], None
    if int(parts[2]) > 31:
        raise ValueError(f"'{wanted}' names bit {parts[2]}, but bits count from 0 to 31.")
    return match([parts[1]], channels)[0], int(parts[2])


def read_bit(words: np.ndarray, bit: int) -> np.ndarray:
    """Return one bit of each word as 0 or 1, or NaN where the word is missing."""
    with np.errstate(invalid="ignore"):
        return np.floor(np.rint(words) / 2.0**bit) % 2


class Selection:
    """Keeps `channels` (all the EEG, if None), then the EOG, then those in `keep`.

    A `NAME:BIT` in `keep` becomes a channel of that name, which is 0 or 1. One that the stream
    lacks is left out, since the EEG is of use without it: `absent` then says why. Those in `drop`
    are never taken for EEG, and an auxiliary channel in `channels` is. `left_out` names the rest,
    and `notice` says which of those only their samples gave away.
    """

    def __init__(
        self,
        channels: Sequence[str] | None = None,
        keep: Sequence[str] = (),
        drop: Sequence[str] = (),
    ) -> None:
        self._wanted, self._keep, self._drop = channels, keep, drop
        self._form: tuple[str, ...] | None = None
        self._sorter = Sorter()
        self._claimed: tuple[tuple[str, ...], tuple[str, ...]] = (), ()
        self.absent: str | None = None
        self.left_out: list[str] = []

    @property
    def notice(self) -> str | None:
        """What was left out though its name passes for EEG, and why."""
        return self._sorter.notice

    def push(self, chunk: Chunk) -> Chunk:
        """Return the chosen channels. A missing one is named in a ValueError."""
        if self._wanted is None and self._sorter.push(self._unclaimed(chunk)):
            self._form = None
        if chunk.channels != self._form:
            self._prepare(chunk.channels)
        data = chunk.data if self._all else chunk.data.take(self._columns, axis=1)
        for column, bit in self._bits:
            data[:, column] = read_bit(data[:, column], bit)
        return Chunk(data, chunk.times, chunk.rate, self._names, self._kept, self._promoted)

    def _unclaimed(self, chunk: Chunk) -> Chunk:
        """Mark the channels that the user has given another use, which need no judging."""
        if chunk.channels != self._claimed[0]:
            columns = match_present([*self._drop, *self._keep], chunk.channels)
            self._claimed = chunk.channels, tuple(chunk.channels[n] for n in columns)
        return chunk._replace(kept=self._claimed[1])

    def _prepare(self, available: tuple[str, ...]) -> None:
        kept: dict[str, tuple[int, int | None]] = {}
        self.absent = None
        for name in self._keep:
            try:
                column, bit = locate(name, available)
                kept[available[column] if bit is None else name] = column, bit
            except ValueError as error:
                self.absent = str(error)
        taken = {column for column, _ in kept.values()}
        taken.update(match_present(self._drop, available))
        chosen = self._sorter.columns if self._wanted is None else match(self._wanted, available)
        chosen = [column for column in chosen if column not in taken]
        if not chosen:
            raise ValueError(
                f"There is no EEG among the channels ({listing(available)}). "
                "Choose another stream, or name the EEG in the setting CHANNELS."
            )
        eog = [n for n, name in enumerate(available) if kind(name) == "eog" and n not in taken]
        chosen = list(dict.fromkeys(chosen + eog))
        self._kept = tuple(kept)
        self._promoted = tuple(available[n] for n in chosen if kind(available[n]) == "aux")
        self.left_out = [name for n, name in enumerate(available) if n not in {*chosen, *taken}]
        self._names = (*(available[column] for column in chosen), *kept)
        self._columns = np.array(chosen + [column for column, _ in kept.values()])
        bits = enumerate((bit for _, bit in kept.values()), len(chosen))
        self._bits = [(column, bit) for column, bit in bits if bit is not None]
        self._all = self._names == available and not self._bits
        self._form = available
