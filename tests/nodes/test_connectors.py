"""What reaches a decoder from each amplifier's program, with no settings: live, and from a file."""

import subprocess
import sys

import mne
import numpy as np
import pylsl
import pytest
from chains import T0, Chain
from connector import outlet_of, unique
from devices import CONNECTORS, EIGHT, MICROVOLTS, Device, Sending, bare, labelled, unix
from recordings import write_labrecorder
from timeflux_brainflow.nodes.driver import BrainFlow
from waiting import wait_until

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.io.stamps import jumps
from timeflux_spatialssvep.nodes import BioSemi, LSLInlet, Recorder, SelectChannels
from timeflux_spatialssvep.streaming.lsl_time import lsl_offset

SIZE = pytest.approx(np.hypot(MICROVOLTS, 5 / np.sqrt(2)), rel=0.15)


def hear(*nodes, seconds=1, until=lambda chain: True):
    chain = Chain(*nodes)

    def enough():
        heard = sum(len(frame) / meta["rate"] for frame, meta in chain.tick().frames)
        return heard >= seconds and until(chain)

    try:
        wait_until(enough, what="the EEG")
    finally:
        nodes[0].terminate()
    return chain


def forms(chain):
    return {(tuple(frame.columns), meta["rate"]) for frame, meta in chain.frames}


@pytest.mark.parametrize("program", CONNECTORS)
def test_live(program):
    devices, channels, rate = CONNECTORS[program]
    with Sending(*devices):
        chain = hear(LSLInlet(), SelectChannels())
    assert forms(chain) == {(tuple(channels), rate)}
    assert chain.data.std() == SIZE
    assert not len(jumps(chain.times, rate)) and abs(chain.times[-1] - clock.now()) < 30


@pytest.mark.parametrize("program", CONNECTORS)
def test_stored(program, tmp_path):
    devices, channels, rate = CONNECTORS[program]
    path = write_labrecorder(tmp_path / "a.xdf", *(device.stored() for device in devices))
    recording = read_recording(path)
    assert (recording.eeg, recording.rate) == (channels, rate)
    assert recording.data[[kind == "eeg" for kind in recording.kinds]].std() == SIZE
    np.testing.assert_allclose(np.diff(recording.times), 1 / rate, rtol=1e-3)


def test_biosemis_spare_sockets_are_no_electrodes():
    with Sending(*CONNECTORS["BioSemi"][0]):
        chain = hear(LSLInlet(), BioSemi("biosemi32"), SelectChannels())
    assert forms(chain) == {(tuple(mne.channels.make_standard_montage("biosemi32").ch_names), 512)}


def test_what_was_measured_is_said_and_what_is_told_wins():
    device = Device("Amp", labelled(EIGHT), rate=125, stated_rate=250, scale=1e-6)
    with Sending(device):
        measured = hear(LSLInlet(), until=lambda chain: "UNIT" in str(chain.problems))
        told = hear(LSLInlet(rate=125, unit="mV"))
    [text] = measured.problems.values()
    assert "UNIT=V" in text and "states 250 Hz, but its timestamps give 125 Hz" in text
    assert 1000 * told.data.std() == SIZE and "states 250" not in str(told.problems)


def test_the_advice_can_be_followed_when_name_host_and_source_id_are_the_same():
    twins = [Device("Amp", labelled([name] + EIGHT[:2]), source="same") for name in ("C3", "C4")]
    with Sending(*twins):
        wait_until(lambda: len(pylsl.resolve_byprop("name", "Amp", 2, 2)) == 2)
        first = hear(LSLInlet("Amp"), until=lambda chain: chain.problems)
        assert "STREAM=Amp#1" in str(first.problems) and first.frames[0][0].columns[0] == "C4"
        assert hear(LSLInlet("Amp#1")).frames[0][0].columns[0] == "C3"


def test_an_untyped_stream_that_is_no_eeg_is_not_taken():
    with Sending(Device("Motion", bare(*["acceleration"] * 3), type="")):
        chain = hear(LSLInlet(), seconds=0, until=lambda c: "looks like EEG" in str(c.problems))
    assert not chain.frames


def test_markers_keep_their_own_times_columns_and_codes():
    outlets = {
        "rated": outlet_of(unique(), ["code"], 100, "Markers", "int32"),
        "columns": outlet_of(unique(), ["trial", "class"], 0, "Markers"),
        "unix": outlet_of(unique(), ["text"], 0, "Markers", "string"),
    }
    inlets = {k: LSLInlet(type=None, markers=o.get_info().name()) for k, o in outlets.items()}
    chains = {kind: Chain(inlet) for kind, inlet in inlets.items()}
    wait_until(lambda: all(outlet.have_consumers() for outlet in outlets.values()))
    now = pylsl.local_clock()
    # Sample by sample at first, and then one sample an event.
    for offset, code in (*enumerate([3, 3, 0, 0, 4, 4, 0]), (200, 4), (400, 4), (600, 0)):
        outlets["rated"].push_sample([code], now - 9 + offset / 100)
    outlets["columns"].push_sample([12, 3])
    outlets["unix"].push_sample(["left"], 1000 * unix(now - 2))

    def events(kind, count):
        def heard():
            return [event for event in chains[kind].tick().events if event.label != "problem"]

        wait_until(lambda: len(heard()) >= count)
        inlets[kind].terminate()
        return heard()

    assert [event.label for event in events("rated", 5)] == ["3", "4", "4", "4", "0"]
    assert events("columns", 1)[0].data["columns"] == {"trial": "12", "class": "3"}
    assert events("unix", 1)[0].time == pytest.approx(now - 2 + lsl_offset(), abs=0.02, rel=0)


def test_mne_lsls_own_player_on_a_real_file(shared_data):
    path = shared_data / "gaze" / "gaze_raw.fif"
    script = (
        "import sys; from mne_lsl.player import PlayerLSL; "
        "player = PlayerLSL(sys.argv[1], annotations=False).start(); "
        "sys.stdin.read(); player.stop()"
    )
    with subprocess.Popen([sys.executable, "-c", script, path], stdin=subprocess.PIPE):
        chain = hear(LSLInlet(), SelectChannels(), seconds=2)
    recording = read_recording(path)
    assert forms(chain) == {(tuple(recording.eeg), 240)}
    whole = recording.data[[kind == "eeg" for kind in recording.kinds]].T
    start = np.abs(whole - chain.data[0]).sum(axis=1).argmin()
    np.testing.assert_allclose(chain.data, whole[start : start + len(chain.data)], atol=1e-3)


def test_brainflows_synthetic_board_gives_16_channels():
    chain = hear(BrainFlow("synthetic"), SelectChannels(), seconds=2)
    assert forms(chain) == {(tuple(f"eeg_{n}" for n in range(1, 17)), 250)}


def test_stamps_that_jitter_as_brainflows_do_are_no_gaps(tmp_path):
    """Each sample is stamped as it is made: a little late, and now and then by a few samples."""
    values = Device("Amp", labelled(EIGHT)).values(16)
    delays = np.random.default_rng(0).exponential(0.0002, len(values))
    delays[300::500] += 0.009
    stamps = np.maximum.accumulate(T0 + np.arange(len(values)) / 250 + delays)
    recorder = Recorder(folder=tmp_path)
    live, _ = (
        Chain(node).play(values, stamps, EIGHT, 250) for node in (SelectChannels(), recorder)
    )
    recorder.terminate()
    stored = read_recording(next(tmp_path.rglob("*.xdf")))
    assert len(jumps(stamps, 250)) > 8 and not len(jumps(live.times, 250))
    assert (len(stored.times), stored.warnings) == (len(values), [])
