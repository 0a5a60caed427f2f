"""The dial from Start to selections in Firefox and in WebKit, against the real Timeflux process."""

import os

import pytest
from browsing import quick
from drivers import Firefox, WebKit
from running import Running

RESULTS = "[...document.querySelectorAll('[role=log] .result')].map(node => node.textContent)"
WANTED = ["5", "8", "3"]


@pytest.mark.parametrize("kind", [Firefox, WebKit])
def test_the_selections_on_the_page_are_the_intents(kind, tmp_path):
    if reason := kind.missing():
        (pytest.fail if os.environ.get("REQUIRE_ALL_BROWSERS") == "1" else pytest.skip)(reason)
    settings = quick("dial", tmp_path) | {"CALIBRATED": True, "INTENTS": ",".join(WANTED)}
    with Running.graph("dial", tmp_path, **settings) as host, kind(tmp_path) as browser:
        browser.visit(f"{host.serving().url}/dial/")
        browser.press("Start")
        results = browser.until(f"{RESULTS}.length >= {len(WANTED)} && {RESULTS}")
        assert results[: len(WANTED)] == WANTED
        browser.press("Stop")
        browser.until("document.body.innerText.includes('Photosensitivity warning')")
        assert not browser.evaluate("document.querySelector('.flickering')")
