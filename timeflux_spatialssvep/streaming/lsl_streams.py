"""Choose an LSL stream, and read what it says of itself."""

import socket
from collections.abc import Iterator

import numpy as np
import pylsl

from ..channels import distinct, kind, listing

_MICROVOLTS = {"v": 1e6, "volt": 1e6, "mv": 1e3, "millivolt": 1e3, "nv": 1e-3, "nanovolt": 1e-3}
_MICROVOLTS |= {"-3": 1e3, "-9": 1e-3}  # powers of ten, as MNE-LSL writes them
_PREFIXES = {"eog": "EOG", "photodiode": "Photodiode", "trigger": "Trigger", "aux": "AUX"}


class Chooser:
    """Picks one stream by its name, `NAME@HOST` or source id, or else by its type.

    Among several it prefers this machine's, then the newest. From then on it takes only a stream
    of the same name and machine, and none that ran beside its choice: when an amplifier is
    restarted, a neighbour's must not slip into its place.
    """

    def __init__(self, name: str | None, type: str) -> None:
        self._name, self._type = name, type.casefold()
        self._chosen: tuple[str, str] | None = None
        self._rivals: set[str] = set()
        self.wanted = f"'{name}'" if name else f"of type {type}"
        self.doubt: str | None = None

    def choose(self, streams: list[pylsl.StreamInfo]) -> pylsl.StreamInfo | None:
        """Return the stream to use, if any. `doubt` then says whether others would have done."""
        fitting = list({s.uid(): s for s in streams if self._fits(s)}.values())
        fitting = [s for s in fitting if s.type().casefold() == self._type] or fitting
        if not fitting:
            return None
        here = socket.gethostname()
        *others, best = sorted(fitting, key=lambda s: (s.hostname() == here, s.created_at()))
        self._chosen, self.wanted = (best.name(), best.hostname()), describe(best)
        self._rivals |= {_identity(other) for other in others} - {_identity(best)}
        self.doubt = None
        if others:
            self.doubt = (
                f"Several LSL streams fit. Using {describe(best)}, and not "
                f"{listing([describe(s) for s in others], 4)}. If that is wrong, start again with "
                "STREAM set to the right one's source id or NAME@HOST."
            )
        return best

    def _fits(self, stream: pylsl.StreamInfo) -> bool:
        if self._chosen and (stream.name(), stream.hostname()) != self._chosen:
            return False
        if _identity(stream) in self._rivals:
            return False
        if not self._name:
            return stream.type().casefold() == self._type
        names = (stream.name(), f"{stream.name()}@{stream.hostname()}", stream.source_id())
        return self._name.strip().casefold() in (name.strip().casefold() for name in names)


def _identity(stream: pylsl.StreamInfo) -> str:
    return stream.source_id() or stream.uid()


def describe(stream: pylsl.StreamInfo) -> str:
    """Name a stream in a message."""
    facts = [stream.type() or "no type", f"on {stream.hostname()}"]
    if stream.source_id():
        facts.append(f"source id {stream.source_id()}")
    return f"'{stream.name()}' ({', '.join(facts)})"


def read_channels(stream: pylsl.StreamInfo) -> tuple[tuple[str, ...], np.ndarray]:
    """Return a distinct name for each channel, and the factor that takes it to microvolts.

    Channels are told apart by name from here on, so one whose type is not EEG, though its name
    does not say so, gets that type as a prefix.
    """
    count = stream.channel_count()
    described = [*_descriptions(stream), *[("", "", "")] * count][:count]
    names = distinct([label for label, _, _ in described])
    kinds = [kind(type) if type else "eeg" for _, type, _ in described]
    if "eeg" in kinds:
        names = [
            f"{_PREFIXES[stated]}_{name}" if stated != "eeg" == kind(name) else name
            for name, stated in zip(names, kinds, strict=True)
        ]
    units = [unit.strip().casefold().removesuffix("s") for _, _, unit in described]
    factors = [
        _MICROVOLTS.get(unit, 1.0) if kind(name) in ("eeg", "eog") else 1.0
        for name, unit in zip(names, units, strict=True)
    ]
    return tuple(distinct(names)), np.array(factors)


def _descriptions(stream: pylsl.StreamInfo) -> Iterator[tuple[str, str, str]]:
    channel = stream.desc().child("channels").child("channel")
    while not channel.empty():
        label, name, type, unit = (_text(channel, key) for key in ("label", "name", "type", "unit"))
        yield label or name, type, unit
        channel = channel.next_sibling("channel")


def _text(channel: "pylsl.XMLElement", key: str) -> str:
    try:
        return channel.child_value(key)
    except UnicodeDecodeError as error:  # such as a µ written by a Windows program
        return error.object.decode("latin-1")
