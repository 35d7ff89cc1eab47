"""Episodes, segments and other findings; a click on a row goes there."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from afcore.analysis import summary
from afcore.analysis.result import Episode
from afcore.base.wording import (
    AF_COLOUR,
    VERDICT_TITLES,
    clock_text,
    duration_text,
    percent_text,
    rate_text,
)
from afcore.evaluation import scoring
from afcore.ui.common import charts
from afcore.ui.common.scores import confusion_figure, show_metrics
from afcore.ui.workspace.state import Workspace, follow_place

MAX_ROWS = 3000  # a day of segments; keeps each move far under a megabyte


def _jump_table(
    space: Workspace, name: str, table: pd.DataFrame, onsets_s: Sequence[float]
) -> None:
    if len(table) > MAX_ROWS:
        follow_place(_rows_nearby, space, name, table, onsets_s)
    else:
        _rows_nearby(space, name, table, onsets_s)


def _rows_nearby(
    space: Workspace, name: str, table: pd.DataFrame, onsets_s: Sequence[float]
) -> None:
    first = max(
        0, min(int(np.searchsorted(onsets_s, space.start_s)) - MAX_ROWS // 2, len(table) - MAX_ROWS)
    )
    key = f"{name}_{space.source.digest[:8]}_{first // 500}"
    first -= first % 500

    def jump() -> None:
        if cells := st.session_state[key].selection.cells:
            space.show(onsets_s[min(first + cells[0][0], len(onsets_s) - 1)])

    with st.container(key=f"table_{name}"):
        shown = table[first : first + MAX_ROWS + 500]
        st.dataframe(
            shown,
            hide_index=True,
            key=key,
            on_select=jump,
            selection_mode="single-cell",
            height=min(320, 35 * len(shown) + 38),
            row_height=35,
        )
    if len(shown) < len(table):
        st.caption(
            f"{len(shown):,} of {len(table):,} rows, around the strip. The CSV export has them all."
        )


def _episode_table(episodes: list[Episode]) -> pd.DataFrame:
    rows = [
        (
            clock_text(e.start_s),
            duration_text(e.end_s - e.start_s),
            rate_text(e.heart_rate_bpm),
            percent_text(e.confidence, 0),
        )
        for e in episodes
    ]
    return pd.DataFrame(rows, columns=["Onset", "Length", "Rate", "Confidence"])


def _findings(space: Workspace) -> list[tuple[float, str, str]]:
    analysis = space.analysis
    extremes = zip(("Lowest rate", "Highest rate"), summary.rate_extremes(analysis), strict=False)
    return sorted(
        [
            *((at, name, rate_text(bpm)) for name, (bpm, at) in extremes),
            *((f.start_s, f.text, duration_text(f.end_s - f.start_s)) for f in analysis.findings),
        ]
    )


def show_episodes(space: Workspace) -> None:
    analysis = space.analysis
    left, right = st.columns([3, 2], gap="medium")
    with left:
        st.markdown("**AF episodes of 30 s or more**")
        if analysis.episodes:
            states = [
                "✓ accepted" if sure else "to review"
                for sure in space.review.confirmed(analysis.episode_spans)
            ]
            _jump_table(
                space,
                "episodes",
                _episode_table(analysis.episodes).assign(Review=states),
                [e.start_s for e in analysis.episodes],
            )
        else:
            st.caption("There are none.")
    with right:
        st.markdown("**Other findings**")
        if findings := _findings(space):
            rows = [(clock_text(at), name, value) for at, name, value in findings]
            _jump_table(
                space,
                "findings",
                pd.DataFrame(rows, columns=["Time", "Finding", "Value"]),
                [row[0] for row in findings],
            )
        else:
            st.caption("There are none.")
    if analysis.recording.duration_s > 3600:
        burden = summary.burden_by_hour(analysis)
        chart = charts.titled(
            "AF burden by hour",
            "Hour of the recording",
            "",
            220,
            yaxis_range=[0, 1],
            yaxis_tickformat=".0%",
        )
        charts.draw(
            chart.add_bar(x=np.arange(len(burden)) + 1, y=burden, marker_color=AF_COLOUR, name=""),
            "burden-by-hour",
        )


def show_segments(space: Workspace) -> None:
    segments = space.analysis.segments
    table = pd.DataFrame(
        {
            "From": [clock_text(segment.start_s) for segment in segments],
            "To": [clock_text(segment.end_s) for segment in segments],
            "Verdict": pd.Categorical([VERDICT_TITLES[segment.verdict] for segment in segments]),
            "AF probability": [percent_text(segment.probability, 0) for segment in segments],
        }
    )
    _jump_table(space, "segments", table, [segment.start_s for segment in segments])


def show_record_scores(space: Workspace) -> None:
    assert space.recording.reference is not None
    counts = scoring.score_beats(space.model, space.recording.reference).counts
    st.caption("The model's own result against this record's reference labels, beat by beat.")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_metrics(scoring.metrics(counts), {})
    with right:
        charts.draw(confusion_figure(counts, "beat"), "confusion-matrix")
