"""The heart rate and the AF burden over time."""

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.wording import start_of_day_s

RATE_BEATS = 8  # the lowest and highest rates are means over this many intervals
HOUR_S, DAY_S = 3600, 86_400
TREND_REACH_S = 2.0  # at least, on each side of a point


def sums_around(values: np.ndarray) -> Floats:
    """For each beat, the sum of RATE_BEATS values around it."""
    padded = np.pad(values.astype(float), RATE_BEATS // 2)
    return np.convolve(padded, np.ones(RATE_BEATS), "valid")[: len(values)]


def running_rates(evidence: Evidence) -> Floats:
    """The mean rate (bpm) of the RATE_BEATS intervals around each beat; NaN if one is unknown."""
    is_whole = sums_around(np.ones(len(evidence.rr_s))) == RATE_BEATS
    return 60 * RATE_BEATS / np.where(is_whole, sums_around(evidence.rr_s), np.nan)


def _periods(evidence: Evidence, length_s: float) -> Spans:
    recording = evidence.recording
    past_s = (start_of_day_s(recording.start_time) or 0) % length_s
    return (arrays.tile(recording.duration_s + past_s, length_s) - past_s).clip(0)


def hours(evidence: Evidence) -> Spans:
    """The recording cut at each full hour: of the clock if its start is known."""
    return _periods(evidence, HOUR_S)


def days(evidence: Evidence) -> Spans:
    """The recording cut at each midnight if its start is known, and else every 24 h."""
    return _periods(evidence, DAY_S)


def readable_seconds(evidence: Evidence, windows: Spans) -> Floats:
    """Of each window, which is a span of seconds."""
    return arrays.lengths(windows) - arrays.coverage(evidence.quality.unreadable, windows)


def burdens(evidence: Evidence, windows: Spans) -> Floats:
    """AF as a share of each window's readable time; NaN with under a minute, or half, of it."""
    readable_s = readable_seconds(evidence, windows)
    is_judged = readable_s >= np.minimum(60, arrays.lengths(windows) / 2)
    af_s = arrays.coverage(evidence.af_spans, windows)
    return (af_s / np.where(is_judged, readable_s, np.nan)).clip(max=1)


def rate_trend(evidence: Evidence, points: int) -> tuple[Floats, Floats]:
    """Evenly spread times (s), and the mean rate (bpm) around each; NaN where it is unknown."""
    step_s = evidence.recording.duration_s / points
    times_s = (np.arange(points) + 0.5) * step_s
    reach_s = max(TREND_REACH_S, step_s / 2)
    return times_s, evidence.rates_bpm(times_s[:, None] + [-reach_s, reach_s])
