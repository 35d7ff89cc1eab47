"""Compare methods: every detector's mask under the same strip."""

import pandas as pd
import streamlit as st

from afcore.base.wording import percent_text
from afcore.detectors import DETECTORS
from afcore.ui.common import charts
from afcore.ui.viewer.strip import Lane, Paper, strip_figure
from afcore.ui.viewer.timeline import visible
from afcore.ui.workspace.state import Workspace


def show_comparison(space: Workspace) -> None:
    recording, duration_s = space.recording, space.recording.duration_s
    with st.container(gap=None):  # each run leaves an empty slot where its progress was
        runs = {name: space.source.timed_analysis(name, space.beat_detector) for name in DETECTORS}
    lanes: list[Lane] = [
        (name, analysis.af_spans, "af")
        for name, (analysis, _) in runs.items()
        if not analysis.refusal
    ]
    if recording.reference and recording.reference.rhythms:
        lanes.append(("Reference AF", recording.reference.spans(1, duration_s), "reference"))
    chart = strip_figure(
        space.model, recording.signal, space.start_s, space.end_s, Paper(space.mm_per_s), lanes
    )
    charts.draw(chart.update_layout(dragmode=False), "methods-strip")
    whole = charts.figure(
        19 * len(lanes) + 60,
        margin={"l": 96, "r": 16, "t": 30, "b": 26},
        title={"text": "The whole recording", "font": {"size": 14}},
        barmode="overlay",
        xaxis={
            "range": [0, duration_s],
            "anchor": "y2",
            "fixedrange": True,
            **charts.clock_ticks(0, duration_s),
        },
        yaxis={"visible": False},
        yaxis2=charts.lane_axis([name for name, _, _ in lanes], 1),
    )
    charts.draw(
        whole.add_traces(
            [
                charts.lane(visible(spans, duration_s), row, style)
                for row, (_, spans, style) in enumerate(lanes)
            ]
        ),
        "methods-timeline",
    )
    rows = [
        (
            name,
            analysis.headline[1],
            percent_text(analysis.af_burden),
            f"{1000 * seconds:,.0f} ms",
            analysis.reason,
        )
        for name, (analysis, seconds) in runs.items()
    ]
    with st.container(key="table_methods"):
        st.dataframe(
            pd.DataFrame(rows, columns=["Method", "Verdict", "AF burden", "Time", "Reason"]),
            hide_index=True,
        )
    st.caption(
        "All share one quality check and one verdict rule. Times are for the whole analysis; a"
        " method's first run includes loading it."
    )
