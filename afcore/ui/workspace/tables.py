"""Episodes, findings and segments; a click on a row goes there."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
import streamlit as st

from afcore.analysis import summary
from afcore.base import arrays
from afcore.base.wording import (
    AF_COLOUR,
    VERDICT_TITLES,
    duration_text,
)
from afcore.evaluation import scoring
from afcore.ui.common import charts, grids
from afcore.ui.common.scores import confusion_figure, show_metrics
from afcore.ui.workspace.state import Workspace

MOST_ROWS = 3000  # a day of segments
Words = Mapping[str, Callable[[float], str]]


def _jump_table(space: Workspace, name: str, table: pd.DataFrame, words: Words) -> None:
    """The first column holds each row's onset. Of a very long table, the rows near the strip."""
    near = np.sort(np.argsort(np.abs(table.iloc[:, 0] - space.start_s).to_numpy())[:MOST_ROWS])
    shown, words = table.iloc[near], {table.columns[0]: space.recording.time_text, **words}
    grids.show_grid(name, shown, words, lambda row: space.show(float(shown.iloc[row, 0])))
    if len(shown) < len(table):
        st.caption(
            f"{len(shown):,} of {len(table):,} rows, around the strip. The CSV export has them all."
        )


def show_findings(space: Workspace) -> None:
    """All that is or was in the queue, rejected or not, and the extremes of the rate."""
    analysis = space.analysis
    spans = arrays.as_spans([(item.start_s, item.end_s) for item in space.items])
    figures = zip(
        space.items, analysis.rates_bpm(spans + 1e-6), analysis.probabilities(spans), strict=True
    )
    rows = [
        (
            i.start_s,
            i.text,
            i.end_s - i.start_s,
            rate,
            None if i.subject else p,
            i.decision or "to decide",
        )
        for i, rate, p in figures
    ]
    extremes = zip(("Lowest rate", "Highest rate"), summary.rate_extremes(analysis), strict=False)
    table = pd.DataFrame(
        [*rows, *((at_s, name, None, bpm, None, "") for name, (bpm, at_s) in extremes)],
        columns=["Onset", "What", "Length", "Rate", "AF probability", "Review"],
    )
    words = {"Length": duration_text, "Rate": grids.bpm, "AF probability": grids.whole_share}
    _jump_table(space, "findings", table, words)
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
    table = pd.DataFrame(
        [
            (s.start_s, s.end_s, VERDICT_TITLES[s.verdict], s.probability)
            for s in space.analysis.segments
        ],
        columns=["From", "To", "Verdict", "AF probability"],
    )
    words = {"To": space.recording.time_text, "AF probability": grids.whole_share}
    _jump_table(space, "segments", table, words)


def show_record_scores(space: Workspace) -> None:
    assert space.recording.reference is not None
    counts = scoring.score_beats(space.model, space.recording.reference).counts
    st.caption("The model's own result against this record's reference labels, beat by beat.")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_metrics(scoring.metrics(counts), {})
    with right:
        charts.draw(confusion_figure(counts, "beat"), "confusion-matrix")
