"""Compare methods: every detector's mask as a lane under the strip, and their verdicts."""

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.detectors import DETECTORS
from afcore.export.viewer_data import Json, lane
from afcore.ui.panels import grids
from afcore.ui.panels.grids import Column
from afcore.ui.panels.panel import show_parts
from afcore.ui.workspace.state import Workspace


def _runs(space: Workspace) -> dict[str, tuple[Analysis, float]]:
    with st.container(gap=None):  # each run leaves an empty slot where its progress was
        return {name: space.source.timed_analysis(name, space.beat_detector) for name in DETECTORS}


def method_lanes(space: Workspace) -> list[Json]:
    """Of the detectors other than the one in use."""
    return [
        lane(name, [("af", "AF", analysis.af_spans)], space.recording.duration_s)
        for name, (analysis, _) in _runs(space).items()
        if not analysis.refusal and name != space.model.detector
    ]


def show_comparison(space: Workspace) -> None:
    rows = [
        (name, analysis.headline, analysis.af_burden, seconds, analysis.reason)
        for name, (analysis, seconds) in _runs(space).items()
    ]
    columns = [
        *(Column("Method"), Column("Verdict", kind="badge"), Column("AF burden", grids.share)),
        *(Column("Time", "{:.3f} s".format), Column("Reason", kind="long")),
    ]
    show_parts("methods", grids.grid("methods", columns, rows, height="none"))
    st.caption(
        "Each method has a lane under the strip. All share one quality check and one verdict rule."
        " Times are for the whole analysis; a method's first run includes loading it."
    )
