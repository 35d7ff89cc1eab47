"""The list of a collection, or of one person's recordings in all collections."""

from collections.abc import Callable, Sequence
from dataclasses import fields, replace

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afcore.analysis.pipeline import analyze
from afcore.base.files import safe_stem
from afcore.cohort.library_row import LibraryRow
from afcore.export.person_report import person_report
from afcore.keeping.kept import Kept
from afcore.keeping.rows import kept_rows
from afcore.keeping.store import Listing, Store
from afcore.presentation.description import Description
from afcore.presentation.person import Mark
from afcore.ui.frame.address import go_to
from afcore.ui.frame.downloads import download
from afcore.ui.frame.page import plain
from afcore.ui.kept import editing
from afcore.ui.kept.timeline import timeline
from afcore.ui.panels.panel import show_parts
from afcore.ui.recordings.table import recordings_table
from afcore.ui.records.library import HEIGHT

STEPS = 20  # of the progress bar, since each costs a message


def _choose_person(recordings: Sequence[Kept]) -> str:
    """Empty for everyone."""
    people = sorted({kept.entry.details.person for kept in recordings} - {""}, key=str.casefold)
    asked = st.query_params.get("person", "")
    chosen = st.session_state["person"] = asked if asked in people else ""
    if people:
        st.selectbox(
            "Person",
            ["", *people],
            format_func=lambda name: name or "Everyone",
            key="person",
            on_change=lambda: go_to(person=st.session_state["person"]),
            label_visibility="collapsed",
            width=260,
        )
    return chosen


def _rows(store: Store, recordings: Sequence[Kept]) -> list[LibraryRow]:
    bar, count = st.empty(), len(recordings)

    def progress(done: int) -> None:
        if done % (count // STEPS + 1) == 0:
            bar.progress(done / count, f"Listing {done:,} of {count:,}")

    rows = kept_rows(store, recordings, progress)
    bar.empty()
    return rows


def _mark(row: LibraryRow) -> Mark:
    own = {field.name: getattr(row, field.name) for field in fields(Mark)}
    return replace(Mark(**own), badge=row.badge or row.state)


def _offer_report(store: Store, name: str, recordings: Sequence[Kept], marks: list[Mark]) -> None:
    def describe(at: int) -> Description:
        kept = recordings[at]
        review = store.review_file(kept.file.id, kept.digest).load_or_empty()
        return Description(analyze(store.recording(kept)), review)

    if st.button("PDF report", icon=":material/picture_as_pdf:", type="tertiary"):
        download(f"{safe_stem(f'{name}.')}.pdf", person_report(name, marks, describe))


def show_collection(
    store: Store,
    listing: Listing,
    collection: str,
    on_open: Callable[[str, list[str]], object],
    tools: DeltaGenerator,
) -> None:
    """Its few controls go into `tools`."""
    with tools:
        person = _choose_person(recordings := listing.of(collection))
        is_editing = st.toggle("Edit", help="Label, describe, rename, move or delete recordings.")
    if person:
        recordings = [kept for kept in listing.recordings if kept.entry.details.person == person]
    with st.container(gap="xsmall"):
        for fault in listing.faults:
            st.warning(plain(fault))
        if is_editing:
            editing.show_editing(store, recordings)
        rows = _rows(store, recordings)

    def clicked(at: int, order: Sequence[int] = range(len(recordings))) -> None:
        if is_editing:
            editing.choose([recordings[at].key])
        else:
            on_open(recordings[at].address, [recordings[other].address for other in order])

    chosen = editing.chosen_among(recordings) if is_editing else set()
    marked = [at for at, kept in enumerate(recordings) if kept.key in chosen]
    table = recordings_table("kept", rows, clicked, height=HEIGHT, search=True, marked=marked)
    marks = list(map(_mark, rows)) if person else []
    if person:
        with tools:
            _offer_report(store, person, recordings, marks)
    show_parts("kept", *(timeline(marks, clicked) if person else ()), table, subject=person or "")
