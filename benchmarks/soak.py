"""Play the navigation game in Chromium with faults, and check that nothing is lost.

python benchmarks/soak.py [--minutes 30] [--every 40]

The real Timeflux process decodes a simulated participant who arrives over LSL. In turn, the page
is reloaded, its link is cut and the amplifier is restarted. It exits with 1 if a check fails.
"""

import itertools
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path
from typing import Any

import click
import numpy as np
from playwright.sync_api import Page
from proxy import Proxy
from support import TESTS, chromium, use_test_support

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.cli.online import reproduce
from timeflux_spatialssvep.io import Recording, read_recording
from timeflux_spatialssvep.nodes._ports import port_events, to_seconds
from timeflux_spatialssvep.paradigms import load_paradigm

RATE, MOST_GROWTH = 512, 0.05
WATCH = """addEventListener("DOMContentLoaded", () => setInterval(() => {
  for (const each of spy.state?.selections.slice(-5) ?? []) shown(each.trial, each.target);
}, 200))"""


class Amplifier(threading.Thread):
    """Sends the simulated EEG, with each sample's number on a further channel."""

    def __init__(self, stream: str) -> None:
        from timeflux_spatialssvep.nodes import LSLInlet, Simulator

        super().__init__(daemon=True)
        self._stream = stream
        self._markers = LSLInlet(type=None, markers=f"{stream}-markers")
        self._person = Simulator("navigation", rate=RATE)
        self.off_until, self.done = 0.0, False
        self.sent = 0
        self.selections: list[tuple[int, str]] = []
        self.intents: dict[int, str] = {}

    def run(self) -> None:
        import pylsl
        from connector import outlet_of

        outlet, person, last_push = None, self._person, 0.0
        while not self.done:
            time.sleep(0.01)
            for node in (self._markers, person):
                node.clear()
                person.i_events.data = self._markers.o_events.data
                node.update()
            for _, label, data in port_events(person.i_events) + port_events(person.o_events):
                if label == "selection":
                    self.selections.append((data["trial"], data["target"]))
                elif label == "intent":
                    self.intents[data["trial"]] = data["target"]
            if clock.now() < self.off_until:
                # What is still in LSL's own buffer when an outlet dies has not been sent.
                outlet = outlet if clock.now() < last_push + 0.5 else None
            elif person.o.ready():
                frame = person.o.data
                outlet = outlet or outlet_of(self._stream, [*frame.columns, "counter"], RATE)
                if outlet.have_consumers():
                    chunk = np.column_stack([frame.values, self.sent + np.arange(len(frame))])
                    stamp = to_seconds(frame.index)[-1] + pylsl.local_clock() - clock.now()
                    outlet.push_chunk(chunk.astype(np.float32), stamp)
                    self.sent, last_push = self.sent + len(frame), clock.now()
        self._markers.terminate()


def play(page: Page, host: Any, amplifier: Amplifier, minutes: float, every: float) -> np.ndarray:
    """Inject the faults. Return the memory of the host and of the page, in MB, before each."""
    proxy, rng, memory = Proxy(host.port), random.Random(0), []
    start, tools = page.get_by_role("button", name="Start"), page.context.new_cdp_session(page)
    page.goto(f"http://127.0.0.1:{proxy.port}/navigation/")
    start.click()
    end, faults = time.monotonic() + 60 * minutes, Counter[str]()
    for fault in itertools.cycle(("reload", "link", "amplifier")):
        page.wait_for_timeout(1000 * every * rng.uniform(0.5, 1.5))
        tools.send("HeapProfiler.collectGarbage")
        heap = tools.send("Runtime.getHeapUsage")["usedSize"]
        memory.append((sum(member.memory_info().rss for member in host.family()), heap))
        if time.monotonic() > end:
            break
        faults[fault] += 1
        if fault == "reload":
            page.reload()
            start.click()
        elif fault == "link":
            proxy.cut(rng.uniform(0.5, 6))
        else:
            amplifier.off_until = clock.now() + rng.uniform(1, 6)
    page.keyboard.press("Escape")
    amplifier.off_until = float("inf")
    page.wait_for_timeout(3000)
    print("Faults:", dict(faults))
    return np.array(memory) / 1e6


