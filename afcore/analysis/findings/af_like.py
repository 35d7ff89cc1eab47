"""AF that does not carry the verdict: too brief, or on too weak evidence."""

from typing import TYPE_CHECKING

import numpy as np

from afcore.analysis.findings.finding import Kind
from afcore.analysis.verdict import AF, are_firm
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis

CONFIDENT = 0.85  # the mean AF probability of a brief run, in a recording of any length


def _brief_runs(analysis: "Analysis") -> tuple[Spans, Mask]:
    """The runs under 30 s, and which are confident. A lone one may be the verdict itself."""
    spans = analysis.brief_spans
    if analysis.verdict == AF and not len(analysis.episode_spans) and len(spans) == 1:
        spans = spans[:0]
    confirmed = arrays.coverage(analysis.confirmed, spans) > 0.9 * arrays.lengths(spans)
    likely = analysis.af_confidence(spans) >= CONFIDENT
    return spans, confirmed | (likely & are_firm(analysis, spans))


def _brief(analysis: "Analysis") -> tuple[Spans, bool]:
    spans, confident = _brief_runs(analysis)
    return spans[confident], True


def _possible(analysis: "Analysis") -> tuple[Spans, bool]:
    """Once a verdict of AF stands, weaker episodes are simply episodes."""
    spans, confident = _brief_runs(analysis)
    weak = analysis.episode_spans[: 0 if analysis.verdict == AF else None]
    return np.vstack([spans[~confident], weak]), False


BRIEF_AF = Kind("brief_af", "brief AF run", "brief AF runs", _brief)
POSSIBLE_AF = Kind("possible_af", "possible AF stretch", "possible AF stretches", _possible, "")
