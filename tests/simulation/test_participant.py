import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from timeflux_spatialssvep.io import read_recording
from timeflux_spatialssvep.paradigms import load_paradigm
from timeflux_spatialssvep.simulation import Participant

RATE = 256


def person(app="dial", seed=0, **options):
    return Participant(app, seed, **{"rate": RATE, "lapses": False} | options)


def evoked(act, app="dial", frequency=15, onset=0.5, contrast=1, **options):
    """The complex amplitude of the response alone: the EEG less that of the same run at gain 0."""
    runs = []
    for gain in (1, 0):
        someone = person(app, gain=gain, **options)
        act(someone)
        someone.flicker(onset, contrast=contrast)
        runs.append(someone.read(5 * RATE)[:, RATE:])
    wave = np.exp(-2j * np.pi * frequency * np.arange(RATE, 5 * RATE) / RATE)
    return ((runs[0] - runs[1]) @ wave / (2 * RATE))[:32]


def at(target):
    return lambda someone: someone.attend(0, target)


def size(amplitudes):
    return np.linalg.norm(amplitudes)


def likeness(first, second):
    return abs(np.vdot(first, second)) / size(first) / size(second)


def lead(first, second, frequency=15):
    """Seconds by which the second response comes before the first."""
    return np.angle(np.vdot(first, second)) / (2 * np.pi * frequency)


def density(data, low, high, rate=RATE):
    frequencies, power = signal.welch(data, rate, nperseg=round(rate))
    return np.sqrt(power[..., (frequencies >= low) & (frequencies <= high)].mean(axis=-1))


def busy():
    someone = person(photodiode=True, lapses=True)
    someone.attend(0.1, "3")
    someone.flicker(0.3217)
    someone.look(1.2, 4, -3)
    someone.stop(2.01)
    someone.idle(2.4, "closed")
    someone.flicker(3.5)
    someone.attend(4, "8")
    return someone


@settings(max_examples=12)
@given(st.lists(st.integers(0, 6 * RATE), max_size=40))
def test_the_eeg_does_not_depend_on_chunk_size(cuts):
    someone = busy()
    chunks = [someone.read(count) for count in np.diff([0, *sorted(cuts), 6 * RATE])]
    np.testing.assert_allclose(np.hstack(chunks), busy().read(6 * RATE), atol=1e-6)


def test_the_response_is_at_the_back_of_the_head_with_harmonics():
    first, second = (evoked(at("1"), frequency=frequency) for frequency in (15, 30))
    assert person().channels[np.abs(first).argmax()][0] in "OP"
    assert 2 < np.abs(first).max() < 20
    assert 0.1 < size(second) / size(first) < 1
    assert size(evoked(at("1"), frequency=22)) < 0.02 * size(first)


def test_a_flicker_on_one_side_drives_the_other_hemisphere():
    from timeflux_spatialssvep.simulation.cortex import excitation, grow_cortex

    places = grow_cortex(np.random.default_rng(0)).places
    square = load_paradigm("navigation").stimuli[0]

    def centre(gaze):
        return np.average(places.mean(axis=0), axis=0, weights=excitation(square, gaze))

    assert centre(8)[0] > 0.005 and centre(-8)[0] < -0.005  # looking right puts it on the left
    assert centre(8j)[2] > centre(-8j)[2] + 0.01  # the lower field lies above the sulcus
    assert centre(30)[1] > centre(0)[1] + 0.01  # and the periphery deeper


def test_neighbouring_targets_are_more_alike_than_opposite_ones():
    right, beside, left = (evoked(at(target)) for target in "236")
    assert size(right - beside) < size(right - left)
    assert likeness(right, beside) < 0.99


def test_the_response_falls_with_eccentricity_contrast_and_idleness():
    assert size(evoked(at("R2"), "rings", 12)) < 0.8 * size(evoked(at("R1"), "rings", 12))
    full = size(evoked(at("1")))
    assert 0.4 * full < size(evoked(at("1"), contrast=0.3)) < 0.8 * full
    for state in ("away", "rest", "closed"):
        assert size(evoked(lambda someone, state=state: someone.idle(0, state))) < 0.25 * full


def test_the_phase_follows_the_onset_within_a_sample_and_the_latency():
    plain = evoked(at("2"))
    assert lead(plain, evoked(at("2"), onset=0.5013)) == pytest.approx(-0.0013, abs=2e-5)
    assert lead(plain, evoked(at("2"), latency=0.01)) == pytest.approx(-0.01, abs=2e-5)


def test_a_late_report_keeps_the_phase():
    early, late = person(), person()
    early.flicker(0.5013)
    early.read(RATE)
    late.read(RATE)
    late.flicker(0.5013)
    np.testing.assert_allclose(late.read(RATE)[14:17], early.read(RATE)[14:17], atol=1e-6)


def test_another_day_is_nearer_than_a_slipped_cap_or_another_person():
    today = evoked(at("2"))
    run, day, slipped, other = (
        likeness(today, evoked(at("2"), **change))
        for change in ({"run": 1}, {"session": 1}, {"topography": 1}, {"seed": 1})
    )
    assert 0.9995 > min(run, day) > 0.99 > max(slipped, other)
    assert not np.allclose(person().read(9), person(run=1).read(9))


