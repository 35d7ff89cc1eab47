"""Measuring on the strip, and the reader's corrections."""

import numpy as np
import pandas as pd
import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.files import safe_stem
from afcore.base.wording import clock_text, counted, parse_clock
from afcore.ecg.trace import read_trace
from afcore.review.edits import ACTIONS, MAX_NOTE, Edit, Review
from afcore.ui.common.page import redraw_page, show_error
from afcore.ui.workspace.state import Workspace


def _peak_within(space: Workspace, start_s: float, end_s: float) -> float:
    if signal := space.recording.signal:
        trace = read_trace(signal, start_s, end_s)
        if np.isfinite(trace.values).any():
            return float(trace.times_s[np.nanargmax(np.abs(trace.values))])
    return (start_s + end_s) / 2


def _selection_edits(space: Workspace, start_s: float, end_s: float) -> dict[str, Edit]:
    peak_s = _peak_within(space, start_s, end_s)
    edits = {
        "Mark AF": Edit("mark_af", start_s, end_s),
        "Mark not AF": Edit("reject", start_s, end_s),
        "Mark unreadable": Edit("unreadable", start_s, end_s),
        "Add a beat": Edit("add_beat", peak_s, peak_s),
        "Remove beats": Edit("remove_beats", start_s, end_s),
    }
    if (index := space.episode_in_view) is not None:
        onset_s, offset_s = was = tuple(space.analysis.episode_spans[index].tolist())
        if start_s < offset_s:
            edits["Episode starts here"] = Edit("move", start_s, offset_s, was=was)
        if end_s > onset_s:
            edits["Episode ends here"] = Edit("move", onset_s, end_s, was=was)
    return edits


def show_selection(space: Workspace, ends_s: list[float]) -> None:
    """What a drag across the strip measures, and what can be done with that stretch."""
    start_s, end_s = np.clip(sorted(ends_s), 0, space.recording.duration_s).round(3).tolist()
    if end_s <= start_s:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", key="selection"):
        st.markdown(
            f"**{1000 * (end_s - start_s):.0f} ms = {60 / (end_s - start_s):.0f} bpm**",
            width="content",
        )
        for label, edit in _selection_edits(space, start_s, end_s).items():
            st.button(label, on_click=space.edit, args=(edit,), disabled=bool(space.review_fault))


def _note_form(space: Workspace) -> None:
    def save() -> None:
        if text := st.session_state["note"].strip():
            space.edit(Edit("note", space.start_s, space.start_s, text))

    with st.form("note_form", clear_on_submit=True, border=False):
        st.text_area("Note on the strip in view", key="note", max_chars=MAX_NOTE, height=80)
        st.form_submit_button("Add note", on_click=save)


def _ends_form(space: Workspace, index: int) -> None:
    was = tuple(space.analysis.episode_spans[index].tolist())
    keys = [f"episode_{side}_{was}" for side in ("start", "end")]

    def move() -> None:
        typed = [st.session_state[key] for key in keys]
        start_s, end_s = (
            old if text == clock_text(old) else parse_clock(text)
            for text, old in zip(typed, was, strict=True)
        )
        if start_s is None or end_s is None or start_s >= min(end_s, space.recording.duration_s):
            st.toast("Type two times within the recording, such as 1:30, the earlier one first.")
        else:
            space.edit(Edit("move", start_s, min(end_s, space.recording.duration_s), was=was))

    with (
        st.form("ends_form", border=False),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        for side, key, seconds in zip(("starts", "ends"), keys, was, strict=True):
            st.text_input(f"Episode {index + 1} {side}", clock_text(seconds), key=key)
        st.form_submit_button("Move its ends", on_click=move)


def _load(space: Workspace) -> None:
    if file := st.session_state["review_upload"]:
        try:
            loaded = Review.from_bytes(file.getvalue(), space.source.digest)
        except AfcoreError as error:
            st.session_state["review_error"] = error
            redraw_page()
        space.change(lambda review: review.joined(loaded))


def show_review(space: Workspace) -> None:
    if space.review_fault:
        show_error(AfcoreError(space.review_fault))
        return
    edits = space.review.edits
    left, right = st.columns([2, 3], gap="large")
    with left:
        if (index := space.episode_in_view) is not None:
            _ends_form(space, index)
        _note_form(space)
        st.file_uploader(
            "Load a saved review",
            key="review_upload",
            on_change=_load,
            args=(space,),
            max_upload_size=5,
        )
    with right:
        st.caption(
            f"{counted(len(edits), 'change')}, saved as you go. Drag across the strip to"
            " correct it."
        )
        if edits:
            rows = [
                (ACTIONS[e.action], clock_text(e.start_s), clock_text(e.end_s), e.text)
                for e in reversed(edits)
            ]
            st.dataframe(
                pd.DataFrame(rows, columns=["Change", "From", "To", "Note"]), hide_index=True
            )
        name = f"{safe_stem(space.recording.source)}.review.json"
        st.download_button(
            "Download the review",
            space.review.to_bytes,
            name,
            disabled=not edits,
            on_click="ignore",
            icon=":material/download:",
        )
