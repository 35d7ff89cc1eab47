"""The one view of a recording that Home, Records and Upload all show."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from afcore.analysis import summary
from afcore.base.files import safe_stem
from afcore.base.wording import DISCLAIMER, counted, duration_text, percent_text
from afcore.detectors import DETECTORS, model_version
from afcore.ecg.beats import BEAT_DETECTORS
from afcore.export import export_files
from afcore.review.queue import review_state
from afcore.ui.common import alerts
from afcore.ui.common.address import url_choice
from afcore.ui.common.page import ASSETS, banner, plain, show_error
from afcore.ui.common.sources import Source
from afcore.ui.workspace import compare, correcting, explain, tables
from afcore.ui.workspace.state import Workspace, follow_place
from afcore.ui.workspace.viewing import show_signal

# Each download's label, its kind for `export_files`, and how its file's name ends.
DOWNLOADS = (
    ("PDF report", "pdf", "pdf"),
    ("Episodes CSV", "csv", "episodes.csv"),
    ("Findings CSV", "csv", "findings.csv"),
    ("Segments CSV", "csv", "segments.csv"),
    ("Beats CSV", "csv", "beats.csv"),
    ("JSON", "json", "analysis.json"),
    ("WFDB annotations", "wfdb", "af"),
)
PRESENTED_FIGURES = ("AF burden", "Episodes", "Heart rate", "Readable")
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


def show_head(space: Workspace, presenting: bool) -> None:
    """The banner, the figures and the notes. They follow the review, and say so."""
    analysis, model = space.analysis, space.model
    state = review_state(space.items, space.review)
    subject = f"{space.source.title}, {duration_text(space.recording.duration_s)}"
    banner(analysis.verdict, *analysis.headline, analysis.reason, f"{subject}\n{state}".strip())
    with st.container(horizontal=True, key="figures", vertical_alignment="center"):
        for label, value in summary.key_figures(analysis).items():
            if not presenting or label in PRESENTED_FIGURES:
                st.metric(label, value)
        if not presenting:
            _options(space)
        st.toggle("Present", key="presenting")
    if error := st.session_state.pop("review_error", None):
        show_error(error)
    if space.review_fault:
        st.warning(
            "The saved review cannot be used, so correcting is off. The Review tab says why."
        )
    alone = (
        f"The model alone: **{model.headline[1]}**, burden {percent_text(model.af_burden)},"
        f" {counted(len(model.episodes), 'episode')}."
    )
    if notes := [alone] * bool(state) + [plain(warning) for warning in analysis.warnings]:
        st.caption(":material/info: " + " ".join(notes))


def _why(space: Workspace) -> None:
    explain.show_evidence(space.analysis, space.start_s, space.end_s)


def _show_downloads(space: Workspace) -> None:
    stem = safe_stem(space.recording.source)

    def contents(kind: str, name: str) -> Callable[[], bytes]:
        return lambda: export_files(space.model, stem, [kind], space.review)[name]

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


def show_recording(source: Source, alert: bool = False) -> None:
    """With `alert`, the model's verdict also goes to the alert board, if there is one."""
    space, presenting = Workspace.open(source), bool(st.session_state.get("presenting"))
    with st.container(gap="xsmall", key="head"):
        show_head(space, presenting)
        if alert:
            alerts.announce(space.model)
        comparing = st.session_state.get("tab") == COMPARE and not presenting
        lanes = compare.method_lanes(space) if comparing else []
    show_signal(space, presenting, lanes)
    follow_place(lambda: None)  # so that a move always has something to redraw
    if presenting:
        st.html(ASSETS / "presenting.css")
        st.caption(DISCLAIMER)
    else:
        _tabs(space)