def test_the_response_builds_up_and_wanders():
    runs = [person(gain=gain) for gain in (1, 0)]
    for someone in runs:
        someone.flicker(0, [16])
    cycles = (runs[0].read(4 * RATE) - runs[1].read(4 * RATE)).reshape(34, -1, RATE // 16)
    amplitudes = (cycles @ np.exp(-2j * np.pi * np.arange(16) / 16)).T
    assert size(amplitudes[0]) == 0
    assert size(amplitudes[2]) < 0.5 * size(amplitudes[10])
    assert 0.8 < min(likeness(amplitudes[10], later) for later in amplitudes[11:]) < 0.995


def test_attention_enlarges_and_hastens_the_response():
    left, right = (evoked(at(side), "covert_sides", 14.17) for side in ("left", "right"))
    assert size(left) > 1.3 * size(right)
    blue, red = (evoked(at(colour), "covert_dots", 10) for colour in ("blue", "red"))
    assert size(blue) > 1.2 * size(red)
    assert 0.003 < lead(red, blue, 10) < 0.015


def test_the_effect_of_attention_can_be_doubled_or_removed():
    def effect(**options):
        left, right = (evoked(at(s), "covert_sides", 14.17, **options) for s in ("left", "right"))
        return np.log(size(left) / size(right))

    assert effect(attention=0) == pytest.approx(0, abs=1e-9)
    assert effect(attention=2) == pytest.approx(2 * effect(), rel=0.05)


def test_alpha_is_larger_on_the_attended_side_and_with_closed_eyes():
    def alpha(act):
        someone = person("covert_sides")
        act(someone)
        power = density(someone.read(20 * RATE), 9, 11)
        return np.array([power[someone.channels.index(name)] for name in ("PO3", "PO4")])

    left, right = alpha(at("left")), alpha(at("right"))
    assert left[0] > right[0] and left[1] < right[1]
    assert (alpha(lambda someone: someone.idle(0, "closed")) > 2 * left).all()


def test_the_eog_follows_the_gaze_and_blinks_reach_the_forehead():
    someone = person()
    someone.look(15, 5, 0)
    data = dict(zip(someone.channels, someone.read(30 * RATE), strict=True))
    before, after = np.median((data["EOG_R"] - data["EOG_L"]).reshape(2, -1), axis=1)
    assert (after - before) / 5 == pytest.approx(16, abs=2)
    assert data["Fp1"].max() > 100 > data["Oz"].max()


def test_the_photodiode_rises_at_each_cycle_of_the_true_frequency():
    someone = person(rate=512, photodiode=True)
    someone.flicker(0.2007, [14.985])
    someone.stop(1.19)
    light = someone.read(1024)[-1] - 2700
    before = np.flatnonzero((light[:-1] < 0) & (light[1:] >= 0))
    edges = (before - light[before] / (light[before + 1] - light[before])) / 512
    np.testing.assert_allclose(edges, 0.2007 + np.arange(15) / 14.985, atol=1e-4)


@pytest.mark.parametrize("mains", [50, 60])
def test_the_noise_has_mains_and_is_the_same_at_any_rate(mains):
    paradigm = load_paradigm("dial", changes={"filters": {"notch": mains}})
    slow, fast = (person(paradigm, rate=rate).read(30 * rate)[10:20] for rate in (256, 1024))
    assert density(slow, mains, mains).mean() > 2 * density(slow, 53, 57).mean()
    assert density(slow, 14, 30).mean() == pytest.approx(density(fast, 14, 30, 1024).mean(), 0.15)


def test_the_noise_lies_between_two_real_recordings(shared_data):
    def measure(data, channels, rate):
        names = [name.strip(".").lower() for name in channels]
        rows = data[[names.index(name) for name in ("o1", "oz", "o2", "pz", "cz", "c3", "c4")]]
        rows = rows - rows.mean(axis=0)
        return np.array([density(rows[1], *band, rate) for band in ((3, 6), (14, 18), (28, 32))])

    quiet, loud = (
        measure(real.data, real.channels, real.rate)
        for name in ("eeglab_data.set", "S003R01.edf")
        for real in [read_recording(shared_data / "background" / name)]
    )
    ours = measure(person().read(60 * RATE), person().channels, RATE)
    assert (0.7 * quiet < ours).all() and (ours < loud).all()


def test_channels_that_the_paradigm_names_are_added():
    someone = person(load_paradigm("rings", "paper"))
    assert someone.channels[32:] == ["PO5", "PO6", "PO7", "PO8", "POz", "EOG_L", "EOG_R"]
    alike = np.corrcoef(someone.read(20 * RATE))[someone.channels.index("PO7"), :32]
    assert someone.channels[alike.argmax()] in ("O1", "PO3", "P7")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: person(seed=-1), "seed"),
        (lambda: person(gain=float("nan")), "gain"),
        (lambda: person(sesion=1), "Did you mean 'session'"),
        (lambda: person(load_paradigm("dial", changes={"filters": {"channels": ["E7"]}})), "E7"),
        (lambda: person().attend(0, "10"), "no target '10'"),
        (lambda: person().idle(0, "asleep"), "asleep"),
        (lambda: person().look(0, float("nan"), 0), "finite"),
        (lambda: person().flicker(0, [15, 12]), "frequencies"),
        (lambda: person().flicker(0, contrast=2), "contrast"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()
