"""The one view of a recording that Home, Records and Upload all show."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from afcore.analysis import holter
from afcore.detectors import DETECTORS
from afcore.ecg.detection.beats import BEAT_DETECTORS
from afcore.ui import alerts
from afcore.ui.frame.address import url_choice
from afcore.ui.recordings.sources import Source
from afcore.ui.talk.clicker import show_clicker
from afcore.ui.talk.pinning import show_pin
from afcore.ui.talk.slides import VIEWS, Slide
from afcore.ui.workspace import compare, correcting, explain, summary, tables
from afcore.ui.workspace.exports import show_exports
from afcore.ui.workspace.head import show_head
from afcore.ui.workspace.opened import LEAD_IN
from afcore.ui.workspace.state import Workspace
from afcore.ui.workspace.viewing import show_signal

RECORD_VIEWS = ("strip", "why", "compare", "mask", "beats", "signal")
COMPARE, WHY, REFERENCE = VIEWS["compare"], VIEWS["why"], VIEWS["reference"]


def _options(space: Workspace) -> None:
    with st.popover("Options", icon=":material/tune:", type="tertiary"):
        url_choice("AF detector", "detector", DETECTORS, space.model.detector, space.change_address)
        url_choice(
            "Beat detector", "beats", BEAT_DETECTORS, space.beat_detector, space.change_address
        )
        st.segmented_control(
            "Save charts as",
            ["SVG", "PNG"],
            default="SVG",
            required=True,
            key="image_format",
            persist_state="session",
            help="Point at a chart and press its camera. The strip saves itself: press ? there.",
        )


def _has_reference(space: Workspace) -> bool:
    return bool(space.recording.reference and space.recording.reference.rhythms)


def _tabs(space: Workspace) -> None:
    parts: dict[str, Callable[[Workspace], None]] = {
        "Findings": tables.show_findings,
        **({"Summary": summary.show_summary} if holter.has_summary(space.model) else {}),
        "Segments": tables.show_segments,
        WHY: explain.show_why,
        **({REFERENCE: tables.show_record_scores} if _has_reference(space) else {}),
        COMPARE: compare.show_comparison,
        "Review": correcting.show_review,
        "Export": show_exports,
    }
    with st.container(key="tabs"):
        tabs = st.tabs(list(parts), key="tab", on_change="rerun")
    for tab, show in zip(tabs, parts.values(), strict=True):
        if tab.open:
            with tab:
                show(space)


def _pin(space: Workspace, database: str, record: str) -> None:
    """The open tab's view is offered first."""

    def shown() -> dict[str, Any]:
        settings = asdict(space.opened.view)
        del settings["start"], settings["width"]
        return {"start_s": space.start_s, "width_s": space.width_s, "settings": settings}

    offered = [*RECORD_VIEWS, "reference"] if _has_reference(space) else RECORD_VIEWS
    slides = [
        Slide(
            view,
            "",
            database,
            record,
            detector=space.model.detector,
            beat_detector=space.beat_detector,
        )
        for view in offered
    ]
    slides.sort(key=lambda slide: VIEWS[slide.view] != st.session_state.get("tab"))
    show_pin({VIEWS[slide.view]: slide for slide in slides}, shown)


def _buttons(space: Workspace, database: str, record: str) -> None:
    _options(space)
    _pin(space, database, record)
    st.button(
        "Present",
        icon=":material/co_present:",
        type="tertiary",
        on_click=space.change_address,
        kwargs={"present": "1"},
    )


def _present(space: Workspace) -> None:
    """The clicker steps through the episodes and findings, or else strip by strip."""
    lead_in_s = LEAD_IN * space.width_s
    onsets_s = np.unique([item.start_s for item in space.items])
    if len(onsets_s) < 2:
        onsets_s = np.arange(0, max(1, space.recording.duration_s), space.width_s) + lead_in_s
    step = int(np.abs((onsets_s - lead_in_s).clip(0) - space.start_s).argmin())

    def go(to: int | None) -> None:
        if to is None:
            space.change_address(present=None)
        space.show(onsets_s[to])

    show_clicker(step, len(onsets_s), go)
    with st.container(key="workspace"):
        show_head(space)
        show_signal(space, presents=True)


def _workspace(space: Workspace, database: str, record: str) -> None:
    with st.container(key="workspace"):
        with st.container(key="head"):
            show_head(space, partial(_buttons, space, database, record))
            lanes = compare.method_lanes(space) if st.session_state.get("tab") == COMPARE else []
        show_signal(space, lanes)
        _tabs(space)


def show_recording(source: Source, database: str, record: str, alert: bool = False) -> None:
    """`database` and `record` name it in a talk. With `alert`, the board gets its verdict."""
    st.html("<style>:root { --page-gap: 3px; }</style>")
    space = Workspace.open(source)
    if "present" in st.query_params:
        _present(space)
        return
    with st.container():
        if alert:
            alerts.announce(space.model)
    _workspace(space, database, record)
