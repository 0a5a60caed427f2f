import numpy as np
import pytest

from timeflux_spatialssvep.io.triggers import flickering_bits, trigger_events

RATE = 512


def find(values, name="Trig1"):
    events, notes = trigger_events(name, np.asarray(values, float), np.arange(len(values)), RATE)
    return [(event.time, event.label) for event in events], " ".join(notes)


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([0, 1, 0, 2, 0], {1: 1, 3: 2}),
        ([0, 5, 0, 5], {1: 5, 3: 5}),
        ([4, 0, 4, 0], {0: 4, 2: 4}),  # A pulse in the very first sample.
        ([0, 1, 2, 3, 1, 2], {1: 1, 2: 2, 3: 3, 4: 1, 5: 2}),  # Each code is held until the next.
        ([0, 1, 3, 1, 3, 1], {1: 1, 2: 3, 3: 1, 4: 3, 5: 1}),
        ([1, 2, 1, 2], {0: 1, 1: 2, 2: 1, 3: 2}),
        ([255, 254, 255, 254, 255], {1: 254, 3: 254}),  # Lines that rest high, and are pulled down.
        ([0xFFFF, 0xFFFE, 0xFFFF], {1: 254}),
        ([0xFF00, 0xFF07, 0xFF00, 0xFF09], {1: 7, 3: 9}),  # Unused lines that sit high.
        ([0xF0, 0xF1, 0xF0, 0xF2, 0xF0], {1: 1, 3: 2}),
        ([0x100000, 0x110000, 0x110006, 0x100000], {2: 6}),  # Flags are no triggers.
        ([7], {}),
    ],
)
def test_codes(runs, expected):
    assert find(np.repeat(runs, 10)) == ([(10 * n, str(c)) for n, c in expected.items()], "")


def test_lines_that_switch_a_sample_apart_are_one_code():
    assert find([0, 0, 1, 5, 5, 5, 5, 0, 0])[0] == [(2, "5")]


def test_only_biosemis_word_is_masked():
    assert find([0, 70_000, 0], "STI 014") == ([(1, "70000")], "")


def test_lost_samples_are_no_event():
    assert find([0, np.nan, 0, 3, 0])[0] == [(3, "3")]


def test_status_flags_warn():
    assert "CMS was out of range for 25%" in find([0x900000] * 3 + [0x800000])[1]
    assert "battery was low" in find([0x900000, 0xD00000])[1]


def test_a_resampled_word_gives_no_events():
    events, notes = find([0, 0.5, 3.5, 4, 0.5])
    assert not events and "resampled" in notes


def test_a_photodiode_bit_is_told_from_the_codes():
    values = 256 * (np.arange(20 * RATE) * 15 / RATE % 1 < 0.5)
    values[1000:1100] += 3
    events, notes = find(values)
    assert events == [(1000, "3")] and "Trig1:8" in notes
    assert flickering_bits(values, RATE) == [8]


def test_quick_brief_pulses_are_events():
    assert len(find(np.tile([0] * 95 + [1] * 5, 300))[0]) == 300
