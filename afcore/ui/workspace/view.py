"""The one view of a recording that Home, Records and Upload all show."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from afcore.detectors import DETECTORS
from afcore.ecg.detection.beats import BEAT_DETECTORS
from afcore.ui import alerts
from afcore.ui.frame.address import url_choice
from afcore.ui.frame.page import plain
from afcore.ui.kept.keeping import keep_file, last_collection
from afcore.ui.kept.owner import KEPT, UPLOADS
from afcore.ui.recordings.sources import Source
from afcore.ui.talk.clicker import show_clicker
from afcore.ui.talk.pinning import show_pin
from afcore.ui.talk.slides import VIEWS, Slide
from afcore.ui.workspace import compare, explain, summary, tables
from afcore.ui.workspace.head import show_head
from afcore.ui.workspace.opened import LEAD_IN, OpenRecording
from afcore.ui.workspace.opening import change_address, open_recording
from afcore.ui.workspace.report import show_report
from afcore.ui.workspace.viewing import show_signal

RECORD_VIEWS = ("strip", "why", "compare", "mask", "beats", "signal")
COMPARE, WHY, SEGMENTS = VIEWS["compare"], VIEWS["why"], "Segments"


def _options(opened: OpenRecording) -> None:
    go, detector = partial(change_address, opened), opened.description.model.detector
    with st.popover("Options", icon=":material/tune:", type="tertiary"):
        url_choice("AF detector", "detector", DETECTORS, detector, go)
        url_choice("Beat detector", "beats", BEAT_DETECTORS, opened.beat_detector, go)
        st.segmented_control(
            "Save charts as",
            ["SVG", "PNG"],
            default="SVG",
            required=True,
            key="image_format",
            persist_state="session",
            help="Point at a chart and press its camera. The strip has its own button.",
        )


def _has_reference(opened: OpenRecording) -> bool:
    return bool(opened.recording.reference and opened.recording.reference.rhythms)


def _is_comparing() -> bool:
    return st.session_state.get("tab") == WHY and st.session_state.get("compare", False)


def _why(opened: OpenRecording) -> None:
    if st.toggle(COMPARE, key="compare"):
        compare.show_comparison(opened)
    else:
        explain.show_why(opened)


def _tabs(opened: OpenRecording) -> None:
    """Every recording has the same ones, so the open tab stays open from one to the next."""
    parts: dict[str, Callable[[OpenRecording], None]] = {
        "Findings": tables.show_findings,
        SEGMENTS: tables.show_segments,
        "Summary": summary.show_summary,
        WHY: _why,
        "Report": show_report,
    }
    with st.container(key="tabs"):
        tabs = st.tabs(list(parts), key="tab", on_change="rerun")
    for tab, show in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                show(opened)


def _pin(opened: OpenRecording, database: str, record: str) -> None:
    """The open tab's view is offered first."""

    def shown() -> dict[str, Any]:
        settings = asdict(opened.view)
        del settings["start"], settings["width"]
        place = {"start_s": opened.start_s, "width_s": opened.view.width, "settings": settings}
        if database != UPLOADS:
            return place
        (kept,) = keep_file([opened.source], last_collection())
        st.toast(
            plain(f"The recording is kept in {kept.entry.collection}, so that its slide lasts.")
        )
        return place | {"database": KEPT + kept.entry.collection, "record": kept.address}

    offered = [*RECORD_VIEWS, "reference"] if _has_reference(opened) else RECORD_VIEWS
    slides = [
        Slide(
            view,
            "",
            database,
            record,
            detector=opened.description.model.detector,
            beat_detector=opened.beat_detector,
            with_minor=opened.description.with_minor,
        )
        for view in offered
    ]
    tab = st.session_state.get("tab")
    in_view = "compare" if _is_comparing() else {WHY: "why", SEGMENTS: "reference"}.get(str(tab))
    slides.sort(key=lambda slide: slide.view != in_view)
    show_pin({VIEWS[slide.view]: slide for slide in slides}, shown, keeps=database == UPLOADS)


def _buttons(opened: OpenRecording, database: str, record: str) -> None:
    _options(opened)
    _pin(opened, database, record)
    st.button(
        "Present",
        icon=":material/co_present:",
        type="tertiary",
        on_click=change_address,
        args=(opened,),
        kwargs={"present": "1"},
    )


def _present(opened: OpenRecording) -> None:
    """The clicker steps through the episodes and findings, or else strip by strip."""
    lead_in_s = LEAD_IN * opened.view.width
    onsets_s = np.unique([item.start_s for item in opened.description.items])
    if len(onsets_s) < 2:
        onsets_s = np.arange(0, max(1, opened.recording.duration_s), opened.view.width) + lead_in_s
    step = int(np.abs((onsets_s - lead_in_s).clip(0) - opened.start_s).argmin())

    def go(to: int | None) -> None:
        if to is None:
            change_address(opened, present=None)
        opened.show(onsets_s[to])

    show_clicker(step, len(onsets_s), go)
    with st.container(key="workspace"):
        show_head(opened)
        show_signal(opened, presents=True)


def _workspace(opened: OpenRecording, database: str, record: str) -> None:
    with st.container(key="workspace"):
        with st.container(key="head"):
            show_head(opened, partial(_buttons, opened, database, record))
            lanes = compare.method_lanes(opened) if _is_comparing() else []
        show_signal(opened, lanes)
        _tabs(opened)


def show_recording(source: Source, database: str, record: str, alert: bool = False) -> None:
    """`database` and `record` name it in a talk. With `alert`, the board gets its verdict."""
    st.html("<style>:root { --page-gap: 3px; }</style>")
    opened = open_recording(source)
    if "present" in st.query_params:
        _present(opened)
        return
    with st.container():
        if alert:
            alerts.announce(opened.description.model)
    _workspace(opened, database, record)
