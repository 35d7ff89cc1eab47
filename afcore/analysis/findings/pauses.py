"""Intervals of 3 s or more, on signal that would have shown a beat."""

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import URGENT, Finding, Kind, Stretches, levels_where
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.base.wording import duration_text
from afcore.ecg.detection.intervals import between
from afcore.ecg.readability.quality import ASYSTOLE_S, LONGEST_PAUSE_S, PAUSE_S, Cause

AROUND_S = 8.0  # of rhythm on each side, which tells whether a pause ends AF
MOSTLY = 0.7


def _end_af(evidence: Evidence, pauses: Spans) -> Mask:
    """Which pauses have AF or flutter before them, and another readable rhythm after them."""
    before, after = pauses[:, :1] + [-AROUND_S, 0], pauses[:, 1:] + [0, AROUND_S]
    after = after.clip(max=evidence.recording.duration_s)
    disorder = arrays.merge(np.vstack([evidence.af_spans, evidence.flutter_spans]))
    not_sinus = arrays.merge(np.vstack([disorder, evidence.quality.unreadable]))
    converted_s = arrays.lengths(after) - arrays.coverage(not_sinus, after)
    return np.minimum(arrays.coverage(disorder, before), converted_s) >= MOSTLY * AROUND_S


class Pause(Kind):
    name, singular = "pause", "pause"
    doubt = "unconfirmed"
    has_rate = False

    def locate(self, evidence: Evidence) -> tuple[Spans, Mask]:
        """The long intervals, and a silence that lasts to the end.

        Without a waveform a dropout looks the same, and so does a loose electrode in a long pause.
        """
        closed = between(evidence.beat_times_s)[evidence.rr_s >= PAUSE_S - 1e-9]
        certain = (arrays.lengths(closed) <= LONGEST_PAUSE_S) & evidence.has_waveform
        unended = evidence.quality.spans_of(Cause.SILENT)
        unended = unended[arrays.lengths(unended) >= PAUSE_S]
        return np.vstack([closed, unended]), np.r_[certain, np.zeros(len(unended), bool)]

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        """In beat times alone, a long interval is nearly always a dropout, unless it ends AF."""
        if not evidence.has_waveform:
            return levels_where(notable=_end_af(evidence, found.spans))
        return levels_where(notable=True, urgent=found.lengths_s >= ASYSTOLE_S - 1e-9)

    def noun(self, evidence: Evidence, finding: Finding) -> str:
        is_unended = arrays.contains(evidence.quality.spans_of(Cause.SILENT), finding.end_s - 0.01)
        if is_unended and finding.level == URGENT:
            return "asystole"
        span = arrays.as_spans([finding.start_s, finding.end_s])
        return "conversion pause" if _end_af(evidence, span)[0] else self.singular

    def size(self, evidence: Evidence, finding: Finding) -> str:
        return f"of {duration_text(finding.length_s)}"
