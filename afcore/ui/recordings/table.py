"""The table of recordings that Records and Upload share."""

from collections.abc import Callable, Sequence
from typing import Any

from afcore.analysis.pipeline import analyze
from afcore.base.errors import AfcoreError
from afcore.base.wording import (
    burden_text,
    counted,
    date_text,
    duration_text,
    percent_text,
    rate_text,
)
from afcore.cohort.library_row import WAITING, LibraryRow, library_row
from afcore.presentation.description import Description
from afcore.presentation.table import Column, Table
from afcore.review.edits import Review
from afcore.review.storage import ReviewFile
from afcore.ui.panels.grids import grid
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source, own_memory


def _findings(row: LibraryRow) -> list[str]:
    return [name if count == 1 else f"{name} ×{count}" for name, count in row.findings.items()]


def _notes(row: LibraryRow) -> str:
    return f"{counted(row.cautions, 'note')} on the signal" if row.cautions else ""


COLUMNS: dict[Column, Callable[[LibraryRow], Any]] = {
    Column("Name"): lambda row: row.name.removeprefix(f"{row.database}/"),
    Column("Database", facet="Database"): lambda row: row.database,
    Column("Person"): lambda row: row.person,
    Column("Time"): lambda row: date_text(row.time),
    Column("Length", duration_text): lambda row: row.duration_s,
    Column("Leads", "{:.0f}".format): lambda row: row.leads,
    Column("Reference", facet="Rhythm or finding"): lambda row: row.reference,
    Column("Verdict", kind="badge", facet="Verdict"): lambda row: (
        row.state or (row.status, row.badge)
    ),
    Column("Heart rate", rate_text): lambda row: row.heart_rate_bpm,
    Column("AF burden", burden_text): lambda row: row.af_burden,
    Column("Findings", facet="Rhythm or finding"): _findings,
    Column("Symptoms", facet="Symptoms"): lambda row: row.symptoms,
    Column("Device's result"): lambda row: row.device_result,
    Column("Agreement on AF", percent_text, rising=True): lambda row: row.agreement,
    Column("Review", facet="Review"): lambda row: row.review_progress,
    Column("Over time", kind="picture"): lambda row: row.picture,
    Column("Notes"): _notes,
}

SELDOM_KNOWN = ("Person", "Time", "Symptoms", "Device's result")


def analysed_row(source: Source, name: str, review_file: ReviewFile | None) -> LibraryRow:
    """For the few recordings that are analysed at once, and not in the background."""
    review = review_file.load_or_empty() if review_file else Review(source.digest)

    def run() -> LibraryRow:
        try:
            return library_row(Description(analyze(source.recording()), review), name)
        except AfcoreError as error:
            return LibraryRow.refused(name, error)

    return own_memory("rows", 5000).get((source.digest, name, source.channel, review.stamp), run)


def following_row(source: Source, name: str, review_file: ReviewFile) -> Callable[[], LibraryRow]:
    """Gives the open recording's row as its review now stands, also outside a script."""
    first = analysed_row(source, name, review_file)
    if first.state:
        return lambda: first
    memory, recording = own_memory(), source.recording()
    key = ("for its row", source.digest, source.channel)

    def row() -> LibraryRow:
        if (review := review_file.load_or_empty()).stamp == first.review_stamp:
            return first
        return library_row(Description(memory.get(key, lambda: analyze(recording)), review), name)

    return row


def by_name(
    rows: Sequence[LibraryRow], on_open: Callable[[str, list[str]], object]
) -> Callable[[int, list[int]], object]:
    """For a table whose `on_open` wants the clicked name, and all the names in view."""
    return lambda at, order: on_open(rows[at].name, [rows[other].name for other in order])


def recordings_table(
    name: str,
    rows: Sequence[LibraryRow],
    on_row: Callable[[int, list[int]], object],
    **options: Any,
) -> Part:
    """Without its empty columns; but while rows wait, the usual ones must not come and go."""
    is_filling = any(row.state == WAITING for row in rows)
    cells = {column: list(map(value_of, rows)) for column, value_of in COLUMNS.items()}
    cells = {
        column: values
        for column, values in cells.items()
        if any(value not in (None, "", []) for value in values)
        or (is_filling and column.name not in SELDOM_KNOWN)
    }
    return grid(
        name, Table(list(cells), list(zip(*cells.values(), strict=True))), on_row, **options
    )
