"""A folder of files on disk or in memory, so that uploads need never touch the disk."""

import os
import stat
from collections.abc import Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import BinaryIO


@dataclass(frozen=True)
class Folder:
    """`place` is a folder on disk, or files' contents by name."""

    place: Path | Mapping[str, bytes]

    def size(self, name: str) -> int | None:
        """In bytes; None when there is no such file."""
        if not isinstance(self.place, Path):
            return len(self.place[name]) if name in self.place else None
        try:  # pathlib would take most of the time that it takes to list a large folder
            facts = os.stat(os.path.join(self.place, name))  # noqa: PTH116, PTH118
        except (OSError, ValueError):  # also a name that no file can have
            return None
        return facts.st_size if stat.S_ISREG(facts.st_mode) else None

    def open(self, name: str) -> BinaryIO:
        if isinstance(self.place, Path):
            return (self.place / name).open("rb")
        return BytesIO(self.place[name])

    def read(self, name: str) -> bytes:
        with self.open(name) as stream:
            return stream.read()

    def paths(self, names: list[str]) -> tuple[Path, ...]:
        """Those of `names` that are on disk."""
        if not isinstance(self.place, Path):
            return ()
        return tuple(self.place / n for n in dict.fromkeys(names) if self.size(n) is not None)
