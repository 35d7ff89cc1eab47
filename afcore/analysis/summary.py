"""The figures of a Holter report, derived from an analysis."""

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.base.wording import UNKNOWN, duration_text, percent_text, rate_text

RATE_BEATS = 8  # the lowest and highest rates are means over this many intervals


def rate_extremes(analysis: Analysis) -> list[tuple[float, float]]:
    """The lowest and the highest rate, each as (bpm, time in s); empty when unknown."""
    if analysis.heart_rate_bpm is None or len(analysis.rr_s) <= RATE_BEATS:
        return []
    rates = 60 * RATE_BEATS / np.convolve(analysis.rr_s, np.ones(RATE_BEATS), "valid")
    if np.isnan(rates).all():
        return []
    places = (np.nanargmin(rates), np.nanargmax(rates))
    return [(float(rates[at]), float(analysis.beat_times_s[at + RATE_BEATS // 2])) for at in places]


def burden_by_hour(analysis: Analysis) -> Floats:
    """AF as a share of each hour's readable time; NaN for an hour with under a minute of it."""
    hours = arrays.tile(analysis.recording.duration_s, 3600)
    readable_s = arrays.lengths(hours) - arrays.coverage(analysis.quality.unreadable, hours)
    return arrays.coverage(analysis.af_spans, hours) / np.where(
        readable_s >= 60, readable_s, np.nan
    )


def key_figures(analysis: Analysis) -> dict[str, str]:
    lengths_s, extremes = arrays.lengths(analysis.episode_spans), rate_extremes(analysis)
    judged = analysis.af_burden is not None
    return {
        "AF burden": percent_text(analysis.af_burden),
        "Episodes": str(len(lengths_s)) if judged else UNKNOWN,
        "Longest episode": duration_text(lengths_s.max()) if len(lengths_s) else UNKNOWN,
        "Heart rate": rate_text(analysis.heart_rate_bpm),
        "Lowest to highest": "–".join(f"{bpm:.0f}" for bpm, _ in extremes) + " bpm"
        if extremes
        else UNKNOWN,
        "Pauses ≥ 3 s": str(sum(f.kind == "pause" for f in analysis.findings))
        if judged
        else UNKNOWN,
        "Readable": percent_text(analysis.readable_fraction, 0),
    }
