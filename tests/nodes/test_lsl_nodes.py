"""The LSL nodes against real LSL. Samples are sent at once, stamped as if they had taken time."""

import numpy as np
import pylsl
import pytest
from chains import Chain, frame_of
from connector import Connector, connector_samples, outlet_of, unique
from timeflux.core.exceptions import ValidationError
from waiting import wait_until

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.events import Event
from timeflux_spatialssvep.nodes.biosemi import BioSemi
from timeflux_spatialssvep.nodes.epoching import EpochOnMarker
from timeflux_spatialssvep.nodes.filters import Bandpass, Downsample, Notch, SelectChannels
from timeflux_spatialssvep.nodes.lsl import LSLInlet, LSLOutlet
from timeflux_spatialssvep.streaming.lsl_time import lsl_offset


@pytest.fixture
def listen():
    inlets = []

    def start(*after, **options):
        inlets.append(LSLInlet(**options))
        return Chain(inlets[-1], *after)

    yield start
    for inlet in inlets:
        inlet.terminate()


def until(chain, condition):
    return wait_until(lambda: chain.tick() and condition(), what=f"LSL ({chain.problems})")


def receive(chain, samples):
    until(chain, lambda: sum(len(frame) for frame, _ in chain.frames) >= samples)


def complaint(chain, words):
    return until(chain, lambda: [text for text in chain.problems.values() if words in text])[0]


def send(outlet, values, rate):
    wait_until(outlet.have_consumers, what="the inlet")
    times = pylsl.local_clock() + np.arange(-len(values), 0) / rate
    outlet.push_chunk(np.array(values, dtype=np.float32).reshape(len(values), -1), times.tolist())
    return times


def test_it_waits_says_what_it_sees_and_follows_a_stream_that_returns_at_another_rate(listen):
    name, other = unique(), outlet_of(unique("A other"), ["x"], 10, "Gaze")
    chain = listen(name=name)
    assert name in complaint(chain, other.get_info().name())
    assert chain.said("problem")[0]["blocks"]

    outlet = outlet_of(name, ["O1"], 500, source=name)
    values = np.arange(1000.0)
    values[10] = np.nan
    sent = send(outlet, values, 500)
    receive(chain, 1000)
    np.testing.assert_allclose(chain.times, sent + lsl_offset(), atol=2e-4, rtol=0)
    complaint(chain, "sends nothing")
    del outlet
    complaint(chain, "Waiting for")

    outlet = outlet_of(name, ["O2"], 250, source=name)
    send(outlet, np.arange(1000, 1130), 250)
    receive(chain, 1130)
    np.testing.assert_array_equal(chain.data[:, 0], [*values, *range(1000, 1130)])
    forms = [(list(frame.columns), meta["rate"]) for frame, meta in chain.frames]
    assert (forms[0], forms[-1]) == ((["O1"], 500), (["O2"], 250))
    until(chain, lambda: send(outlet, [0], 250).size and not chain.problems)


def test_labels_units_and_types(listen):
    channels = [
        {"label": "Oz", "unit": "volts"},
        {"label": "Oz", "unit": "mV"},
        {"label": "", "unit": "µV"},
        {"label": "left", "type": "EOG", "unit": "V"},
        {"label": "X7", "type": "stim", "unit": "V"},
    ]
    outlet = outlet_of(name := unique(), channels, 100, type="ExG", format="int16")
    chain = listen(name=name.upper())
    wait_until(outlet.have_consumers)
    outlet.push_chunk([[2] * 5] * 3)
    receive(chain, 3)
    assert list(chain.frames[0][0].columns) == ["Oz", "Oz (2)", "Ch3", "EOG_left", "Trigger_X7"]
    assert chain.data[0].tolist() == [2e6, 2e3, 2, 2e6, 2]


def test_of_two_streams_of_one_name_it_says_which_and_never_slips_to_the_other(listen):
    name = unique()
    older = outlet_of(name, ["O1"], 100, source=f"older-{name}")
    newer = outlet_of(name, ["O2"], 100, source=f"newer-{name}")
    wait_until(lambda: len(pylsl.resolve_byprop("name", name, 2, 2)) == 2)
    chain = listen(name=name)
    text = complaint(chain, "Several")
    assert text.index("newer-") < text.index("and not") < text.index("older-")
    send(newer, [1], 100)
    receive(chain, 1)
    del newer
    complaint(chain, "Waiting for")
    assert not older.have_consumers()

    chosen = listen(name=f"older-{name}")
    send(older, [1], 100)
    receive(chosen, 1)


