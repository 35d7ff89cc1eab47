"""A review on disk."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.review.edits import MAX_BYTES, Review

_WRITING = threading.Lock()


@dataclass(frozen=True)
class ReviewFile:
    """A review on disk. Each change starts from the file, so two open tabs lose nothing."""

    path: Path
    digest: str

    def load(self) -> Review:
        try:
            return Review.from_bytes(self.path.read_bytes(), self.digest)
        except FileNotFoundError:
            return Review(self.digest)
        except (AfcoreError, OSError) as error:
            raise AfcoreError(
                f"The saved review cannot be used: {error} It was left as it is; to start anew, "
                f"move {self.path} away."
            ) from error

    def change(self, step: Callable[[Review], Review]) -> None:
        with _WRITING:
            data = step(self.load()).to_bytes()
            if len(data) > MAX_BYTES:
                raise AfcoreError("The review would pass its limit of 5 MB. Undo some notes first.")
            try:
                write_atomically(self.path, data)
            except OSError as error:
                raise AfcoreError(
                    f"The review cannot be saved in {self.path.parent} ({error.strerror}). Set "
                    "AFCORE_HOME to a folder that you can write to."
                ) from error
