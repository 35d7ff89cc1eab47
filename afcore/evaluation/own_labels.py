"""A user's labels.csv, read as spreadsheets save it."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.io.tables.text.decoding import decode

LABELS_FILE = "labels.csv"
MAX_BYTES, TITLE_ROWS = 20 * 1024**2, 30  # the most rows that may stand above the header
COLUMNS = {
    "file": ("file", "filename", "path", "recording"),
    "label": ("label", "rhythm"),
    "patient": ("patient", "patientid", "person", "subject"),
    "start_s": ("starts", "start"),
    "end_s": ("ends", "end"),
}
# Each kind's spellings, without case, spaces and punctuation. A, N, O and ~ are cinc2017's.
SPELLINGS = {
    "af": ("af", "afib", "atrialfibrillation", "a", "1", "yes", "true"),
    "sinus": ("normal", "sinus", "sinusrhythm", "normalsinusrhythm", "nsr", "sr", "n"),
    "no_af": ("noaf", "notaf", "nonaf", "0", "no", "false"),
    "flutter": ("flutter", "atrialflutter", "afl"),
    "other": ("other", "o"),
    "noisy": ("noisy", "noise", "unreadable", "~"),
}
KINDS = {spelling: kind for kind, spellings in SPELLINGS.items() for spelling in spellings}
Cells = dict[str, str]


class Label(NamedTuple):
    """`span_s` is None for a whole recording."""

    kind: str
    patient: str
    span_s: tuple[float, float] | None


def _plain(text: str) -> str:
    """A question mark or a slash stays, since "AF?" and "N/A" are no labels."""
    return re.sub(r"[\s_\-()\[\]'\"]|\.0*$", "", unicodedata.normalize("NFKC", text).casefold())


def _places(row: list[str]) -> dict[str, int]:
    titles = [_plain(cell) for cell in row]
    found = {
        column: [titles.index(name) for name in names if name in titles]
        for column, names in COLUMNS.items()
    }
    return {column: places[0] for column, places in found.items() if places}


def _table(text: str, separator: str) -> Iterator[tuple[int, Cells]]:
    reader = csv.reader(text.split("\n"), delimiter=separator, skipinitialspace=separator != "\t")
    for header in reader:
        if (places := _places(header)).keys() >= {"file", "label"}:
            break
        if reader.line_num > TITLE_ROWS:
            return
    for row in reader:
        if any(cell.strip() for cell in row) and _places(row) != places:
            cells = {column: row[at].strip() for column, at in places.items() if at < len(row)}
            yield reader.line_num, dict.fromkeys(COLUMNS, "") | cells


def read_rows(path: Path) -> list[tuple[int, Cells]]:
    """Each row's line number and cells; none if there are no columns `file` and `label`."""
    try:
        limits.check_size(path.stat().st_size, MAX_BYTES)
        text = unicodedata.normalize("NFC", decode(path.read_bytes()).decode())
        return next(filter(None, (list(_table(text, separator)) for separator in ",;\t|")), [])
    except (AfcoreError, OSError, csv.Error) as error:
        raise AfcoreError(
            f"{path} cannot be read. Save it as CSV, of at most {MAX_BYTES // 1024**2} MB."
        ) from error


def _seconds(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):
        raise AfcoreError(f"{text!r} may be seconds or thousands. Write it without a comma.")
    try:
        return float("".join(text.removesuffix("s").split()).replace(",", "."))
    except ValueError as error:
        raise AfcoreError(f"{text!r} is no time. Give it in seconds, such as 12.5.") from error


def label_of(cells: Cells) -> Label:
    """Raises AfcoreError for a row that is not understood."""
    if (kind := KINDS.get(_plain(cells["label"]))) is None:
        raise AfcoreError(
            f"The label {cells['label']!r} is not understood. Write AF, normal, no AF, flutter,"
            " other or noisy."
        )
    if not (cells["start_s"] or cells["end_s"]):
        return Label(kind, cells["patient"], None)
    start_s = _seconds(cells["start_s"] or "0")
    end_s = _seconds(cells["end_s"]) if cells["end_s"] else math.inf
    if not 0 <= start_s < end_s:
        raise AfcoreError("The stretch must start at 0 s or later, and end after its start.")
    return Label(kind, cells["patient"], (start_s, end_s))
