"""Read an LSL stream on a thread, for as long as it takes and however often it returns."""

import contextlib
import logging
import socket
import threading
from collections import deque

import numpy as np
import pylsl

from .. import clock
from ..channels import listing
from ..limits import MAX_CHANNELS, MAX_RATE
from .chunks import Chunk, join
from .lsl_streams import Chooser, describe, read_channels
from .sample_clock import SampleClock

_SILENCE = 2.0
_NUMBERS = {
    pylsl.cf_float32: np.float32,
    pylsl.cf_double64: np.float64,
    pylsl.cf_int8: np.int8,
    pylsl.cf_int16: np.int16,
    pylsl.cf_int32: np.int32,
    pylsl.cf_int64: np.int64,
}


def lsl_offset() -> float:
    """Return what to add to this machine's LSL time to have the host's time."""
    readings = [(clock.now(), pylsl.local_clock(), clock.now()) for _ in range(3)]
    before, lsl, after = min(readings, key=lambda reading: reading[2] - reading[0])
    return (before + after) / 2 - lsl


def follow(offset: float, measured: float) -> float:
    """Move a clock offset towards a new measurement, so gently that noise makes no jump."""
    change = measured - offset
    return measured if abs(change) > 0.05 else offset + min(3e-4, max(-3e-4, change / 2))


def holds_markers(type: str) -> bool:
    """Whether streams of this type carry events rather than a signal."""
    return type.casefold() in ("marker", "markers", "event", "events")


class Reader:
    """Finds a stream, and queues what it sends with times on the host's clock.

    Attributes
    ----------
    chunks : deque of Chunk
        A signal's samples, in microvolts. The caller takes them from the left.
    markers : deque of (float, list)
        If the `type` is that of markers: the time and the values of each.
    absent : str or None
        Why nothing is coming, if that is so.
    doubt : str or None
        What else the user should know.
    """

    def __init__(self, name: str | None, type: str, logger: logging.Logger) -> None:
        self._chooser, self._logger = Chooser(name, type), logger
        self.marks = holds_markers(type)
        self._stop = threading.Event()
        self.chunks: deque[Chunk] = deque()
        self.markers: deque[tuple[float, list]] = deque()
        self.absent: str | None = None
        self.doubt: str | None = None
        self._thread = threading.Thread(target=self._run, name="lsl", daemon=True)
        self._thread.start()

    def close(self) -> None:
        """Stop reading."""
        self._stop.set()
        self._thread.join(5)

    def _run(self) -> None:
        while not self._stop.is_set():
            try:
                if stream := self._find():
                    self._read(stream)
            except (RuntimeError, TimeoutError):  # pylsl's errors: lost, or did not answer
                self.absent = (
                    f"The LSL stream {self._chooser.wanted} was lost, or does not answer. Check "
                    "the program that sends it and the firewall; it is picked up when it returns."
                )
            except ValueError as error:
                self.absent = f"The LSL stream {self._chooser.wanted} cannot be used: {error}"

    def _find(self) -> pylsl.StreamInfo | None:
        streams = pylsl.resolve_streams(0.6)
        if stream := self._chooser.choose(streams):
            return stream
        seen = listing(sorted({describe(stream) for stream in streams}), 6)
        self.absent = (
            f"Waiting for an LSL stream {self._chooser.wanted}. Streams in sight: {seen}. Start "
            "the program that sends it, and check its name and the firewall."
        )
        return None

    def _read(self, stream: pylsl.StreamInfo) -> None:
        count, rate = stream.channel_count(), stream.nominal_srate()
        if not (0 < count <= MAX_CHANNELS and 0 <= rate <= MAX_RATE):
            raise ValueError(
                f"it has {count} channels at {rate:g} Hz, and the limits are {MAX_CHANNELS} and "
                f"{MAX_RATE} Hz. Send fewer channels, or at a lower rate."
            )
        if not self.marks and stream.channel_format() not in _NUMBERS:
            raise ValueError("it sends text, not a signal. Choose the amplifier's stream.")
        # LSL's own recovery would hide a return at another rate, or with other channels.
        inlet = pylsl.StreamInlet(stream, max_buflen=120, recover=False)
        signal = None if self.marks else _Signal(inlet.info(5), self.chunks)
        inlet.open_stream(5)
        local = stream.hostname() == socket.gethostname()
        correction = inlet.time_correction(5)
        same_clock = local and abs(correction) < 0.02
        self._logger.info("Reading the LSL stream %s.", describe(stream))
        self.absent, self.doubt = None, self._chooser.doubt
        heard, checked, offset = clock.now(), -np.inf, np.inf
        try:
            while not self._stop.is_set():
                if clock.now() - checked > 1:
                    checked = clock.now()
                    correction = 0 if same_clock else inlet.time_correction(1)
                    offset = follow(offset, lsl_offset() + correction)
                    self.doubt = self._chooser.doubt or (signal.doubt() if signal else None)
                if signal is None:
                    self._pull_markers(inlet, offset)
                elif signal.pull(inlet, offset):
                    heard, self.absent = clock.now(), None
                    self._stop.wait(0.002)  # or a sender of single samples would keep us busy
                elif clock.now() - heard > _SILENCE / 2:
                    signal.flush()
                    if clock.now() - heard > _SILENCE and self._replaced(stream):
                        return
        finally:
            if signal:
                signal.flush()
            inlet.close_stream()

    def _pull_markers(self, inlet: pylsl.StreamInlet, offset: float) -> None:
        with contextlib.suppress(UnicodeDecodeError):
            values, stamp = inlet.pull_sample(0.2)
            if stamp is None:
                return
            time = stamp + offset
            # A sender that stamps by some other clock is timed by its arrival.
            self.markers.append((time if abs(time - clock.now()) < 3600 else clock.now(), values))

    def _replaced(self, stream: pylsl.StreamInfo) -> bool:
        """Whether a silent stream has been started anew, as after a cable was pulled."""
        self.absent = (
            f"The LSL stream {self._chooser.wanted} sends nothing. Check the amplifier, its "
            "battery and its program."
        )
        streams = pylsl.resolve_streams(0.5)
        gone = stream.uid() not in [each.uid() for each in streams]
        return gone and self._chooser.choose(streams) is not None


