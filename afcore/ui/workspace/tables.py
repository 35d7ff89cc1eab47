"""The Findings and Segments tabs; a click on a row goes there."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go

from afcore.analysis.findings import MINOR
from afcore.analysis.result import Analysis
from afcore.base.wording import counted
from afcore.evaluation import scoring
from afcore.evaluation.report import HEADLINE, LABELS, value_text
from afcore.presentation.description import Description
from afcore.presentation.lists import rate_rows, segment_table, segment_totals
from afcore.presentation.table import Table
from afcore.ui.evaluation.scores import confusion_figure
from afcore.ui.panels import charts, parts
from afcore.ui.panels.grids import grid
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.opening import WITH_MINOR, change_address, follow

MOST_ROWS = 3000  # a day of segments
AGAINST_REFERENCE = "The model's own result for AF against the reference, beat by beat"


def _jump_table(opened: OpenRecording, name: str, table: Table) -> Iterator[Part]:
    """Each row opens with its onset. Of a very long table, only the rows near the strip."""
    distances_s = np.abs([row[0] - opened.start_s for row in table.rows])
    shown = [table.rows[at] for at in np.sort(np.argsort(distances_s)[:MOST_ROWS])]
    if shown:
        yield grid(name, replace(table, rows=shown), lambda row, _: opened.show(shown[row][0]))
    if len(shown) < len(table.rows):
        count = f"{len(shown):,} of {len(table.rows):,} rows"
        yield parts.text(f"{count}, around the strip. The CSV export has them all.", "caption")


def _minor_switch(opened: OpenRecording, description: Description) -> Iterator[Part]:
    """It adds the minor findings to the queue, if there are any."""

    def switched(is_on: bool) -> None:
        change_address(opened, **{WITH_MINOR: "1" if is_on else None})

    if count := sum(finding.level == MINOR for finding in description.analysis.findings):
        label = f"Include {counted(count, 'minor finding')}"
        yield parts.switch("minor", label, description.with_minor, switched)


def _findings(opened: OpenRecording, description: Description) -> Iterator[Part]:
    """All that is or was in the queue, rejected or not, and the extremes of the rate."""
    if not description.items:
        yield parts.text("There is no episode or finding to decide.", "caption")
    yield from _minor_switch(opened, description)
    table = description.item_table
    rows = [*table.rows, *rate_rows(description.analysis)]
    yield from _jump_table(opened, "findings", replace(table, rows=rows))


def show_findings(opened: OpenRecording) -> None:
    follow(opened, "findings", _findings)


def record_scores(model: Analysis) -> tuple[dict[str, str], go.Figure] | None:
    """The figures by label, and the confusion matrix. None without reference rhythms."""
    if not (reference := model.recording.reference) or not reference.rhythms:
        return None
    counts = scoring.score_beats(model, reference).counts
    values = scoring.metrics(counts)
    figures = {LABELS[name]: value_text(name, values.get(name)) for name in HEADLINE}
    return figures, confusion_figure(counts, "beat")


def _segments(opened: OpenRecording, description: Description) -> Iterator[Part]:
    yield parts.figures(segment_totals(description.analysis))
    yield from _jump_table(opened, "segments", segment_table(description.analysis))
    if scored := record_scores(description.model):
        figures, matrix = parts.figures(scored[0], boxed=True), scored[1]
        yield parts.text(f"{AGAINST_REFERENCE}.", "caption")
        yield parts.columns(figures, charts.part(matrix, "confusion-matrix"), shares=(3, 2))


def show_segments(opened: OpenRecording) -> None:
    follow(opened, "segments", _segments)
