"""Signal quality and traces, for the operator."""

import math
from collections import deque
from typing import Annotated, Literal

from pydantic import Field

from .. import clock
from ..events import Event
from ..streaming.chunks import Chunk, join
from ..streaming.quality import Quality
from ._node import Node
from ._ports import checked, read_events, write_events
from ._signals import Problems, Signals
from .filters import Hertz

_LATENCY = 0.12  # seconds by which the response follows the marker


class SignalQuality(Node):
    """Report each electrode's state, the strength of the SSVEP and traces to draw.

    `quality` comes for each second of signal: `channels` (each with its `name`, a `state` of
    `good`, `flat`, `noisy` or `mains`, its `rms` from 2 to 45 Hz, and `x` and `y` in the unit
    circle or null) and `snr` (dB at the flicker's frequency over the last 10 s of trials, or null
    between them). `traces` comes five times as often: `channels` (the rearmost 32), `rate` and
    the new `samples` of each. A channel that stays bad, and is not excluded, is a `problem`.

    Parameters
    ----------
    frequencies : list of float
        The flicker frequencies, in Hz.
    mains : float, "auto" or None
        The mains frequency that is set, in Hz. Hum at the other usual one is pointed out, unless
        this is `auto`, for a notch that finds the hum itself.

    Attributes
    ----------
    i : Port
        The unfiltered signal, in microvolts.
    i_events* : Port
        `flicker_starts`, `flicker_stops`, `trial_cancelled` and `exclude` events.
    o_events : Port
        `quality`, `traces` and `problem` events.
    """

    @checked
    def __init__(
        self,
        frequencies: Annotated[list[Hertz], Field(min_length=1)],
        mains: Hertz | Literal["auto"] | None = 50,
    ) -> None:
        self._frequencies = frequencies
        self._quality = Quality(None if mains == "auto" else mains)
        self._problems = Problems(self)
        self._signals = Signals(self._problems)
        self._held: list[Chunk] = []
        self._seconds = self._since = 0.0
        self._flickers: deque[tuple[float, float]] = deque([(0, 0)], maxlen=16)
        self._excluded: list[str] = []

    def update(self) -> None:
        for event in read_events(self):
            if event.label == "flicker_starts" and event.data.get("mode") != "eog":
                self._stop(event.time)
                self._flickers.append((event.time + _LATENCY, math.inf))
            elif event.label in ("flicker_stops", "trial_cancelled"):
                self._stop(event.time)
            elif event.label == "exclude" and isinstance(event.data.get("channels"), list):
                self._excluded = list(map(str, event.data["channels"]))
        try:
            if chunk := self._signals.read(self.i):
                self._add(chunk)
                self._problems.set("quality", None)
        except ValueError as error:
            self._held, self._seconds = [], 0.0
            self._problems.set("quality", f"The signal's quality cannot be judged. {error}")

    def _stop(self, time: float) -> None:
        start, stop = self._flickers.pop()
        self._flickers.append((start, min(stop, time + _LATENCY)))

    def _add(self, chunk: Chunk) -> None:
        if self._held and chunk[2:] != self._held[0][2:]:
            self._held, self._seconds = [], 0.0
        self._held.append(chunk)
        self._seconds += len(chunk.times) / chunk.rate
        if self._seconds < 0.2:
            return
        events = []
        if traces := self._quality.push(join(self._held)):
            events.append(Event(clock.now(), "traces", traces))
        self._since += self._seconds
        self._held, self._seconds = [], 0.0
        if self._since >= 1 and (channels := self._quality.channels()):
            recent = self._flickers[-1][1] > chunk.times[-1] - self._since
            snr = self._quality.snr(self._frequencies, self._flickers) if recent else None
            events.append(Event(clock.now(), "quality", {"channels": channels, "snr": snr}))
            self._problems.set("channels", self._quality.advice(self._excluded))
            self._since = 0.0
        write_events(self.o_events, events)
