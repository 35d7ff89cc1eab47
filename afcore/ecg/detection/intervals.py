"""The intervals between beats, and which of them can be trusted."""

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.numerics import running_median
from afcore.ecg.readability.quality import SHORT_HOLE_S

ROOM_FOR_A_BEAT = 1.6  # times the usual interval


def between(times_s: Floats) -> Spans:
    """From the beat before to each beat; the first is empty."""
    return np.column_stack([np.r_[times_s[:1], times_s[:-1]], times_s])


def intervals(times_s: Floats, gaps: Spans) -> Floats:
    """The interval (s) before each beat; NaN where one of `gaps` could hide another beat."""
    rr_s, lost_s = np.diff(times_s, prepend=np.nan), arrays.coverage(gaps, between(times_s))
    if not lost_s.any():
        return rr_s
    usual_s = running_median(np.nan_to_num(rr_s), 15)
    harmless = (lost_s <= SHORT_HOLE_S) & (rr_s < ROOM_FOR_A_BEAT * usual_s)
    return np.where((lost_s < 1e-6) | harmless, rr_s, np.nan)
