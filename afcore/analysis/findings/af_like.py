"""AF that does not carry the verdict: too brief, or on too weak evidence."""

import numpy as np

from afcore.analysis.evidence import EPISODE_S, Evidence
from afcore.analysis.findings.finding import Kind, Stretches, levels_where
from afcore.analysis.verdict import AF, INCONCLUSIVE, are_firm, verdict_of
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans

CONFIDENT = 0.85  # the mean AF probability of a brief run, in a recording of any length
# A possible run is notable when it is this share of the readable time, or when it reaches one of
# these lengths (s) at that mean probability, as no run in the healthy training days does.
NOTABLE_SHARE = 0.005
NOTABLE_PROBABILITY_BY_LENGTH = {5.0: 0.75, 10.0: 0.6}


def _brief_runs(evidence: Evidence) -> tuple[Spans, Mask]:
    """The runs under 30 s, and which are confident. A lone one may be the verdict itself."""
    spans = evidence.brief_spans
    if verdict_of(evidence) == AF and not len(evidence.episode_spans) and len(spans) == 1:
        spans = spans[:0]
    confirmed = arrays.coverage(evidence.confirmed, spans) > 0.9 * arrays.lengths(spans)
    likely = evidence.af_confidence(spans) >= CONFIDENT
    return spans, confirmed | (likely & are_firm(evidence, spans))


class BriefAF(Kind):
    name, singular = "brief_af", "brief AF"
    is_af_like = True

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        spans, confident = _brief_runs(evidence)
        return spans[confident], True

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(notable=True)


class PossibleAF(Kind):
    name, singular = "possible_af", "possible AF"
    doubt, is_af_like = "", True

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        """Doubtful runs and episodes. Once a verdict of AF stands, those are simply episodes."""
        spans, confident = _brief_runs(evidence)
        if verdict_of(evidence) == AF:
            return spans[~confident], False
        weak = np.vstack([spans[~confident], evidence.episode_spans, evidence.doubted_spans])
        return arrays.merge(weak), False

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        sizeable = found.lengths_s >= min(EPISODE_S, NOTABLE_SHARE * evidence.readable_s)
        confidence, likely = evidence.af_confidence(found.spans), np.zeros(len(found.spans), bool)
        for length_s, probability in NOTABLE_PROBABILITY_BY_LENGTH.items():
            likely |= (found.lengths_s >= length_s) & (confidence >= probability)
        # Many short runs can make the verdict inconclusive, and must then be there to review.
        in_doubt = verdict_of(evidence) == INCONCLUSIVE
        return levels_where(sizeable | likely | in_doubt | evidence.is_strip)
