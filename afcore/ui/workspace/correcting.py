"""The list of a review's changes, and the way to load a saved review."""

from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.wording import counted
from afcore.presentation.description import Description
from afcore.presentation.table import Column, Table
from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.ui.frame.page import show_error
from afcore.ui.panels import parts
from afcore.ui.panels.grids import grid
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.opening import follow
from afcore.ui.workspace.tables import MOST_ROWS


def _change(opened: OpenRecording, step: Callable[[Review], Review]) -> None:
    """For callbacks. `show_changes` says why, if the change is not saved."""
    try:
        opened.review_file.change(step)
    except AfcoreError as error:
        st.session_state["review_error"] = error


def _load(opened: OpenRecording) -> None:
    if file := st.session_state["review_upload"]:
        _change(opened, lambda own: own.joined(Review.from_bytes(file.getvalue(), own.digest)))


def _remove(opened: OpenRecording, edit: Edit) -> None:
    _change(opened, lambda review: review.changed(remove=[edit.id]))


def _changes(opened: OpenRecording, description: Description) -> Iterator[Part]:
    edits = description.review.edits
    count = counted(len(edits), "change")
    yield parts.text(f"{count}, saved as you go. Click one to see its place.", "caption")
    if not edits:
        return
    newest = edits[::-1][:MOST_ROWS]
    rows = [(e.title, e.start_s, e.end_s, e.text) for e in newest]
    times = [Column(name, opened.recording.time_text, rising=True) for name in ("From", "To")]
    table = Table([Column("Change"), *times, Column("Note", kind="long")], rows)
    yield grid("changes", table, lambda row, _: opened.show(newest[row].start_s), "200px")
    # Named after its edit, so that a click can never remove a newer one.
    label = f"Remove the newest change ({newest[0].title})"
    yield parts.button(label, partial(_remove, opened, newest[0]), f"remove {newest[0].id}")


def show_changes(opened: OpenRecording) -> None:
    if opened.review_fault:
        show_error(AfcoreError(opened.review_fault))
        return
    with st.container():  # always there, so that what follows keeps its place
        if error := st.session_state.pop("review_error", None):
            show_error(error)
    follow(opened, "changes", _changes)
    st.file_uploader(
        "Load a saved review",
        key="review_upload",
        on_change=_load,
        args=(opened,),
        max_upload_size=5,
    )
