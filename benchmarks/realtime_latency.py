"""The delay from a sample entering LSL to the feedback being drawn. `realtime.py` runs this.

The real Timeflux process decodes and records a simulated participant, whom this script sends over
LSL, and Chromium shows the dial. Each moment is read where it happens, on this machine's clock.
"""

import bisect
import logging
import os
import shutil
import sys
import tempfile
import threading
import uuid
from pathlib import Path
from typing import Any

import numpy as np
import pylsl
from playwright.sync_api import Page, sync_playwright

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.io import save_calibration
from timeflux_spatialssvep.io._shared import event_data
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import Participant, simulate_calibration
from timeflux_spatialssvep.simulation.behaviour import Behaviour
from timeflux_spatialssvep.streaming.interpolation import AHEAD
from timeflux_spatialssvep.streaming.lsl_reader import Reader, lsl_offset

SUPPORT = Path(__file__).resolve().parents[1] / "tests" / "support"
RATE, CHUNK = 2048, 41
DOWNSAMPLING = 0.009  # seconds, from 2048 to 256 Hz; only the split into stages rests on it
STAGES = (
    "later samples, for the filter and interpolation",
    "inlet, tick, filters, decoder and protocol",
    "to the page, and into its document",
    "the next frame is painted",
    "in all",
)
WATCH = """() => {
  window.drawn = [];
  new MutationObserver((changes) => {
    if (!changes.some((change) => change.addedNodes.length)) return;
    const shown = performance.now();
    // A message posted from an animation frame is handled once that frame has been painted.
    requestAnimationFrame(() => {
      const channel = new MessageChannel();
      channel.port1.onmessage = () => drawn.push([shown, performance.now()]);
      channel.port2.postMessage(null);
    });
  }).observe(document.querySelector("[role=log]"), { childList: true });
}"""


class Amplifier(threading.Thread):
    """Sends a simulated participant's 32 channels, and notes when each chunk entered LSL."""

    def __init__(self, stream: str) -> None:
        super().__init__(daemon=True)
        self._person = Participant("dial", rate=RATE, lapses=False)
        info = pylsl.StreamInfo(stream, "EEG", 32, RATE, "float32", stream)
        described = info.desc().append_child("channels")
        for name in self._person.channels[:32]:
            described.append_child("channel").append_child_value("label", name)
        self._outlet = pylsl.StreamOutlet(info)
        self._markers = Reader(f"{stream}-markers", "Markers", logging.getLogger(__name__))
        self.done = threading.Event()
        self.events: list[Event] = []
        self._ends: list[float] = []
        self._pushes: list[float] = []

    def run(self) -> None:
        person, behaviour, origin = self._person, Behaviour(self._person), clock.now()
        while not self.done.is_set():
            while self._markers.markers:
                time, (label, data) = self._markers.markers.popleft()
                self.events.append(Event(time, label, event_data(data)))
                behaviour.handle(self.events[-1]._replace(time=time - origin))
            end = (person.samples + CHUNK - 1) / RATE
            if behaviour.horizon(clock.now() - origin) < end:
                self.done.wait(max(0.001, origin + end - clock.now()))
                continue
            data = np.ascontiguousarray(person.read(CHUNK)[:32].T, dtype=np.float32)
            self._ends.append(origin + end)
            self._pushes.append(clock.now())
            self._outlet.push_chunk(data, origin + end - lsl_offset())
        self._markers.close()

    def entered(self, time: float) -> float:
        """Return when the sample of this time entered LSL."""
        return self._pushes[bisect.bisect_left(self._ends, time)]


def page_offset(page: Page) -> float:
    """Return the host's time less the page's, from the quickest of many round trips."""
    trips = [(clock.now(), page.evaluate("performance.now()"), clock.now()) for _ in range(100)]
    before, there, after = min(trips, key=lambda trip: trip[2] - trip[0])
    return (before + after) / 2 - there / 1000


def watch(url: str, selections: int) -> np.ndarray:
    """Start the dial, and return when each selection was put in the page and was painted."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--no-proxy-server"]
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        page = browser.new_page(viewport={"width": 1024, "height": 768})
        page.set_default_timeout(120_000)
        page.goto(f"{url}/dial/")
        page.wait_for_selector("[role=log]", state="attached")
        page.evaluate(WATCH)
        page.get_by_role("button", name="Start", exact=True).click()
        for count in range(selections):
            page.wait_for_function("count => drawn.length > count", arg=count, polling=500)
        drawn = np.array(page.evaluate("drawn")[:selections]) / 1000 + page_offset(page)
        browser.close()
    return drawn


def latency(selections: int) -> None:
    """Print the delay and its stages."""
    os.environ["LSLAPICFG"] = str(SUPPORT / "lsl_api.cfg")
    sys.path.append(str(SUPPORT))
    from running import Running

    paradigm, stream = load_paradigm("dial"), f"realtime-{uuid.uuid4().hex[:8]}"
    settings: dict[str, Any] = {"SOURCE": "lsl", "STREAM": stream, "LSL_OUT": stream}
    with tempfile.TemporaryDirectory() as folder:
        calibration = simulate_calibration(paradigm, 8, run=1, lapses=False)
        settings["CALIBRATION"] = save_calibration(Path(folder), calibration)
        amplifier = Amplifier(stream)
        amplifier.start()
        with Running.graph("dial", folder, LATE_FRAMES=1, **settings) as host:
            host.serving().logged("Reading the LSL stream")
            drawn = watch(host.url, selections)
        amplifier.done.set()
        amplifier.join()

    onsets = {e.data["trial"]: e.time for e in amplifier.events if e.label == "flicker_starts"}
    chosen = [e for e in amplifier.events if e.label == "selection" and e.data["target"]]
    period, moments = 1 / paradigm.filters.rate, []
    for event, (shown, painted) in zip(chosen, drawn, strict=False):
        last = onsets[event.data["trial"]] + event.data["seconds"] - period
        ahead = last + (AHEAD + 0.5) * period + DOWNSAMPLING
        moments.append([*map(amplifier.entered, (last, ahead)), event.time, shown, painted])
    steps = np.diff(moments, axis=1) * 1000
    print(f"From an epoch's last sample entering LSL, {len(moments)} selections (simulated EEG)")
    print(f"  {'ms':50} {'mean':>6} {'median':>6} {'95%':>6} {'most':>6}")
    for name, times in zip(STAGES, [*steps.T, steps.sum(axis=1)], strict=True):
        figures = [times.mean(), *np.quantile(times, [0.5, 0.95, 1])]
        print(f"  {name:50}", *(f"{figure:6.1f}" for figure in figures))
