"""Open a recording in a run of the page, and keep its panels and its address up to date."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, NoReturn

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.ecg.detection.beats import BEAT_DETECTORS
from afcore.presentation.description import Description
from afcore.review.edits import Review
from afcore.review.storage import ReviewFile, stored_review
from afcore.ui.frame.address import from_url, go_to
from afcore.ui.frame.page import VISIT
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.kept.owner import own_store
from afcore.ui.panels.panel import EDITED, MOVED, Panel, show_panel
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source, own_memory
from afcore.ui.viewer.view import View
from afcore.ui.workspace.opened import OpenRecording

WITH_MINOR = "minor"  # in the address, when minor findings are in the queue too
MOST_OPEN = 6  # the last few stay open, to keep their place and take edits that are under way


def review_file_of(source: Source) -> ReviewFile:
    """An upload's review lies under a secret of the browser, and moves with it when it is kept."""
    if not source.private:
        return stored_review(source.digest, source.digest)
    if (visitor := known_visitor()) is None:
        st.stop()  # the page runs again when the browser has answered
    name = hashlib.sha256(f"{visitor}{source.digest}".encode()).hexdigest()
    of_upload, store = stored_review(name, source.digest), own_store()
    if not store.has(source.kept_id):
        return of_upload
    kept = store.review_file(source.kept_id, source.digest)
    if of_upload.path.exists():
        kept.change(lambda review: review.joined(of_upload.load()))
        of_upload.path.unlink(missing_ok=True)
    return kept


def _go_to_address(opened: OpenRecording) -> None:
    """Once for each arrival: Streamlit repeats an address that the viewer has moved on from."""
    start = st.query_params.get("t", "")
    arrival = (st.session_state[VISIT], opened.token, start)
    is_new = st.session_state.get("arrival") != arrival
    st.session_state["arrival"] = arrival
    # The click that sends the viewer somewhere may come with the address of where it was.
    was_sent_on, opened.was_sent_on = opened.was_sent_on, False
    if is_new and not was_sent_on:
        with suppress(ValueError):
            opened.view = View.from_json(vars(opened.view) | {"start": max(float(start), 0)})


def open_anew(source: Source, file: ReviewFile, model: Analysis, with_minor: bool) -> OpenRecording:
    """It shares nothing with any other view of the recording, but for its review."""
    owner = known_visitor() if source.private else None
    return OpenRecording(source, file, owner, Description(model, Review(file.digest), with_minor))


def open_recording(source: Source) -> OpenRecording:
    """With the detectors that the address names, and at its place."""
    beat_detector = from_url("beats", BEAT_DETECTORS)
    detector = from_url("detector", DETECTORS, DEFAULT_DETECTOR)
    model, file = source.timed_analysis(detector, beat_detector)[0], review_file_of(source)
    with_minor = WITH_MINOR in st.query_params
    key = (source.digest, source.private, source.channel)
    opened = own_memory("opened", MOST_OPEN).get(
        key, lambda: open_anew(source, file, model, with_minor)
    )
    opened.source, opened.review_file, opened.beat_detector = source, file, beat_detector
    opened.use(model, with_minor)
    opened.refresh()
    _go_to_address(opened)
    return opened


def follow(
    opened: OpenRecording,
    key: str,
    describe: Callable[[OpenRecording, Description], Iterable[Part]],
    moves: bool = False,
    **layout: Any,
) -> None:
    """Show parts that follow the review, and with `moves` the strip's place too."""

    def stamp() -> str:
        opened.refresh()
        place = f"{opened.start_s} {opened.view.width}" if moves else ""
        return f"{opened.revision} {bool(opened.review_fault)} {place}"

    events = [EDITED, MOVED] if moves else [EDITED]
    panel = Panel(lambda: describe(opened, opened.description), stamp, events, opened.owner)
    show_panel(key, panel, opened.subject, **layout)


def change_address(opened: OpenRecording, **changes: str | None) -> NoReturn:
    """End a callback. Streamlit has not seen the viewer's moves, so the place is added."""
    go_to(t=f"{opened.start_s:.1f}".removesuffix(".0"), **changes)
