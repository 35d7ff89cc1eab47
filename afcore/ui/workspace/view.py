"""The one view of a recording that Home, Records and Upload all show."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from afcore.base.files import safe_stem
from afcore.detectors import DETECTORS, model_version
from afcore.ecg.beats import BEAT_DETECTORS
from afcore.export import MAX_DISCLOSURE_S, ReportOptions, export_files
from afcore.ui.common import alerts
from afcore.ui.common.address import url_choice
from afcore.ui.common.sources import Source
from afcore.ui.talk.clicker import show_clicker
from afcore.ui.talk.pinning import show_pin
from afcore.ui.talk.slides import VIEWS, Slide
from afcore.ui.workspace import compare, correcting, explain, tables
from afcore.ui.workspace.head import show_head
from afcore.ui.workspace.state import LEAD_IN, Workspace, follow_place
from afcore.ui.workspace.viewing import present_signal, show_signal

# Each download's label, its kind for `export_files`, and how its file's name ends.
DOWNLOADS = (
    ("PDF report", "pdf", "pdf"),
    ("Web page", "html", "html"),
    ("Episodes CSV", "csv", "episodes.csv"),
    ("Findings CSV", "csv", "findings.csv"),
    ("Segments CSV", "csv", "segments.csv"),
    ("Beats CSV", "csv", "beats.csv"),
    ("JSON", "json", "analysis.json"),
    ("WFDB annotations", "wfdb", "af"),
)
RECORD_VIEWS = ("strip", "why", "compare", "mask", "beats", "signal")
COMPARE = "Compare methods"


def _options(space: Workspace) -> None:
    with st.popover("Options", icon=":material/tune:", type="tertiary"):
        url_choice("AF detector", "detector", DETECTORS, space.model.detector)
        url_choice("Beat detector", "beats", BEAT_DETECTORS, space.beat_detector)
        st.segmented_control(
            "Save charts as",
            ["SVG", "PNG"],
            default="SVG",
            required=True,
            key="image_format",
            persist_state="session",
            help="Point at a chart and press its camera. The strip saves itself: press ? there.",
        )


def _why(space: Workspace) -> None:
    explain.show_evidence(space.analysis, space.start_s, space.end_s)


def _show_downloads(space: Workspace) -> None:
    stem = safe_stem(space.recording.source)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = ReportOptions(
            st.text_input("Patient (optional)", max_chars=120, key=f"patient {space.identity}"),
            st.text_input(
                "Reviewer (optional)", max_chars=120, key="reviewer", persist_state="session"
            ),
            st.checkbox(
                "Full disclosure in the PDF", disabled=space.recording.duration_s > MAX_DISCLOSURE_S
            ),
        )

    def contents(kind: str, name: str) -> Callable[[], bytes]:
        return lambda: export_files(space.model, stem, [kind], space.review, options)[name]

    with st.container(horizontal=True):
        for label, kind, ending in DOWNLOADS:
            name = f"{stem}.{ending}"
            st.download_button(
                label, contents(kind, name), name, on_click="ignore", icon=":material/download:"
            )
    st.caption(f"Exports include your corrections. Model: {model_version(space.model.detector)}.")


def _tabs(space: Workspace) -> None:
    reference = space.recording.reference
    parts: dict[str, Callable[[Workspace], None]] = {
        "Findings": tables.show_findings,
        "Segments": tables.show_segments,
        "Why this verdict": partial(follow_place, _why),
        **(
            {"Against the reference": tables.show_record_scores}
            if reference and reference.rhythms
            else {}
        ),
        COMPARE: compare.show_comparison,
        "Review": correcting.show_review,
        "Export": _show_downloads,
    }
    for tab, show in zip(
        st.tabs(list(parts), key="tab", on_change="rerun"), parts.values(), strict=True
    ):
        if tab.open:
            with tab:
                show(space)


def _buttons(space: Workspace, database: str, record: str) -> None:
    _options(space)
    slide = Slide("strip", "", database, record, detector=space.model.detector)
    views = {VIEWS[view]: replace(slide, view=view) for view in RECORD_VIEWS}
    show_pin(views, lambda: {"start_s": space.start_s, "width_s": space.width_s})
    st.button(
        "Present",
        icon=":material/co_present:",
        type="tertiary",
        on_click=st.query_params.update,
        args=({"present": "1"},),
    )


def _present(space: Workspace) -> None:
    """The clicker steps through the episodes and findings, or else strip by strip."""
    onsets_s = sorted(item.start_s - LEAD_IN * space.width_s for item in space.items)
    places_s = (
        np.unique(np.round(onsets_s, 1).clip(0))
        if len(onsets_s) > 1
        else np.arange(0, max(1, space.recording.duration_s), space.width_s)
    )
    step = int(np.abs(places_s - space.start_s).argmin())

    def go(to: int | None) -> None:
        if to is None:
            st.query_params.pop("present", None)
        else:
            space.keep_place(places_s[to], space.width_s)

    show_clicker(step, len(places_s), go)
    with st.container(gap="xsmall", key="head"):
        show_head(space)
    present_signal(space, space.start_s, space.width_s, step)


def show_recording(source: Source, database: str, record: str, alert: bool = False) -> None:
    """`database` and `record` name it in a talk. With `alert`, the board gets its verdict."""
    space = Workspace.open(source)
    if "present" in st.query_params:
        _present(space)
        return
    with st.container(gap="xsmall", key="head"):
        show_head(space, partial(_buttons, space, database, record))
        if alert:
            alerts.announce(space.model)
        lanes = compare.method_lanes(space) if st.session_state.get("tab") == COMPARE else []
    show_signal(space, lanes)
    _tabs(space)
    follow_place(lambda: None)  # so that a move always has something to redraw
