"""What is drawn in each frame, on screens that the test plays."""

import io

import matplotlib.image
import numpy as np
import pytest
from browsing import Rig, button

RATES = [59.94, 60, 75, 90, 120, 144]
BOTH = "[rig.pixel('.stimuli', 0.4)[0], rig.pixel('.photodiode')[0]]"


def light(values):
    return (np.array(values, dtype=float) / 255) ** 2.2


def square(frequency, refresh, frames, duty=0.5):
    """The mean of the ideal wave over each frame."""
    times = (np.arange(frames * 1000) + 0.5) / (1000 * refresh)
    return ((times * frequency) % 1 < duty).reshape(frames, -1).mean(axis=1)


@pytest.mark.parametrize("waveform", ["square", "sine"])
def test_each_frame_shows_the_intended_wave(page, waveform):
    stimulus = {"size": 27, "frequency": 15, "waveform": waveform}
    rig = Rig(page, "dial", {"stimuli": [stimulus], "screen": {"photodiode": True}}).start()
    for trial, refresh in enumerate(RATES):
        rig.set(refresh=refresh)
        rig.step(600)
        rig.trial(id=trial, duration=1)
        frames, late = round(refresh), 17
        disc, patch = light(rig.step(frames, BOTH, late=[late])).T
        frequency = 14.985 if refresh == 59.94 else 15
        wanted = pulses = square(frequency, refresh, frames)
        if waveform == "sine":
            wanted = (1 + np.sin(2 * np.pi * frequency * (np.arange(frames) + 0.5) / refresh)) / 2
        for shown, wave in ((disc, wanted), (patch, pulses)):
            assert np.delete(shown, late) == pytest.approx(np.delete(wave, late), abs=0.01)

        start, now = rig.sent("flicker_starts")[-1], page.evaluate("rig.now")
        assert start["frequencies"] == pytest.approx([frequency], abs=1e-3)
        assert start["time"] == pytest.approx(now - 1000 * (frames - 1) / refresh, abs=0.1)
        rig.step(2)
        stop = rig.sent("flicker_stops")[-1]
        assert (stop["frames"], stop["late"], stop["spoiled"]) == (frames, 1, None)


def test_the_screen_shows_what_the_canvas_holds(page):
    rig = Rig(page, "navigation", simulated=False).start()
    rig.trial()
    for level in (1, 0):
        rig.step(2)
        image = matplotlib.image.imread(io.BytesIO(page.screenshot()))[..., :3]
        assert (image[240, 390] == level).all(), "the square"
        assert (image[-10, -10] == level).all(), "the patch"


def test_low_contrast_dims_the_flicker_but_not_a_real_photodiode(page):
    rig = Rig(page, "navigation", simulated=False)
    page.get_by_label("Low contrast").check()
    rig.start().trial()
    disc, patch = light(rig.step(4, BOTH)).T
    assert disc == pytest.approx([0.65, 0.65, 0.35, 0.35], abs=0.01)
    assert list(patch) == [1, 1, 0, 0]
    assert rig.sent("start")[0]["contrast"] == 0.3


def test_each_side_has_its_frequency_and_letters(page):
    rig = Rig(page, "covert_sides").start()
    rig.trial(duration=1, letters={"left": "AXB", "right": "CDXE"})
    sides = "[0.1, 0.9].map(share => rig.pixel('.stimuli', share)[0])"
    letters = "[...document.querySelectorAll('.letter')].map(node => node.textContent)"
    seen = rig.step(60, f"[{sides}, {letters}]")
    left, right = light([levels for levels, _ in seen]).T
    assert left == pytest.approx(square(14.17, 60, 60, 0.167), abs=0.01)
    assert right == pytest.approx(square(17.01, 60, 60, 0.2), abs=0.01)
    assert [seen[frame][1] for frame in (5, 25, 35, 55)] == [
        list(pair) for pair in ("AC", "XD", "XX", "BE")
    ]


def test_dots_keep_their_duty_cycles_and_the_matched_red(page):
    rig = Rig(page, "covert_dots")
    button(page, "Match brightness").click()
    page.get_by_label("Brightness of red").fill("0.5")
    button(page, "Save").click()
    rig.start().trial()
    brightest = """[0, 2].map(part => {
        const canvas = document.querySelector('.stimuli');
        const {data} = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        const counts = Array(256).fill(0);
        for (let at = 0; at < data.length; at += 4) if (data[at + 3]) counts[data[at + part]]++;
        counts[0] = 100;
        return counts.indexOf(Math.max(...counts));
    })"""
    red, blue = light(rig.step(12, brightest)).T
    assert blue == pytest.approx(np.resize([1, 1, 0, 0, 0, 0], 12))
    assert red == pytest.approx(np.resize([0.5, 0.5, 0, 0, 0], 12), abs=0.01)
