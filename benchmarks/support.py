"""What the benchmarks of the real process share."""

import contextlib
import os
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

TESTS = Path(__file__).resolve().parents[1] / "tests"
_FLAGS = ["--disable-background-networking", "--disable-component-update", "--no-proxy-server"]


def use_test_support() -> None:
    """Make the tests' helpers importable, and keep LSL on this machine. Call it before pylsl."""
    os.environ["LSLAPICFG"] = str(TESTS / "support" / "lsl_api.cfg")
    sys.path.append(str(TESTS / "support"))


@contextlib.contextmanager
def chromium() -> Iterator[Browser]:
    """Start `CHROMIUM`, or the one on the path, or else Playwright's own."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=_FLAGS)
        yield browser
        browser.close()
