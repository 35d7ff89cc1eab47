"""The Review tab: notes, the list of changes, and saved reviews."""

from collections.abc import Iterator
from functools import partial

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.files import safe_stem
from afcore.base.wording import counted
from afcore.review.edit import MAX_NOTE, Edit
from afcore.review.edits import Review
from afcore.ui.frame.page import show_error
from afcore.ui.panels import grids, parts
from afcore.ui.panels.grids import Column
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.state import Workspace
from afcore.ui.workspace.tables import MOST_ROWS


def _note_form(space: Workspace) -> None:
    def save() -> None:
        text = st.session_state["note"].strip()
        note = Edit("note", space.start_s, space.start_s, text)
        if text and space.change(lambda review: review.changed([note])):
            st.session_state["note"] = ""

    with st.form("note_form", border=False):
        st.text_area("Note on the strip in view", key="note", max_chars=MAX_NOTE, height=80)
        st.form_submit_button("Add note", on_click=save)


def _load(space: Workspace) -> None:
    if file := st.session_state["review_upload"]:
        try:
            loaded = Review.from_bytes(file.getvalue(), space.source.digest)
        except AfcoreError as error:
            st.session_state["review_error"] = error
        else:
            space.change(lambda review: review.joined(loaded))


def _remove(space: Workspace, edit: Edit) -> None:
    space.change(lambda review: review.changed(remove=[edit.id]))


def _changes(space: Workspace) -> Iterator[Part]:
    edits = space.review.edits
    count = counted(len(edits), "change")
    yield parts.text(f"{count}, saved as you go. Click one to see its place.", "caption")
    if not edits:
        return
    newest = edits[::-1][:MOST_ROWS]
    rows = [(e.title, e.start_s, e.end_s, e.text) for e in newest]
    times = [Column(name, space.recording.time_text, rising=True) for name in ("From", "To")]
    columns = [Column("Change"), *times, Column("Note", kind="long")]
    yield grids.grid("changes", columns, rows, lambda row, _: space.show(newest[row].start_s))
    # Named after its edit, so that a click can never remove a newer one.
    label = f"Remove the newest change ({newest[0].title})"
    yield parts.button(label, partial(_remove, space, newest[0]), f"remove {newest[0].id}")


def show_review(space: Workspace) -> None:
    if space.opened.review_fault:
        show_error(AfcoreError(space.opened.review_fault))
        return
    with st.container():  # always there, so that the form below keeps its place and its text
        if error := st.session_state.pop("review_error", None):
            show_error(error)
    left, right = st.columns([2, 3], gap="large")
    with left:
        _note_form(space)
        st.file_uploader(
            "Load a saved review",
            key="review_upload",
            on_change=_load,
            args=(space,),
            max_upload_size=5,
        )
    with right:
        space.follow("changes", _changes)
        name = f"{safe_stem(space.recording.source)}.review.json"
        st.download_button(
            "Download the review",
            lambda: space.opened.refresh().review.to_bytes(),
            name,
            on_click="ignore",
            icon=":material/download:",
        )
