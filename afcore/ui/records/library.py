"""A folder's recordings as a table, whose results fill in from the background."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import streamlit as st

from afcore.cohort import library
from afcore.review.storage import reviewed_digests, stored_review
from afcore.ui.panels import parts
from afcore.ui.panels.panel import Panel, show_panel
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.table import Book, shelf

REFRESH_S = 3
HEIGHT = "calc(100vh - 220px)"


@st.cache_resource(show_spinner=False)
def _filler(folder: Path) -> library.Filler:
    return library.Filler(folder)


def _books(folder: Path, entries: list[library.Entry], database: str) -> Iterator[Book]:
    results, reviewed = library.reviewed_results(folder, entries), reviewed_digests()
    for entry in entries:
        place = database or entry.name.rpartition("/")[0]
        if entry.name not in results:
            yield Book(
                entry.name, place, None, "Waiting", entry.label, entry.duration_s, entry.leads
            )
        for result in results.get(entry.name, ()):
            digest = result.get("digest", "")
            review = stored_review(digest, digest) if digest in reviewed else None
            yield Book(
                result["source"],
                place,
                result,
                "",
                entry.label,
                entry.duration_s,
                entry.leads,
                review,
            )


def _progress(filler: library.Filler, waiting: int, total: int) -> Part:
    label, act = ("Stop", filler.stop) if filler.running else ("Analyse the rest", filler.start)
    bar = parts.progress(1 - waiting / total, f"{total - waiting:,} of {total:,} analysed")
    return parts.row(bar, parts.button(label, act))


def show_library(
    name: str,
    folder: Path,
    on_open: Callable[[str, list[str]], object],
    database: str = "",
    more: Sequence[Book] = (),
) -> None:
    """`more` are listed after the folder's own. `database` names them all, if the folder is one."""
    entries, filler = library.list_entries(folder), _filler(folder)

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
        books = list(_books(folder, entries, database))
        if waiting := sum(book.result is None for book in books):
            yield _progress(filler, waiting, len(books))
        yield shelf(name, [*books, *more], on_open, height=HEIGHT, search=True)

    show_panel(name, Panel(describe))
