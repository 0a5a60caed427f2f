"""Measure the CPU that the signal path takes, and the delay from EEG to feedback.

python benchmarks/realtime.py [--seconds 40] [--selections 100] [--only cpu|scaling|whole|latency]
"""

import itertools
import time
import warnings
from collections.abc import Iterator

import click
import numpy as np
import pandas as pd
from scipy import signal
from support import use_test_support
from timeflux.core.node import Node
from timeflux.core.scheduler import Scheduler
from timeflux.nodes.epoch import Samples
from timeflux_dsp.nodes.filters import DropRows, IIRFilter

from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.nodes._ports import read_epochs, to_index, write_events
from timeflux_spatialssvep.nodes.epoching import EpochOnMarker
from timeflux_spatialssvep.nodes.filters import Bandpass, Downsample, Notch, SelectChannels
from timeflux_spatialssvep.nodes.quality import SignalQuality

CHUNK, TRIAL, WINDOW = 0.02, 4, 3


class Source(Node):
    """Hands on what it was given for this tick."""

    def __init__(self, rate: int, partial: bool) -> None:
        self.frame: pd.DataFrame | None = None
        self.onset: float | None = None
        self._rate, self._partial = rate, partial

    def update(self) -> None:
        if self.frame is not None:
            self.o.data, self.o.meta = self.frame, {"rate": self._rate}
        if self.onset is not None:
            marker = Event(self.onset, "flicker_starts", {"partial": self._partial})
            write_events(self.o_events, [marker])
        self.frame = self.onset = None


class Row:
    """Nodes in a row under Timeflux's own scheduler, with the CPU that they have taken."""

    def __init__(self, rate: int, *nodes: Node, partial: bool = False) -> None:
        self._source, self._last = Source(rate, partial), nodes[-1]
        path: list[dict] = [{"node": n, "predecessors": []} for n in range(len(nodes) + 1)]
        for n, step in enumerate(path[1:]):
            step["predecessors"] = [{"node": n, "src_port": "o", "dst_port": "i", "copy": False}]
        events = {"node": 0, "src_port": "o_events", "dst_port": "i_events", "copy": False}
        path[-1]["predecessors"].append(events)
        self._scheduler = Scheduler(path, [self._source, *nodes], 100)
        self.seconds, self.epochs = 0.0, 0

    def play(self, frames: list[pd.DataFrame], onset: float | None) -> None:
        """Run one tick with each chunk and one without, as a graph at 100 Hz does."""
        self._source.onset = onset
        for frame in frames:
            self._source.frame = frame
            start = time.process_time()
            self._scheduler.next()
            self.seconds += time.process_time() - start
            self.epochs += "o_0" in self._last.ports and len(read_epochs(self._last, "o"))
            start = time.process_time()
            self._scheduler.next()
            self.seconds += time.process_time() - start


def ours(rate: int, partial: bool = False) -> Row:
    """Return this package's chain."""
    filters = SelectChannels(), Downsample(256), Bandpass(1, 60), Notch(50)
    return Row(rate, *filters, EpochOnMarker((0, WINDOW), timeout=None), partial=partial)


def stock(rate: int) -> Row:
    """Return the chain that does most nearly the same with stock nodes."""
    warnings.filterwarnings("ignore", "'DataFrame.swapaxes' is deprecated")  # by DropRows
    band = IIRFilter([1, 60], rate, "bandpass", order=4)
    notch = IIRFilter([48, 52], rate, "bandstop", order=1)
    return Row(
        rate, band, notch, DropRows(rate // 256), Samples("flicker_starts", WINDOW, rate=256)
    )


def seconds_of(channels: int, rate: int, seconds: int) -> Iterator[tuple[list, float | None]]:
    """Yield each second's chunks of noise, and its marker's time if it has one."""
    noise = np.random.default_rng(0).normal(0, 20, size=(rate, channels))
    names = pd.Index([f"E{n}" for n in range(channels)])
    edges = np.rint(np.arange(0, 1 + CHUNK / 2, CHUNK) * rate).astype(int)
    for second in range(seconds):
        times = 1.8e9 + second + np.arange(rate) / rate
        parts = [slice(*pair) for pair in itertools.pairwise(edges)]
        frames = [pd.DataFrame(noise[part].copy(), to_index(times[part]), names) for part in parts]
        yield frames, times[0] + 0.01 if second % TRIAL == 0 else None


def race(rows: dict[str, Row], channels: int, rate: int, seconds: int) -> dict[str, float]:
    """Return each row's share of a core. They take turns, so a busy machine slows all alike."""
    for second, (frames, onset) in enumerate(seconds_of(channels, rate, seconds + TRIAL)):
        for row in rows.values():
            if second == TRIAL:  # the first trial warms up
                row.seconds, row.epochs = 0, 0
            row.play(frames, onset)
    return {name: row.seconds / seconds for name, row in rows.items()}


def cpu(seconds: int) -> None:
    """Compare the chains on 32 channels at 2048 Hz."""
    rows = {
        "stock: 2 IIRFilter, DropRows, Samples": stock(2048),
        "ours: select, downsample, filter, epoch": ours(2048),
        "ours, with an epoch every 0.1 s": ours(2048, partial=True),
        "SignalQuality": Row(2048, SignalQuality([15])),
    }
    shares = race(rows, 32, 2048, seconds)
    reference = next(iter(shares.values()))
    print(f"32 channels at 2048 Hz, {seconds} s: % of a core, share of stock, epochs")
    for name, share in shares.items():
        print(f"  {name:42} {100 * share:6.2f} {share / reference:6.2f} {rows[name].epochs:5}")
    sos, chunk = signal.butter(4, [1, 60], "band", fs=2048, output="sos"), np.ones((32, 41))
    state, start = np.zeros((len(sos), 32, 2)), time.process_time()
    for _ in range(round(seconds / CHUNK)):
        state = signal.sosfilt(sos, chunk, zi=state)[1]
    share = (time.process_time() - start) / seconds
    print(f"  {'one bare sosfilt':42} {100 * share:6.2f} {share / reference:6.2f}")


def scaling(seconds: int) -> None:
    """Show how the cost grows with channels and rate."""
    print("Ours, with an epoch every 0.1 s: % of a core, its growth, that of channels x rate")
    first = 0.0
    for channels, rate in [(32, 2048), (64, 2048), (128, 2048), (256, 2048), (32, 16384)]:
        rows = {"chain": ours(rate, partial=True), "quality": Row(rate, SignalQuality([15]))}
        share, quality = race(rows, channels, rate, seconds).values()
        first = first or share
        print(
            f"  {channels:4} channels at {rate:5} Hz {100 * share:6.2f} {share / first:5.1f} "
            f"{channels * rate / 65536:4.0f}   (SignalQuality {100 * quality:.2f})"
        )


@click.command(help=__doc__)
@click.option("--seconds", type=click.IntRange(TRIAL), default=40, help="Of signal, for the CPU.")
@click.option("--selections", type=click.IntRange(2), default=100, help="For the latency.")
@click.option("--only", type=click.Choice(["cpu", "scaling", "whole", "latency"]))
def main(seconds: int, selections: int, only: str | None) -> None:
    if only in (None, "cpu"):
        cpu(seconds)
    if only in (None, "scaling"):
        scaling(seconds)
    if only in ("cpu", "scaling"):
        return
    use_test_support()
    from realtime_process import latency, whole

    if only in (None, "whole"):
        whole(seconds)
    if only in (None, "latency"):
        latency(selections)


if __name__ == "__main__":
    main()
