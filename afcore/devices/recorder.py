"""Write a live stream to disk as it comes."""

import os
import time
from pathlib import Path
from typing import BinaryIO

from afcore.base.errors import AfcoreError

SYNC_S = 0.5
PART_BYTES = 400 * 1024**2  # each part stays under the upload limit


class Recorder:
    """Unbuffered, so a kill loses nothing; synced, so a power cut loses under a second."""

    def __init__(self, path: Path) -> None:
        self.path, self._part, self._synced_s = path, 1, 0.0
        self._file = self._create(path)

    @staticmethod
    def _create(path: Path) -> BinaryIO:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            return path.open("xb", buffering=0)
        except FileExistsError as error:
            raise AfcoreError(
                f"{path} already exists, and is never overwritten. Choose a new name."
            ) from error

    def write(self, lines: list[bytes]) -> None:
        if self._file.tell() > PART_BYTES:
            self.close()
            self._part += 1
            self._file = self._create(self.path.with_stem(f"{self.path.stem}-{self._part}"))
        self._file.write(b"".join(line + b"\n" for line in lines))
        if time.monotonic() - self._synced_s > SYNC_S:
            os.fsync(self._file.fileno())
            self._synced_s = time.monotonic()

    def close(self) -> None:
        self._file.close()