class _Signal:
    """One connection's samples, on their way through the sample clock."""

    def __init__(self, stream: pylsl.StreamInfo, chunks: deque[Chunk]) -> None:
        self._chunks = chunks
        self._names, self._factors = read_channels(stream)
        self._rate = stream.nominal_srate()
        self._clock = SampleClock(self._rate) if self._rate else None
        shape = (max(256, round(self._rate / 4)), len(self._names))
        self._buffer: np.ndarray = np.empty(shape, _NUMBERS[stream.channel_format()])
        self._held: list[np.ndarray] = []
        self._jumps: deque[int] = deque(maxlen=20)
        self._pulled = 0

    def pull(self, inlet: pylsl.StreamInlet, offset: float) -> bool:
        """Wait briefly for samples, and return whether any came."""
        stamps = list(inlet.pull_chunk(0.2, 1, self._buffer)[1])
        if not stamps:
            return False
        try:
            stamps += inlet.pull_chunk(0.001, len(self._buffer) - 1, self._buffer[1:])[1]
        finally:
            times = np.array(stamps) + offset
            self._held.append(self._buffer[: len(times)] * self._factors)
            self._pulled += len(times)
            self._queue(self._clock.push(times, clock.now()) if self._clock else times)
        return True

    def flush(self) -> None:
        """Queue the samples that the clock is holding."""
        if self._clock and self._held:
            self._queue(self._clock.flush())

    def doubt(self) -> str | None:
        """Say what is odd about the stream's times. To be asked about once a second."""
        if not self._clock:
            return None
        self._jumps.append(self._clock.jumps)
        if self._jumps[-1] - self._jumps[0] >= 5:
            return (
                "The EEG stream keeps losing samples, or does not run at the "
                f"{self._rate:g} Hz that it states. Use a cable rather than Wi-Fi, close other "
                "programs, and check the rate in the amplifier's program."
            )
        if self._pulled > 10 * self._rate and abs(self._clock.rate / self._rate - 1) > 0.005:
            return (
                f"The EEG stream states {self._rate:g} Hz, but its timestamps say otherwise. "
                "Check the rate in the amplifier's program."
            )
        if abs(self._clock.shift) > 60:
            return (
                "The EEG stream's timestamps are not on LSL's clock, so it is timed by its "
                "arrival. Use a photodiode, or have the sender stamp with local_clock()."
            )
        return None

    def _queue(self, times: np.ndarray) -> None:
        if len(times):
            data = self._held[0] if len(self._held) == 1 else np.concatenate(self._held)
            self._held = [data[len(times) :]] if len(data) > len(times) else []
            self._chunks.append(Chunk(data[: len(times)], times, self._rate, self._names))


def take(chunks: deque[Chunk]) -> Chunk:
    """Take from a queue, as one, the first chunk and all that follow in the same form."""
    parts = [chunks.popleft()]
    while chunks and chunks[0][2:] == parts[0][2:]:
        parts.append(chunks.popleft())
    return join(parts)
