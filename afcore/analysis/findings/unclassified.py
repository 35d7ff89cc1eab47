"""Heart-like activity without normal beats: fast VT, ventricular flutter or fibrillation."""

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import Kind, Stretches, levels_where
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.ecg.readability.quality import Cause

SURE_S = 8.0
JOINED_S = 5.0  # a lull this short does not end a stretch


class Unclassified(Kind):
    name = "unclassified"
    singular = "VT, ventricular flutter or fibrillation"
    wfdb_rhythm, has_rate = "VFL", False

    def locate(self, evidence: Evidence) -> tuple[Spans, Mask]:
        """Its stretches. Smooth waves count only amid a readable ECG; alone they are no ECG."""
        waves = evidence.quality.spans_of(Cause.UNCLASSIFIED)
        smooth = (
            waves[:0] if evidence.af_burden is None else evidence.quality.spans_of(Cause.SMOOTH)
        )
        spans = arrays.merge(np.vstack([waves, smooth]), gap=JOINED_S)
        return spans, arrays.coverage(waves, spans) >= SURE_S

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(notable=True, urgent=found.certain)
