"""The one view of a recording that Home, Records and Upload all show."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from afcore.analysis import summary
from afcore.base.files import safe_stem
from afcore.base.wording import DISCLAIMER, counted, duration_text, percent_text
from afcore.detectors import model_version
from afcore.export import export_files
from afcore.recording import Signal
from afcore.review.edits import Review
from afcore.ui.common import alerts, charts
from afcore.ui.common.page import ASSETS, banner, plain, show_error
from afcore.ui.common.sources import Source
from afcore.ui.viewer.playback import show_playback
from afcore.ui.viewer.strip import Paper, scale_text, strip_figure
from afcore.ui.viewer.timeline import lanes_of, show_timeline
from afcore.ui.workspace import compare, correcting, explain, tables
from afcore.ui.workspace.controls import show_controls
from afcore.ui.workspace.state import Workspace, follow_place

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
# A clicked tab or table would keep the arrow keys, which the reader wants for the strip.
RELEASE_KEYS = """<script>document.body.onpointerup = ({target}) =>
    target.closest(".dvn-scroller, [role=tab]") &&
    setTimeout(() => document.activeElement.blur(), 50)
</script>"""


def _head(space: Workspace, presenting: bool) -> None:
    analysis, model, edits = space.analysis, space.model, space.review.edits
    banner(
        analysis.verdict,
        *analysis.headline,
        analysis.reason,
        f"{space.source.title}, {duration_text(space.recording.duration_s)}",
    )
    with st.container(horizontal=True, key="figures", vertical_alignment="center"):
        for label, value in summary.key_figures(analysis).items():
            if not presenting or label in PRESENTED_FIGURES:
                st.metric(label, value)
        st.toggle("Present", key="presenting")
    if edits:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                f"With {counted(len(edits), 'change')} by the reader. The model alone:"
                f" **{model.headline[1]}**, burden {percent_text(model.af_burden)},"
                f" {counted(len(model.episodes), 'episode')}.",
                width="content",
            )
            if not presenting:
                st.button(
                    "Undo",
                    on_click=space.change,
                    args=(Review.undone,),
                    shortcut="U",
                    type="tertiary",
                    icon=":material/undo:",
                )
    if error := st.session_state.pop("review_error", None):
        show_error(error)
    if space.review_fault:
        st.warning(
            "The saved review cannot be used, so correcting is off. The Review tab says why."
        )
    if analysis.warnings:
        st.caption(":material/info: " + plain(" ".join(analysis.warnings)))


def _strip(space: Workspace, signal: Signal | None, paper: Paper) -> None:
    chart = strip_figure(space.analysis, signal, space.start_s, space.end_s, paper, lanes_of(space))
    # A new key drops the measurement when the strip moves or is corrected.
    key = f"strip_{space.source.digest[:8]}_{space.start_s:.0f}_{len(space.review.edits)}"
    with st.container(key="strip"):
        event = charts.draw(chart, "strip", key, on_select="rerun", selection_mode="box")
    if boxes := event.selection.box:
        correcting.show_selection(space, boxes[-1]["x"])
    else:
        st.caption(
            f"{plain(scale_text(signal, paper))} ● beat, ◆ AF beat. Point at a beat for its RR;"
            " drag to measure or correct."
        )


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
        "Episodes": tables.show_episodes,
        "Segments": tables.show_segments,
        "Why this verdict": partial(follow_place, explain.show_evidence),
        **(
            {"Against the reference": tables.show_record_scores}
            if reference and reference.rhythms
            else {}
        ),
        "Compare methods": partial(follow_place, compare.show_comparison),
        "Review": partial(follow_place, correcting.show_review),
        "Export": _show_downloads,
    }
    for tab, show in zip(
        st.tabs(list(parts), key="tab", on_change="rerun"), parts.values(), strict=True
    ):
        if tab.open:
            with tab:
                show(space)


def _presented_strip(space: Workspace) -> None:
    if signal := space.recording.signal:
        show_playback(space, signal)
    else:
        lanes = lanes_of(space)
        chart = strip_figure(space.analysis, None, space.start_s, space.end_s, Paper(), lanes)
        charts.draw(chart, "strip")


def show_recording(source: Source, alert: bool = False) -> None:
    """With `alert`, the model's verdict also goes to the alert board, if there is one."""
    space, presenting = Workspace.open(source), bool(st.session_state.get("presenting"))
    with st.container(gap="xsmall", key="head"):
        _head(space, presenting)
        if alert:
            alerts.announce(space.model)
    show_timeline(space, font_size=18 if presenting else 12)
    if presenting:
        st.html(ASSETS / "presenting.css")
        follow_place(_presented_strip, space)
        st.caption(DISCLAIMER)
    else:
        follow_place(_strip, space, *show_controls(space))
        _tabs(space)
        st.html(RELEASE_KEYS, unsafe_allow_javascript=True)
