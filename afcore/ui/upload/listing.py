"""The list of several uploads, and which of them is open."""

from collections.abc import Iterator

import streamlit as st

from afcore.base.wording import STATUS_BANNERS
from afcore.cohort.library_row import LibraryRow
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.panels.panel import EDITED, Panel, show_panel
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source
from afcore.ui.recordings.table import analysed_row, by_name, following_row, recordings_table
from afcore.ui.workspace.opening import review_file_of

OPENED, SEEN = "opened_upload", "seen_uploads"


def forget_place() -> None:
    """The address holds a time in the recording that was open."""
    st.query_params.pop("t", None)


def seriousness(row: LibraryRow) -> tuple[int, float]:
    """For sorting: by status, then by AF burden, and last what cannot be read."""
    return [*STATUS_BANNERS, ""].index(row.status), -(row.af_burden or 0)


def _analysed_rows(sources: dict[str, Source]) -> list[LibraryRow]:
    bar, rows = st.empty(), []
    for done, (title, source) in enumerate(sources.items()):
        bar.progress(done / len(sources), f"Analysing {done + 1} of {len(sources)}")
        rows.append(analysed_row(source, title, review_file_of(source)))
    bar.empty()
    return sorted(rows, key=seriousness)


def _open_title(sources: dict[str, Source], titles: list[str]) -> str:
    """The first that was just added; else the one that was open."""
    arrivals = {title: sources[title].uploads[sources[title].name].id for title in titles}
    added = [title for title in titles if arrivals[title] not in st.session_state.get(SEEN, ())]
    kept = [title for title in titles if title == st.session_state.get(OPENED)]
    title = next(iter(added or kept or titles))
    st.session_state.update({SEEN: set(arrivals.values()), OPENED: title})
    return title


def _open(title: str, order: list[str]) -> None:
    forget_place()
    st.session_state[OPENED] = title


def choose_among(sources: dict[str, Source]) -> str:
    """List the recordings if there are several; returns the title of the one that is open."""
    if len(sources) == 1:
        return _open_title(sources, list(sources))
    rows = _analysed_rows(sources)
    titles = [row.name for row in rows]
    title = _open_title(sources, titles)
    open_row = following_row(sources[title], title, review_file_of(sources[title]))

    def describe() -> Iterator[Part]:
        shown = [open_row() if row.name == title else row for row in rows]
        options = {"height": "190px", "search": len(rows) > 4, "marked": [titles.index(title)]}
        yield recordings_table("uploads", shown, by_name(rows, _open), **options)

    show_panel("upload_list", Panel(describe, follows=[EDITED], owner=known_visitor()))
    return title
