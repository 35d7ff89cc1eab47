"""Heart-like activity without normal beats, such as ventricular flutter or fibrillation."""

from typing import TYPE_CHECKING

import numpy as np

from afcore.analysis.findings.finding import Kind
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.ecg.quality import Cause

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis

SURE_S = 8.0


def _locate(analysis: "Analysis") -> tuple[Spans, Mask]:
    """Smooth waves count only amid a readable ECG: by themselves they are some other signal."""
    faults, none = analysis.quality.by_cause, arrays.as_spans([])
    chaos = faults.get(Cause.UNCLASSIFIED, none)
    smooth = faults.get(Cause.SMOOTH, none) if analysis.af_burden is not None else none
    spans = arrays.merge(np.vstack([chaos, smooth]), gap=5)
    return spans, arrays.coverage(chaos, spans) >= SURE_S


UNCLASSIFIED = Kind(
    "unclassified",
    "stretch like ventricular flutter or fibrillation",
    "stretches like ventricular flutter or fibrillation",
    _locate,
)
