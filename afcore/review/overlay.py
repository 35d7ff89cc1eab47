"""How each kind of edit lies over an analysis."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from afcore.analysis.rejudging import FEWEST_INTERVALS
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.ecg.readability.quality import Cause
from afcore.review.beat_edits import with_beat_edit
from afcore.review.decisions import without_its_beats
from afcore.review.edit import BEAT_ACTIONS, Edit

ON_AF = ("accept", "mark_af", "move", "reject", "ectopy")


def _with_span(spans: Spans, span: Spans) -> Spans:
    return arrays.merge(np.vstack([spans, span]))


def _without(spans: Spans, span: Spans) -> Spans:
    """An edit's times are rounded to the millisecond, and must leave no sliver at its ends."""
    left = arrays.subtract(spans, span)
    return left[arrays.lengths(left) > 0.002]


def _ruled(analysis: Analysis, kind: str, span: Spans, stands: bool) -> Analysis:
    return replace(analysis, rulings=(*analysis.rulings, (kind, span[0, 0], span[0, 1], stands)))


def _as_af(analysis: Analysis, span: Spans, was: Spans) -> Analysis:
    af = _with_span(_without(analysis.af_spans, was), span)
    af = arrays.subtract(af, analysis.quality.unreadable)
    return replace(analysis, af_spans=af, confirmed=_with_span(analysis.confirmed, span))


def _not_af(analysis: Analysis, span: Spans) -> Analysis:
    """Beats that only seemed early because of the AF must not come back as a run to decide."""
    analysis = replace(analysis, af_spans=_without(analysis.af_spans, span))
    return _ruled(analysis, "atrial_run", span, False)


def with_edit(analysis: Analysis, edit: Edit) -> Analysis:
    """Unreadable time never becomes AF."""
    span = arrays.as_spans([edit.start_s, edit.end_s]).clip(0, analysis.recording.duration_s)
    if edit.action == "unreadable" or (edit.action in (*ON_AF, "flutter") and not edit.kind):
        decided = arrays.merge(np.vstack([span, arrays.as_spans(edit.was or [])]))
        analysis = replace(analysis, doubted_spans=_without(analysis.doubted_spans, decided))
    if edit.kind:
        analysis = _ruled(analysis, edit.kind, span, edit.action == "accept")
    match edit.action:
        case "accept" | "mark_af" | "move" if not edit.kind:
            return _as_af(analysis, span, arrays.as_spans(edit.was or []))
        case "reject" | "ectopy" if not edit.kind:
            return _not_af(analysis, span)
        case "reject":
            return without_its_beats(analysis, edit)
        case "flutter":
            flutter = _with_span(analysis.flutter_spans, span)
            return _ruled(
                replace(_not_af(analysis, span), flutter_spans=flutter), "flutter", span, True
            )
        case "unreadable":
            quality = analysis.quality.with_fault(Cause.MARKED, span)
            return replace(analysis, quality=quality, af_spans=_without(analysis.af_spans, span))
        case "place_limit":
            placed = (*analysis.placed_limits, (edit.text, edit.offset_s))
            return replace(analysis, placed_limits=placed)
    return with_beat_edit(analysis, edit) if edit.action in BEAT_ACTIONS else analysis


def without_slivers(judged: Analysis, before: Spans) -> Analysis:
    """Without new AF of a few beats, which a limit that moved leaves beside a decision."""
    spans = judged.af_spans
    beats = arrays.lengths(np.searchsorted(judged.beat_times_s, spans))
    stands = (beats >= FEWEST_INTERVALS) | (arrays.coverage(before, spans) > 0)
    return replace(judged, af_spans=spans[stands])


def _means_flutter(edit: Edit) -> bool:
    return edit.action == "flutter" or (edit.action, edit.kind) == ("accept", "flutter")


def with_af_decisions(analysis: Analysis, edits: Sequence[Edit]) -> Analysis:
    """Lay the decisions on AF and flutter over a new judgement, so that they still stand."""
    decisions = [
        replace(edit, action="flutter", kind="") if _means_flutter(edit) else edit
        for edit in edits
        if _means_flutter(edit) or (edit.action in ON_AF and not edit.kind)
    ]
    return replace(reduce(with_edit, decisions, analysis), rulings=analysis.rulings)
