"""Atrial flutter, which is not AF and never changes the verdict."""

from typing import TYPE_CHECKING

from afcore.analysis.findings.finding import Kind
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis

SHORTEST_S = 4.0
SURE, SURE_S = 0.9, 20.0  # the mean probability and the length that make it more than possible


def _locate(analysis: "Analysis") -> tuple[Spans, Mask | bool]:
    if analysis.af_burden is None:
        return arrays.as_spans([]), False
    spans = arrays.merge(
        arrays.subtract(analysis.flutter_spans, analysis.quality.unreadable), gap=3
    )
    spans = arrays.subtract(spans, analysis.af_spans)
    named = [
        (start, end)
        for kind, start, end, stands in analysis.rulings
        if kind == "flutter" and stands
    ]
    by_reader = arrays.coverage(arrays.merge(arrays.as_spans(named)), spans) > 0
    spans = spans[(arrays.lengths(spans) >= SHORTEST_S) | by_reader]
    if analysis.flutter_probability is None:
        return spans, False
    likely = analysis.means(analysis.flutter_probability, spans) >= SURE
    return spans, likely & (arrays.lengths(spans) >= min(SURE_S, 0.7 * analysis.readable_s))


FLUTTER = Kind("flutter", "stretch of flutter", "stretches of flutter", _locate)