def check(
    recording: Recording, amplifier: Amplifier, shown: dict[int, str], memory: np.ndarray
) -> dict[str, bool]:
    """Return each finding in words, and whether it is as it should be."""

    def said(label: str) -> list[dict[str, Any]]:
        return [event.data for event in recording.events if event.label == label]

    chosen = [(each["trial"], each["target"]) for each in said("selection")]
    void = {each["trial"] for each in said("trial_cancelled")}
    decided = [(each["trial"], each["result"]) for each in said("predict")]
    decided = [(trial, result) for trial, result in decided if result and trial not in void]
    steps = [(each["trial"], each["direction"]) for each in said("step")]
    cues = [cue for cue in said("cue") if cue["mode"] == "calibration"]
    repeats = [
        a["target"] == b["target"] for a, b in itertools.pairwise(cues) if a["trial"] in void
    ]
    counter = recording.data[recording.channels.index("counter")]
    again = reproduce(recording)
    same = sum(each.live == each.again for each in again)
    right = np.mean([amplifier.intents.get(trial) == target for trial, target in chosen])
    won = [each["won"] for each in said("round_ends")]
    print(f"Simulated player: {right:.1%} right, {sum(won)} of {len(won)} rounds won.")
    print("Trials repeated:", dict(Counter(each["reason"] for each in said("trial_cancelled"))))
    # The first third holds the calibration and its fits.
    before, after = (np.median(part, axis=0) for part in np.array_split(memory, 3)[1:])
    return {
        f"{len(chosen)} selections, one for each decision that stood": bool(chosen)
        and chosen == decided == sorted(set(chosen)),
        f"{len(steps)} steps in the game": steps == chosen,
        f"{len(amplifier.selections)} selections on LSL": amplifier.selections == chosen,
        f"{len(shown)} selections on the page": sorted(shown.items()) == chosen,
        f"{sum(repeats)} of {len(repeats)} broken calibration trials resumed": all(repeats),
        f"{len(counter)} samples recorded, in order, of {amplifier.sent} sent": np.array_equal(
            counter, np.arange(amplifier.sent)
        ),
        f"{same} of {len(again)} decisions reproduced from the file": 0 < same == len(again),
        **{
            f"memory of the {name}: {old:.1f} MB in the middle third, {new:.1f} in the last": new
            < old * (1 + MOST_GROWTH) + 1
            for name, old, new in zip(("host", "page's scripts"), before, after, strict=True)
        },
    }


@click.command(help=__doc__)
@click.option("--minutes", default=30.0, type=click.FloatRange(1, 500))
@click.option("--every", default=40.0, type=click.FloatRange(5), help="Seconds between faults.")
def main(minutes: float, every: float) -> None:
    use_test_support()
    from connector import unique
    from running import Running

    stream, shown = unique("soak"), dict[int, str]()
    settings = {"SOURCE": "lsl", "STREAM": stream, "LSL_OUT": stream, "SIMULATED": True}
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        endless = load_paradigm("navigation", changes={"game": {"rounds": 1000}})
        Path(folder, "endless.yaml").write_text(endless.model_dump_json(), encoding="utf-8")
        page = browser.new_page(viewport={"width": 1024, "height": 700})
        page.expose_function("shown", lambda trial, target: shown.update({trial: target}))
        page.add_init_script(path=TESTS / "browser" / "spy.js")
        page.add_init_script(WATCH)
        amplifier = Amplifier(stream)
        with Running.cli(
            ["run", "navigation"], folder, PARADIGM="endless.yaml", **settings
        ) as host:
            host.serving()
            amplifier.start()
            memory = play(page, host, amplifier, minutes, every)
        amplifier.done = True
        [file] = Path(folder).glob("recordings/*/*.xdf")
        findings = check(read_recording(file), amplifier, shown, memory)
    for finding, good in findings.items():
        print("ok    " if good else "FAILED", finding)
    sys.exit(not all(findings.values()))


if __name__ == "__main__":
    main()
