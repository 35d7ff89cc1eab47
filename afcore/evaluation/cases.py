"""A labelled record, and a set of them."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from afcore.recording import Recording

VALIDATION_PERCENT = 20
OWN = "labels.csv"  # the database of every case that a user has labelled


@dataclass(frozen=True)
class Case:
    """One labelled record, or one strip of it.

    `kind` is a strip's one label (a key of `scoring.STRIP_TRUTHS`), else empty.
    """

    database: str
    patient: str
    path: Path
    kind: str = ""
    rhythm: str = ""  # a label finer than `kind`, where the database has one
    side: str = ""  # "fit" or "validation", where the database brings its own split
    start_s: float = 0  # of a strip that is cut from a longer record
    part: int = 0  # which of its file's recordings; 0 for the only one
    stretches: tuple[tuple[float, float, str], ...] = ()  # start and end (s), each with its kind
    read: Callable[[], Recording] | None = None  # of a recording that is no file at `path`

    @property
    def validates(self) -> bool:
        """Whether training leaves this patient out."""
        return self.side == "validation" if self.side else validates(self.patient)


def validates(patient: str) -> bool:
    """The one split by patient that every network is trained with."""
    return zlib.crc32(patient.encode()) % 100 < VALIDATION_PERCENT


class TestSet(NamedTuple):
    """`left_out` has a sentence for each label or file that cannot be scored."""

    cases: list[Case]
    left_out: list[str]
    note: str = ""
