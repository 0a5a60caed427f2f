import json

import numpy as np
import pytest
from chains import T0, Chain

from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.nodes.quality import SignalQuality

NAMES = ["Fpz", "T7", "T8", "Cz", "O1", "Oz", "O2", "Inion", "Trig1"]
RATE = 500
TIMES = np.arange(7 * RATE) / RATE


def background(channels=9):
    return np.random.default_rng(0).normal(size=(len(TIMES), channels)) * 10 + 30_000


def wave(frequency, rms):
    return rms * np.sqrt(2) * np.sin(2 * np.pi * frequency * TIMES)


def watch(data, events=(), names=NAMES):
    return Chain(SignalQuality([15])).play(data, T0 + TIMES, names, RATE, 50, events)


def test_each_fault_is_told_apart_and_named_unless_excluded():
    data = background() + wave(50, 40)[:, None]  # an unreferenced amplifier's shared hum
    data[:, 0] += wave(50, 30)
    data[:, 1] = 262_143
    data[:, 2] = np.nan
    data[:, 3] += wave(25, 60)
    data[:, 4] += wave(10, 45)  # closed eyes
    chain = watch(data, [Event(T0, "exclude", {"channels": ["t8"]})])
    channels = chain.said("quality")[-1]["channels"]
    assert [c["state"] for c in channels] == ["mains", "flat", "flat", "noisy"] + ["good"] * 4
    assert channels[3]["rms"] == pytest.approx(60, rel=0.05)
    text = chain.problems["channels"]
    assert "from T7:" in text and "Noise on Cz" in text and "hum on Fpz" in text
    json.dumps([event.data for event in chain.events], allow_nan=False)


def test_a_blink_is_no_problem_and_hum_at_the_other_frequency_is():
    data = background()
    data[:, 0] += 400 * np.exp(-(((TIMES - 3) / 0.08) ** 2))
    assert not watch(data).said("problem")
    assert "MAINS=60" in watch(background() + wave(60, 15)[:, None]).problems["channels"]


def test_places_have_the_nose_up():
    places = {
        c["name"]: (c["x"], c["y"]) for c in watch(background()).said("quality")[0]["channels"]
    }
    expected = {"Fpz": (0, 0.8), "T7": (-0.8, 0), "Cz": (0, 0), "Oz": (0, -0.8)}
    for name, place in expected.items():
        assert places[name] == pytest.approx(place, abs=0.16)
    assert places["Inion"] == (None, None)


def test_snr_rises_with_the_response_and_is_absent_without_flicker():
    events = [Event(T0 + 2, "flicker_starts", {}), Event(T0 + 5, "flicker_stops", {})]
    data = background()
    silent = [each["snr"] for each in watch(data, events).said("quality")]
    data[:, 4:7] += wave(15, 4)[:, None]
    loud = [each["snr"] for each in watch(data, events).said("quality")]
    assert loud[0] is None and loud[-1] is None
    assert abs(silent[3]) < 5 and loud[3] == pytest.approx(18.5, abs=3)


def test_snr_pools_flickers_that_are_decided_early():
    events = []
    for start in T0 + np.arange(0.5, 6):
        events += [Event(start, "flicker_starts", {}), Event(start + 0.35, "flicker_stops", {})]
    data = background()
    silent = watch(data, events).said("quality")[-1]["snr"]
    data[:, 4:7] += wave(15, 4)[:, None]
    loud = watch(data, events).said("quality")[-1]["snr"]
    assert abs(silent) < 3 and loud == pytest.approx(11.8, abs=3)


def test_traces_are_continuous_free_of_offsets_and_few():
    data = background(40) / 100 + wave(5, 20)[:, None]
    traces = watch(data, names=[f"E{n}" for n in range(39)] + ["Oz"]).said("traces")
    samples = np.concatenate([each["samples"] for each in traces], axis=1)
    assert traces[0]["rate"] == 64 and traces[0]["channels"][-1] == "Oz"
    assert len(samples) == 32 and samples.shape[1] == pytest.approx(7 * 64, abs=2)
    assert samples.std(axis=1) == pytest.approx(20, rel=0.05)
