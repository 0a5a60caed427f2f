"""The cost of recording a run and of reading it back, beside pyxdf on the same file."""

import multiprocessing
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

import click
import numpy as np
import pandas as pd
import psutil
import pyxdf

from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.nodes._ports import to_index
from timeflux_spatialssvep.nodes.recorder import Recorder

CHANNELS, RATE, CHUNK = 41, 2048, 41


def record(folder: str, seconds: float) -> tuple[float, float]:
    """Record noise in 20 ms chunks. Return the CPU seconds of the graph and of the writer."""
    node = Recorder(Path(folder))
    values = np.random.default_rng(0).normal(0, 20, (CHUNK, CHANNELS)).astype("f4").astype(float)
    columns = pd.Index([f"A{number}" for number in range(CHANNELS)])
    own, others = 0.0, time.process_time() - time.thread_time()
    for start in range(0, round(seconds * RATE), CHUNK):
        index = to_index(1.7e9 + np.arange(start, start + CHUNK) / RATE)
        node.i.data, node.i.meta = pd.DataFrame(values, index, columns), {"rate": RATE}
        began = time.thread_time()
        node.update()
        own += time.thread_time() - began
        node.clear()
    node.terminate()
    return own, time.process_time() - time.thread_time() - others


def read(reader: Callable[[Path], object], path: Path) -> tuple[float, float]:
    """Return a reader's CPU seconds, and the most bytes by which the process grew."""
    process, began = psutil.Process(), time.process_time()
    sizes = [process.memory_info().rss]
    with ThreadPoolExecutor(1) as pool:
        job = pool.submit(reader, path)
        while wait([job], 0.05).not_done:
            sizes.append(process.memory_info().rss)
        job.result()
    return time.process_time() - began, max(*sizes, process.memory_info().rss) - sizes[0]


@click.command(help=__doc__)
@click.option("--minutes", default=60.0, help="The run's length. An hour needs 1.3 GB of disk.")
def main(minutes: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        graph, writer = (100 * cost / (60 * minutes) for cost in record(folder, 60 * minutes))
        (path,) = Path(folder).rglob("*.xdf")
        size = path.stat().st_size
        click.echo(f"{minutes:g} min of {CHANNELS} channels at {RATE} Hz: {size / 1e9:.2f} GB")
        click.echo(f"Recording: {graph:.2f}% of a core in the graph, {writer:.2f}% in the writer")
        for reader in (read_recording, pyxdf.load_xdf):
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, peak = pool.apply(read, (reader, path))
            click.echo(f"{reader.__name__}: {seconds:.1f} CPU s, {peak / 1e9:.2f} GB at the peak")


if __name__ == "__main__":
    main()
