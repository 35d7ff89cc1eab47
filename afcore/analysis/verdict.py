"""The verdict rules. They are about AF alone; everything else is a finding."""

import numpy as np

from afcore.analysis.evidence import EPISODE_S, MIN_READABLE_S, Evidence
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans

AF, NO_AF, INCONCLUSIVE = "af", "no_af", "inconclusive"
MIN_READABLE_SHARE = 1 / 3
BRIEF_SHARE = 0.05  # of readable time; this much AF in brief runs is never "no_af"
SEGMENT_SHARE = 1 / 6  # the same for one segment, into which an episode's end may spill
FIRMNESS = 0.275  # chosen with benchmarks/firmness.py


def firm_probability(searched_s: float, firmness: float = FIRMNESS) -> float:
    """The mean AF probability that a stretch needs: each 30 s searched is a chance to be wrong."""
    odds = max(1.0, searched_s / EPISODE_S) ** firmness
    return odds / (1 + odds)


def are_firm(evidence: Evidence, spans: Spans) -> Mask:
    """Which stretches of AF are likely enough for the length searched, or confirmed by a person."""
    af_s = arrays.coverage(evidence.af_spans, spans)
    confirmed_s = arrays.coverage(arrays.intersect(evidence.confirmed, evidence.af_spans), spans)
    confirmed = confirmed_s >= np.minimum(0.9 * af_s, EPISODE_S)
    return confirmed | (evidence.af_confidence(spans) >= firm_probability(evidence.readable_s))


def verdict_of(evidence: Evidence) -> str:
    """One of AF, NO_AF and INCONCLUSIVE."""
    readable_s, duration_s = evidence.readable_s, evidence.recording.duration_s
    if readable_s < MIN_READABLE_S:
        return INCONCLUSIVE
    whole = [[0, duration_s + 1]] if evidence.af_s >= readable_s / 2 else []
    if are_firm(evidence, np.vstack([evidence.episode_spans, arrays.as_spans(whole)])).any():
        return AF
    if len(evidence.episode_spans) or evidence.af_like_s >= BRIEF_SHARE * readable_s:
        return INCONCLUSIVE
    return INCONCLUSIVE if readable_s < MIN_READABLE_SHARE * duration_s else NO_AF


def segment_verdict(
    duration_s: float, readable_s: float, af_s: float, is_firm: bool, doubted_s: float = 0
) -> str:
    """The verdict on one segment, from its own seconds of readable signal and of AF."""
    if readable_s < MIN_READABLE_S:
        return INCONCLUSIVE
    if af_s >= readable_s / 2 and is_firm:
        return AF
    is_af_like = af_s + doubted_s >= SEGMENT_SHARE * readable_s
    return INCONCLUSIVE if is_af_like or readable_s < MIN_READABLE_SHARE * duration_s else NO_AF
