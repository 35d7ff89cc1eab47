"""Episodes, findings and segments; a click on a row goes there."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import streamlit as st

from afcore.analysis import holter, summary
from afcore.analysis.findings import MINOR
from afcore.base import arrays
from afcore.base.wording import VERDICT_TITLES, counted, duration_text
from afcore.evaluation import scoring
from afcore.review.queue import EPISODE
from afcore.ui.evaluation.scores import confusion_figure, show_metrics
from afcore.ui.panels import charts, grids, parts
from afcore.ui.panels.grids import Column
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.state import WITH_MINOR, Workspace
from afcore.ui.workspace.summary import measurements

MOST_ROWS = 3000  # a day of segments
PROBABILITY = Column("AF probability", grids.whole_share)


def _jump_table(
    space: Workspace, name: str, columns: list[Column], rows: list[tuple[Any, ...]]
) -> Iterator[Part]:
    """Each row opens with its onset. Of a very long table, only the rows near the strip."""
    distances_s = np.abs([row[0] - space.start_s for row in rows])
    shown = [rows[at] for at in np.sort(np.argsort(distances_s)[:MOST_ROWS])]
    columns = [Column("Onset", space.recording.time_text, rising=True), *columns]
    yield grids.grid(name, columns, shown, lambda row, _: space.show(shown[row][0]))
    if len(shown) < len(rows):
        count = f"{len(shown):,} of {len(rows):,} rows"
        yield parts.text(f"{count}, around the strip. The CSV export has them all.", "caption")


def _minor_switch(space: Workspace) -> Iterator[Part]:
    """It adds the minor findings to the queue, if there are any."""

    def switched(is_on: bool) -> None:
        space.change_address(**{WITH_MINOR: "1" if is_on else None})

    if count := sum(finding.level == MINOR for finding in space.analysis.findings):
        label = f"Include {counted(count, 'minor finding')}"
        yield parts.switch("minor", label, space.reviewed.with_minor, switched)


def _findings(space: Workspace) -> Iterator[Part]:
    """All that is or was in the queue, rejected or not, and the extremes of the rate."""
    analysis = space.analysis
    if not holter.has_summary(analysis):
        yield measurements(space)
    yield from _minor_switch(space)
    spans = arrays.as_spans([(item.start_s, item.end_s) for item in space.items])
    figures = zip(
        space.items, analysis.rates_bpm(spans + 0.002), analysis.probabilities(spans), strict=True
    )
    rows = [
        (
            i.start_s,
            i.text,
            "" if i.kind == EPISODE else i.level,
            i.end_s - i.start_s,
            rate,
            None if i.subject else p,
            i.decision or "to decide",
        )
        for i, rate, p in figures
    ]
    extremes = zip(("Lowest rate", "Highest rate"), summary.rate_extremes(analysis), strict=False)
    columns = [
        Column("What"),
        Column("Level"),
        Column("Length", duration_text),
        Column("Rate", grids.bpm),
    ]
    columns += [PROBABILITY, Column("Review")]
    rates = [(at_s, name, "", None, bpm, None, "") for name, (bpm, at_s) in extremes]
    yield from _jump_table(space, "findings", columns, [*rows, *rates])


def show_findings(space: Workspace) -> None:
    space.follow("findings", _findings)


def _segments(space: Workspace) -> Iterator[Part]:
    rows = [
        (s.start_s, s.end_s - s.start_s, VERDICT_TITLES[s.verdict], s.probability)
        for s in space.analysis.segments
    ]
    yield from _jump_table(
        space, "segments", [Column("Length", duration_text), Column("Verdict"), PROBABILITY], rows
    )


def show_segments(space: Workspace) -> None:
    space.follow("segments", _segments)


def show_record_scores(space: Workspace) -> None:
    assert space.recording.reference is not None
    counts = scoring.score_beats(space.model, space.recording.reference).counts
    st.caption("The model's own result against this record's reference labels, beat by beat.")
    left, right = st.columns([3, 2], gap="medium")
    with left:
        show_metrics(scoring.metrics(counts), {})
    with right:
        charts.draw(confusion_figure(counts, "beat"), "confusion-matrix")
