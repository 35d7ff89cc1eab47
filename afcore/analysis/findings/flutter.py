"""Atrial flutter, which is not AF and never changes the verdict."""

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import Kind, Stretches, levels_where
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans

SHORTEST_S = 4.0
SURE, SURE_S = 0.9, 20.0  # the mean probability and the length that make it more than possible
NOTABLE_S, NOTABLE_SHARE = 10.0, 1 / 6  # of possible flutter; the share is of the readable time


def _locate(evidence: Evidence) -> tuple[Spans, Mask | bool]:
    if evidence.af_burden is None:
        return arrays.as_spans([]), False
    spans = arrays.merge(
        arrays.subtract(evidence.flutter_spans, evidence.quality.unreadable), gap=3
    )
    spans = arrays.subtract(spans, evidence.af_spans)
    named = [
        (start, end)
        for kind, start, end, stands in evidence.rulings
        if kind == "flutter" and stands
    ]
    by_reader = arrays.coverage(arrays.merge(arrays.as_spans(named)), spans) > 0
    spans = spans[(arrays.lengths(spans) >= SHORTEST_S) | by_reader]
    if evidence.flutter_probability is None:
        return spans, False
    likely = evidence.means(evidence.flutter_probability, spans) >= SURE
    return spans, likely & (arrays.lengths(spans) >= min(SURE_S, 0.7 * evidence.readable_s))


class Flutter(Kind):
    name, singular = "flutter", "atrial flutter"
    style, renamings, wfdb_rhythm, is_rhythm = "flutter", ("ectopy",), "AFL", True

    def locate(self, evidence: Evidence) -> tuple[Spans, Mask | bool]:
        return _locate(evidence)

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        least_s = min(NOTABLE_S, NOTABLE_SHARE * evidence.readable_s)
        return levels_where(found.certain | (found.lengths_s >= least_s))
