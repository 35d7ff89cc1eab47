"""The lists of episodes and findings, and of segments."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from afcore.analysis.result import Analysis
from afcore.analysis.verdict import AF, INCONCLUSIVE, NO_AF
from afcore.base import arrays
from afcore.base.wording import VERDICT_TITLES, counted, duration_text, rate_text
from afcore.presentation.figures import rate_extremes
from afcore.presentation.lanes import reference_lane
from afcore.presentation.table import Column, Table
from afcore.recording import Recording
from afcore.review.queue import CORRECTED, EPISODE, Item

LENGTH, RATE = Column("Length", duration_text), Column("Rate", rate_text)
PROBABILITY = Column("AF probability", "{:.0%}".format)
DECISION_WORDS = {
    "": "not reviewed",
    "flutter": "renamed as flutter",
    "early beats": "renamed as early beats",
    "noise": "marked as noise",
    CORRECTED: "gone after corrections",
}
VERDICT_STATUSES = {AF: "af", INCONCLUSIVE: "inconclusive", NO_AF: "clear"}


def _onset(recording: Recording) -> Column:
    return Column("Onset", recording.time_text, rising=True)


def item_table(analysis: Analysis, items: Sequence[Item]) -> Table:
    """One row an item, which opens with its onset (s)."""
    chances = analysis.probabilities(arrays.as_spans([(i.start_s, i.end_s) for i in items]))
    rows = [
        (
            item.start_s,
            item.text,
            "" if item.kind == EPISODE else item.level,
            item.end_s - item.start_s if item.is_stretch else None,
            item.rate_bpm,
            None if item.subject else chance,
            DECISION_WORDS.get(item.decision, item.decision),
        )
        for item, chance in zip(items, chances, strict=True)
    ]
    words = [Column("What"), Column("Level"), LENGTH, RATE, PROBABILITY, Column("Review")]
    return Table([_onset(analysis.recording), *words], rows)


def rate_rows(analysis: Analysis) -> list[tuple[object, ...]]:
    """A Holter's lowest and highest rate, as further rows of `item_table`."""
    extremes = rate_extremes(analysis) if analysis.is_holter else {}
    return [(at_s, name, "", None, bpm, None, "") for name, (bpm, at_s) in extremes.items()]


def _prevailing_reference(analysis: Analysis) -> list[str] | None:
    """The labelled rhythm that fills most of each segment; None without labels."""
    recording = analysis.recording
    if recording.reference is None:
        return None
    if not (bands := reference_lane(recording.reference, recording.duration_s).bands):
        return None
    windows = arrays.as_spans([(s.start_s, s.end_s) for s in analysis.segments])
    covered_s = np.array([arrays.coverage(band.spans, windows) for band in bands])
    return [bands[own.argmax()].text if own.any() else "" for own in covered_s.T]


def segment_table(analysis: Analysis) -> Table:
    """One row a segment, which opens with its onset (s)."""
    columns = [_onset(analysis.recording), LENGTH, Column("Verdict", kind="badge"), PROBABILITY]
    rows: list[list[object]] = [
        [
            segment.start_s,
            segment.end_s - segment.start_s,
            (VERDICT_STATUSES[segment.verdict], VERDICT_TITLES[segment.verdict]),
            segment.probability,
        ]
        for segment in analysis.segments
    ]
    if (reference := _prevailing_reference(analysis)) is None:
        return Table(columns, rows)
    labelled = [[*row, rhythm] for row, rhythm in zip(rows, reference, strict=True)]
    return Table([*columns, Column("Reference")], labelled)


def segment_totals(analysis: Analysis) -> dict[str, str]:
    """How many segments have each verdict, by its title."""
    counts, total = Counter(s.verdict for s in analysis.segments), max(1, len(analysis.segments))
    return {
        VERDICT_TITLES[verdict]: f"{counted(counts[verdict], 'segment')}"
        f" ({counts[verdict] / total:.0%})"
        for verdict in VERDICT_STATUSES
    }
