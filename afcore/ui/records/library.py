"""A folder's recordings as a table, whose results fill in from the background."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import streamlit as st

from afcore.cohort import library
from afcore.cohort.library_row import WAITING, LibraryRow
from afcore.ui.panels import parts
from afcore.ui.panels.panel import Panel, show_panel
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.table import by_name, recordings_table

REFRESH_S = 3
HEIGHT = "calc(100vh - 220px)"


@st.cache_resource(show_spinner=False)
def _filler(folder: Path) -> library.Filler:
    return library.Filler(folder)


def _progress(filler: library.Filler, waiting: int, total: int) -> Part:
    label, act = ("Stop", filler.stop) if filler.running else ("Analyse the rest", filler.start)
    bar = parts.progress(1 - waiting / total, f"{total - waiting:,} of {total:,} analysed")
    return parts.row(bar, parts.button(label, act))


def show_library(
    name: str,
    folder: Path,
    on_open: Callable[[str, list[str]], object],
    database: str = "",
    more: Sequence[LibraryRow] = (),
) -> None:
    """`more` are listed after the folder's own. `database` names them all, if the folder is one."""
    entries, filler = library.list_entries(folder), _filler(folder)
    if database:  # its checksums and its tables of labels are no recordings
        entries = [entry for entry in entries if entry.path.suffix == ".hea"]

    def has_work() -> bool:
        return len(library.Cache(folder).results(entries)) < len(entries)

    if not filler.stopped and has_work():
        filler.start()
    was_running = filler.running

    def describe() -> Iterator[Part]:
        if filler.running:
            yield parts.again(REFRESH_S)
        elif was_running:
            filler.stopped = has_work()  # if it ended with work left, it waits to be asked again
        rows = list(library.library_rows(folder, entries, database))
        if waiting := sum(row.state == WAITING for row in rows):
            yield _progress(filler, waiting, len(rows))
        rows += more
        yield recordings_table(name, rows, by_name(rows, on_open), height=HEIGHT, search=True)

    show_panel(name, Panel(describe))
