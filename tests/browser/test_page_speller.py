"""What the speller's page makes of the host's state."""

import itertools
import math

import pytest
from browsing import Rig, expect

VOICES = """
window.spoken = [];
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
Object.defineProperty(window, "speechSynthesis", { value: {
  getVoices: () => [
    { name: "remote", lang: "en-US", default: true },
    { name: "german", lang: "de-DE", localService: true },
    { name: "local", lang: "en_GB", localService: true },
  ],
  speak: ({ text, voice }) => text && spoken.push([text, voice.name]),
}});
"""


def show(rig, phase="use", **changes):
    rig.show(phase=phase, app={"speller": rig.state["app"]["speller"] | changes})


def test_text_stays_text_and_each_sentence_is_spoken_once_by_a_local_voice(page):
    page.add_init_script(VOICES)
    rig, markup = Rig(page, "speller").start(), "<img src=x>&amp;"
    keys = rig.state["app"]["speller"]["keys"] | {"2SE": {"kind": "word", "text": "<b>"}}
    said = {"trial": 1, "text": markup}
    show(rig, text=markup, sentences=[markup], keys=keys, said=said)
    for part in (".line", ".sentences"):
        expect(page.locator(part)).to_have_text(markup)
    expect(page.locator("[data-label='2SE'] .face")).to_have_text("<b>")
    show(rig, "test", goal="copy", said=None)
    rig.show(
        phase="use", app={"speller": {"keys": keys, "text": "", "sentences": [], "said": said}}
    )
    page.get_by_label("Speak sentences").uncheck()
    show(rig, said={"trial": 2, "text": "quietly"})
    assert page.evaluate("spoken") == [[markup, "local"]]


@pytest.mark.parametrize("preset", [None, "gentle"])
def test_the_keys_and_the_end_of_a_long_text_fit_a_tablet(page, preset):
    page.set_viewport_size({"width": 1024, "height": 768})
    rig = Rig(page, "speller", preset=preset).start()
    show(rig, text="a long sentence " * 20)
    *keys, line, caret, field = page.evaluate("""() =>
        ['.target', '.line', '.line .caret', 'main'].flatMap((name) =>
            [...document.querySelectorAll(name)].map((e) => e.getBoundingClientRect().toJSON()))""")

    def within(inner, outer):
        ends = ("left", "right"), ("top", "bottom")
        return all(outer[a] <= inner[a] and inner[b] <= outer[b] for a, b in ends)

    assert within(caret, line) and all(within(each, field) for each in (*keys, line))
    assert all(key["top"] > line["bottom"] or key["bottom"] < line["top"] for key in keys)
    for a, b in itertools.combinations(keys, 2):
        assert math.hypot(a["x"] - b["x"], a["y"] - b["y"]) > a["width"] >= 44
    # No pixel under a key is ever painted.
    assert page.evaluate("""() => {
        const canvas = document.querySelector('.stimuli'), all = canvas.getBoundingClientRect();
        const scale = canvas.width / all.width, context = canvas.getContext('2d');
        return [...document.querySelectorAll('.target')].every((key) => {
            const { x, y, width } = key.getBoundingClientRect(), r = width / 2;
            return [...Array(32).keys()].every((n) => !context.getImageData(
                scale * (x + r + r * Math.cos(n / 5) - all.x),
                scale * (y + r + r * Math.sin(n / 5) - all.y), 1, 1).data[3]);
        });
    }""")


def test_the_last_word_is_echoed_on_the_chosen_patch_until_it_flickers(page):
    rig = Rig(page, "speller").start()
    rig.state["feedback"] = {"trial": 1, "target": "8NE", "intent": None}
    keys = rig.state["app"]["speller"]["keys"] | {"8NE": {"kind": "character", "text": "+"}}
    show(rig, text="the cat", keys=keys)
    expect(page.locator(".chosen .face")).to_have_text("t")
    rig.state["feedback"] = None
    rig.trial(id=2, cue=0.1)
    expect(page.locator("[data-label='8NE'] .face")).to_have_text("+")
    echo, key = page.locator(".echo"), page.locator("[data-label='8NE']").bounding_box()
    expect(echo).to_have_text("cat")
    assert 0 < key["x"] - echo.bounding_box()["x"] < 3 * key["width"]
    shown = "['.flickering', '.echo:not([hidden])'].map((name) => !!document.querySelector(name))"
    seen = rig.step(12, shown)
    assert {tuple(each) for each in seen} == {(False, True), (True, False)}