def test_a_stream_that_cannot_be_eeg_is_refused(listen):
    text = outlet_of(unique(), ["x"], 0, format="string")
    wide = pylsl.StreamOutlet(pylsl.StreamInfo(unique(), "EEG", 5000, 100, "float32", unique()))
    chains = [listen(name=outlet.get_info().name()) for outlet in (text, wide)]
    assert "not a signal" in complaint(chains[0], "cannot be used")
    assert "5000 channels" in complaint(chains[1], "cannot be used")
    with pytest.raises(ValidationError, match="which stream"):
        LSLInlet(type=None)


def test_events_and_a_signal_make_the_round_trip(listen):
    names = unique(), unique()
    eeg, marks = Chain(LSLOutlet(names[0], "EEG")), Chain(LSLOutlet(names[1], "Markers"))
    chain = listen(name=names[0], markers=names[1])
    times = clock.now() + np.arange(300) / 256
    data = np.column_stack([np.arange(300.0), -np.arange(300.0)])
    eeg.tick(frame_of(data[:1], times[:1], ["Oz", "EOG_L"]), {"rate": 256})
    for node in (*eeg.nodes, *marks.nodes):
        wait_until(node._outlet.have_consumers)
    events = [
        Event(times[5], "cue", {"target": "да", "gaze": [1.5, None]}),
        Event(times[0], "是", {}),
    ]
    marks.tick(events=events)
    eeg.play(data[1:], times[1:], ["Oz", "EOG_L"], 256)
    receive(chain, 299)
    until(chain, lambda: chain.said("是"))
    back = [event for event in chain.events if event.label != "problem"]
    assert [event[1:] for event in back] == [event[1:] for event in events]
    assert [e.time for e in back] == pytest.approx([e.time for e in events], abs=2e-4, rel=0)
    np.testing.assert_array_equal(chain.data, data[1:])
    np.testing.assert_allclose(chain.times, times[1:], atol=2e-4, rtol=0)
    assert list(chain.frames[0][0].columns) == ["Oz", "EOG_L"]


def test_one_field_of_chosen_events_goes_out_as_plain_text():
    chain = Chain(LSLOutlet(name := unique(), "Markers", labels=["selection"], field="target"))
    client = pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=60)[0])
    client.open_stream(60)
    sent = [("cue", "no"), ("selection", None), ("selection", "yes"), ("selection", 7)]
    chain.tick(events=[Event(clock.now(), label, {"target": target}) for label, target in sent])
    assert [client.pull_sample(60)[0] for _ in range(2)] == [["yes"], ["7"]]
    chain.tick(frame_of([[1.0]], [clock.now()], ["Oz"]))
    assert "of its own" in complaint(chain, "cannot send")


def test_foreign_numeric_markers(listen):
    outlet = outlet_of(name := unique(), ["code"], 0, "Markers")
    chain = listen(type=None, markers=name)
    wait_until(outlet.have_consumers)
    outlet.push_sample([7.0])
    assert until(chain, lambda: chain.said("7")) == [{}]


@pytest.mark.parametrize(
    ("rate", "auxiliary", "suffix"), [(512, False, ""), (2048, True, ""), (16384, False, "_Box1")]
)
def test_the_biosemi_connector_gives_clean_epochs_in_phase(listen, rate, auxiliary, suffix):
    connector = Connector(rate, auxiliary, suffix)
    filters = [SelectChannels(), Downsample(256), Bandpass(1, 60), Notch(50)]
    epochs = EpochOnMarker((0, 1), timeout=None)
    chain = listen(BioSemi(), *filters, epochs, name=connector.name)
    wait_until(connector.outlet.have_consumers)
    since = np.arange(5 * rate) / rate / 1.0012
    start = pylsl.local_clock() - 5
    samples = connector_samples(connector.channels, 10 * np.sin(2 * np.pi * 15 * since))
    lost = slice(*(round(0.013 * rate) * chunks for chunks in (160, 162)))
    connector.send(samples[: lost.start], start + since[: lost.start])
    connector.send(samples[lost.stop :], start + since[lost.stop :])
    marks = [Event(start + lsl_offset() + t, "flicker_starts", {"trial": t}) for t in (1.6, 3.6)]
    chain.tick(events=marks)
    ((frame, _),) = until(chain, lambda: chain.epochs)
    assert chain.said("trial_dropped") == [{"trial": 1.6, "reason": "there was a gap in the EEG"}]
    assert frame.shape == (256, 32) and frame.columns[15] == "Oz"

    since = np.arange(1280) / 256
    ideal = Chain(Bandpass(1, 60), Notch(50), EpochOnMarker((0, 1)))
    sine = 10 * np.sin(2 * np.pi * 15 * since)[:, None]
    ideal.play(sine, since, ["Oz"], 256, 1280, [marks[1]._replace(time=3.6)])
    error = np.abs(frame.to_numpy() - ideal.epochs[0][0].to_numpy()).max()
    assert error / 10 / (2 * np.pi * 15) < 0.001  # seconds
