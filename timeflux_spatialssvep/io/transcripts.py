"""A participant's typed text, as a plain file: a sentence a line, and last the unfinished one."""

import os
from pathlib import Path

from ..userfiles import read_text
from .paths import dated, publish

NAME, ENDING = "typed", ".txt"


class Transcript:
    """Keeps `typed.txt` in a participant's folder. Text that is cleared moves to a dated file."""

    def __init__(self, folder: Path) -> None:
        self.path = folder / f"{NAME}{ENDING}"
        self._stored: list[str] | None = [""]  # None if the file could not be read.

    def read(self) -> list[str]:
        """Return the lines, or raise ValueError. A file that cannot be read is never replaced."""
        self._stored = None
        self._stored = read_text(self.path).split("\n") if os.path.exists(self.path) else [""]
        return list(self._stored)

    def write(self, lines: list[str], anew: bool = False) -> None:
        """Store the lines whole or not at all. With `anew`, first set the stored ones aside."""
        if (anew or self._stored is None) and self._stored != [""]:
            if self.path.exists():
                publish(self.path, dated(self.path.parent, NAME, ENDING))
            self._stored = [""]
        if lines != self._stored:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            draft = self.path.with_name(f".{self.path.name}")
            draft.write_text("\n".join(lines), encoding="utf-8")
            os.replace(draft, self.path)
            self._stored = list(lines)
