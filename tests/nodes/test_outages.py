"""Nothing that fails beside the run may end it, and what comes back is picked up."""

import json
import logging
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from chains import Chain, frame_of
from commands import command
from waiting import free_port

from timeflux_spatialssvep import clock
from timeflux_spatialssvep.nodes import HDF5Save, OSCClient, SelectChannels
from timeflux_spatialssvep.nodes._ports import port_events
from timeflux_spatialssvep.nodes._signals import Problems

OWN_NETWORK = ["unshare", "--map-root-user", "--net"]


def test_the_eeg_and_the_markers_return_after_a_network_outage():
    if not shutil.which("unshare") or subprocess.run([*OWN_NETWORK, "true"]).returncode:
        pytest.skip("a network namespace cannot be made here")
    script = Path(__file__).parents[1] / "support" / "outage.py"
    arguments = [*OWN_NETWORK, sys.executable, script, os.readlink("/proc/self/ns/net")]
    done = subprocess.run(arguments, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    found = json.loads(done.stdout)
    assert found["gaps"] >= 1
    assert found["plain"] == 0, "liblsl's own inlet came back, so this was no such outage"


def test_a_failed_osc_send_is_a_problem_until_one_succeeds():
    chain = Chain(OSCClient("/marker", port=free_port()))
    chain.tick(frame_of([["x" * 70_000]], [clock.now()], ["label"]))  # More than UDP carries.
    assert "could not be sent" in chain.problems["osc/marker"]
    assert not chain.tick(frame_of([["x"]], [clock.now()], ["label"])).problems


def test_a_failed_hdf5_write_is_a_problem_and_the_rest_is_saved(tmp_path):
    node = HDF5Save(path=str(tmp_path), filename="a.hdf5")
    said = []
    for text in ("a", "longer than the first", "b"):
        node.clear()
        node.i_log.data = frame_of([[text]], [1e9], ["label"])
        node.update()
        said += [event.data["text"] for event in port_events(node.o_events)]
    assert "could not be written" in said[0] and said[1:] == [None]
    node.terminate()
    assert pd.read_hdf(tmp_path / "a.hdf5")["label"].tolist() == ["a", "b"]


def test_the_first_releases_outputs_are_guarded_too(released_folder):
    text = command("graph", released_folder / "graphs" / "dial.yaml", "-e", "OSC_OUT=5005")
    assert text.count("class: OSCClient") == 2 and "timeflux.nodes.osc" not in text


def test_a_standing_warning_is_logged_once(caplog, monkeypatch):
    problems, now = Problems(SelectChannels()), [0.0]
    monkeypatch.setattr(clock, "now", lambda: now[0])
    texts = ["Noise on O1: 41 uV", None, "Noise on O1: 47 uV", "Noise on O1, O2: 44 uV"]
    with caplog.at_level(logging.WARNING):
        for text in [*texts * 5, None]:
            now[0] += 1
            problems.set("channels", text)
        now[0] += 600
        problems.set("channels", texts[0])
    assert caplog.messages == [texts[0], texts[3], texts[0]]
