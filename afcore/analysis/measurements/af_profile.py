"""What guides the treatment of AF: how fast it is, how long it lasts, and when it comes."""

from dataclasses import dataclass

import numpy as np

from afcore.analysis.evidence import EPISODE_S, Evidence
from afcore.analysis.measurements import trends
from afcore.analysis.measurements.measurement import Measurement, Values
from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, optional
from afcore.base.wording import duration_text, rate_text

FAST_BPM, RATE_STEP_BPM = 110, 10
# The shortest episode of each class, in seconds.
LENGTHS_S = {
    "30 s to 6 min": EPISODE_S,
    "6 min to 1 h": 360,
    "1 to 6 h": 3600,
    "6 to 24 h": 21_600,
    "24 h or more": 86_400,
}


@dataclass(frozen=True)
class AFProfile:
    """A rate is filed under the lower end of its ten bpm. Burdens are 0 to 1, or None if unread."""

    mean_rate_bpm: float | None
    over_110_bpm_s: float
    seconds_by_rate: dict[str, float]
    episodes_by_length: dict[str, int]
    burden_by_hour: list[float | None]
    burden_by_day: list[float | None] | None


def rates_in_af(evidence: Evidence) -> Floats:
    """Each beat's running rate (bpm), over the intervals in AF around it; NaN outside AF."""
    rr_s = np.where(evidence.af, evidence.rr_s, np.nan)
    known = np.isfinite(rr_s)
    total_s, count = (trends.sums_around(values) for values in (np.nan_to_num(rr_s), known))
    return np.where(known, 60 * count / total_s.clip(1e-3), np.nan)


def rate_classes(rates_bpm: Floats) -> Floats:
    """The lower end of each rate's class."""
    return np.floor(rates_bpm / RATE_STEP_BPM) * RATE_STEP_BPM


def length_classes(evidence: Evidence) -> Ints:
    """Each episode's place in LENGTHS_S."""
    return np.digitize(arrays.lengths(evidence.episode_spans), list(LENGTHS_S.values())[1:])


def af_profile(evidence: Evidence) -> AFProfile | None:
    """None for a recording without AF."""
    rates_bpm = rates_in_af(evidence)
    known = np.isfinite(rates_bpm)
    if not known.any():
        return None
    rates_bpm, rr_s = rates_bpm[known], evidence.rr_s[known]
    classes, members = np.unique(rate_classes(rates_bpm), return_inverse=True)
    seconds = np.bincount(members, rr_s).round(1).tolist()
    counts = np.bincount(length_classes(evidence), minlength=len(LENGTHS_S)).tolist()
    by_hour, by_day = (
        [optional(share, 4) for share in trends.burdens(evidence, periods)]
        for periods in (trends.hours(evidence), trends.days(evidence))
    )
    return AFProfile(
        mean_rate_bpm=optional(60 / rr_s.mean(), 1),
        over_110_bpm_s=round(float(rr_s[rates_bpm > FAST_BPM].sum()), 1),
        seconds_by_rate={f"{bpm:.0f}": s for bpm, s in zip(classes, seconds, strict=True)},
        episodes_by_length=dict(zip(LENGTHS_S, counts, strict=True)),
        burden_by_hour=by_hour,
        burden_by_day=by_day if evidence.recording.duration_s > trends.DAY_S else None,
    )


def _sentence(values: Values, is_strip: bool) -> str:
    """Empty for a strip, whose rhythm statement already gives the rate."""
    if is_strip:
        return ""
    mean, limit = f"In AF {rate_text(values['mean_rate_bpm'])} on average", rate_text(FAST_BPM)
    if not (fast_s := values["over_110_bpm_s"]):
        return f"{mean}, and never over {limit}"
    share = fast_s / max(sum(values["seconds_by_rate"].values()), fast_s)
    return f"{mean}, over {limit} for {duration_text(fast_s)} ({share:.0%} of the AF)"


AF_PROFILE = Measurement(
    "af_profile",
    af_profile,
    {"mean_rate_bpm": "af_rate_bpm", "over_110_bpm_s": "af_over_110_bpm_s"},
    _sentence,
)
