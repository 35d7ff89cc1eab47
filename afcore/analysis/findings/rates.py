"""Heart rates that stay outside the usual limits."""

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import Finding, Kind, Stretches, levels_where
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.base.numerics import running_median
from afcore.base.wording import duration_text, rate_text
from afcore.ecg.readability.quality import PAUSE_S

SLOW_BPM, FAST_BPM = 42, 125
RESTING_BPM = (50, 100)  # a strip whose mean rate lies outside gets a minor finding
SLOW_S, FAST_S = 8.0, 15.0  # how long it must last; in a short strip, most of the strip
MOST = 0.7  # of the readable time
MEDIAN_OF = 5  # intervals, so that one pause or one early beat changes nothing
NOTABLY_SLOW_BPM, NOTABLY_SLOW_S = 40, 30.0
NEVER_MINOR_BPM = 30
LIKE_SVT_BPM, BEYOND_EXERCISE_BPM = 150, 200
ONSET_S, ABRUPT = 5.0, 1.4  # the rate just after an onset, as a multiple of that just before


def _sustained(evidence: Evidence, low_bpm: float, high_bpm: float, least_s: float) -> Spans:
    """The stretches (s) in which the rate stays between two limits for `least_s`."""
    # In beat times alone, a long interval is nearly always a dropout.
    known = evidence.rr_s < (np.inf if evidence.has_waveform else PAUSE_S)
    if evidence.af_burden is None or known.sum() < 3:
        return arrays.as_spans([])
    rr_s, ends_s = evidence.rr_s[known], evidence.beat_times_s[known]
    bpm = 60 / running_median(rr_s, MEDIAN_OF)
    within = (bpm > low_bpm) & (bpm < high_bpm)
    # The rate may dip back over the limit for a moment, but the mean must lie beyond it.
    spans = arrays.merge(np.column_stack([ends_s - rr_s, ends_s])[within], gap=3)
    mean_bpm = evidence.rates_bpm(spans + 1e-6)
    lasting = arrays.lengths(spans) >= min(least_s, MOST * evidence.readable_s)
    return spans[lasting & (mean_bpm > low_bpm) & (mean_bpm < high_bpm)]


def _or_whole_strip(evidence: Evidence, spans: Spans, low_bpm: float, high_bpm: float) -> Spans:
    """`spans`; or without any, all of a strip whose mean rate lies between two limits."""
    if (
        len(spans)
        or not evidence.is_strip
        or not low_bpm < (evidence.heart_rate_bpm or 0) < high_bpm
    ):
        return spans
    return arrays.as_spans([0, evidence.recording.duration_s])


def _start_abruptly(evidence: Evidence, spans: Spans) -> Mask:
    """Which stretches begin with a jump in rate, as SVT does and exercise does not."""
    onsets_s = spans[:, :1]
    before_bpm = evidence.rates_bpm(onsets_s + [-ONSET_S, 0])
    return evidence.rates_bpm(onsets_s + [0, ONSET_S] + 1e-6) >= ABRUPT * before_bpm


class Rate(Kind):
    def size(self, evidence: Evidence, finding: Finding) -> str:
        return f"of {rate_text(finding.heart_rate_bpm)} for {duration_text(finding.length_s)}"


class Slow(Rate):
    name, singular, superlative = "slow", "bradycardia", "slowest"

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        spans = _sustained(evidence, 0, SLOW_BPM, SLOW_S)
        return _or_whole_strip(evidence, spans, 0, RESTING_BPM[0]), True

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        slower = _sustained(evidence, 0, NOTABLY_SLOW_BPM, NOTABLY_SLOW_S)
        in_a_strip = evidence.is_strip & (found.rates_bpm < SLOW_BPM)
        is_lasting = arrays.coverage(slower, found.spans) > 0
        return levels_where(is_lasting | in_a_strip | (found.rates_bpm < NEVER_MINOR_BPM))

    def severity(self, finding: Finding) -> float:
        return -(finding.heart_rate_bpm or SLOW_BPM)


class Fast(Rate):
    name, singular, superlative = "fast", "tachycardia", "fastest"
    renamings = ("flutter",)

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        spans = _sustained(evidence, FAST_BPM, np.inf, FAST_S)
        return _or_whole_strip(evidence, spans, RESTING_BPM[1], np.inf), True

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        """Minor where it looks like exercise. A strip shows no gradual onset to prove that."""
        throughout = found.lengths_s >= MOST * evidence.readable_s
        unexplained = _start_abruptly(evidence, found.spans) | throughout
        like_svt = (found.rates_bpm >= LIKE_SVT_BPM) & unexplained
        too_fast = found.rates_bpm >= BEYOND_EXERCISE_BPM
        in_a_strip = evidence.is_strip & (found.rates_bpm > FAST_BPM)
        return levels_where(like_svt | too_fast | in_a_strip)

    def severity(self, finding: Finding) -> float:
        return finding.heart_rate_bpm or FAST_BPM
