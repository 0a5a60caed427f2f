"""Keeps a speller's text on disk, so that it outlives the process."""

import math
from pathlib import Path

from ..events import Event
from ..io import safe_name
from ..io.transcripts import Transcript
from ..protocol.timeline import Timeline

_RETRY_SECONDS = 2.0


class KeptText:
    """Gives a session the text in a participant's `folder`, and stores each change to it."""

    def __init__(self, session: Timeline, folder: Path) -> None:
        self._session = session
        self._kept: list[str]  # What the file holds.
        self._unread: str | None
        self._failed: float
        self._open(folder)

    def hear(self, event: Event) -> None:
        """Take an event before the session does."""
        if event.label == "clear" and self._session.clearable:
            self._store()
            self._cleared = True
        elif event.label == "participant":
            folder = self._file.path.parent.with_name(safe_name(event.data["code"]))
            if folder != self._file.path.parent:
                self._store()
                self._open(folder)

    def update(self, now: float) -> None:
        """Store the text if it has changed. Call it before the page is told."""
        if self._unread:
            self._session.warn(text_unread=self._unread)
        changed = self._cleared or self._session.lines != self._kept
        if changed and now >= self._failed + _RETRY_SECONDS and not self._store():
            self._failed = now

    def _open(self, folder: Path) -> None:
        self._file, self._cleared, self._failed = Transcript(folder), False, -math.inf
        try:
            self._kept, self._unread = self._file.read(), None
        except ValueError as error:
            self._kept = [""]
            self._unread = f"{error} The speller starts empty, and will set that file aside."
        self._session.set_text(self._kept)

    def _store(self) -> bool:
        lines, text = list(self._session.lines), None
        try:
            if self._cleared or lines != self._kept:
                self._file.write(lines, self._cleared)
            self._kept, self._cleared = lines, False
        except OSError as error:
            text = (
                f"The typed text cannot be saved as '{self._file.path}': {error.strerror}. It "
                "waits in memory, so put that right before you quit."
            )
        self._session.warn(text_unsaved=text)
        return text is None
