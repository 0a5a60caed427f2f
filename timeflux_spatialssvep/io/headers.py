"""Look at a file's header before MNE does."""

from pathlib import Path

import numpy as np


def prepare(path: Path, ending: str, spare: Path) -> tuple[Path, list[str]]:
    """Return the file for MNE to read, and any warnings."""
    return path, []


def read_status(path: Path) -> np.ndarray | None:
    """Return a BDF file's 24-bit status words."""
    with path.open("rb") as file:
        count = int(file.read(256)[252:])
        header = file.read(256 * count)
    names = [header[16 * n : 16 * n + 16].strip() for n in range(count)]
    sizes = [3 * int(header[216 * count + 8 * n :][:8]) for n in range(count)]
    if b"Status" not in names:
        return None
    index, parts = names.index(b"Status"), []
    with path.open("rb") as file:
        first = 256 * (count + 1) + sum(sizes[:index])
        for place in range(first, path.stat().st_size - sizes[index] + 1, sum(sizes)):
            file.seek(place)
            parts.append(file.read(sizes[index]))
    return np.frombuffer(b"".join(parts), np.uint8).reshape(-1, 3) @ np.array([1, 1 << 8, 1 << 16])
