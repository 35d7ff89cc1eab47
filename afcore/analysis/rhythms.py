"""From each beat's probabilities to the stretches of AF and of flutter."""

from typing import NamedTuple

import numpy as np

from afcore.analysis.evidence import AF_THRESHOLD, EPISODE_S
from afcore.analysis.lead_reading import Reading
from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.base.numerics import running_median
from afcore.ecg.beat_labels import RHYTHMS
from afcore.ecg.detection.intervals import intervals
from afcore.recording import Recording

FLUTTER_THRESHOLD, LEAST_FLUTTER = 0.5, 0.1
AF_SHARE, SURE_FLUTTER = 1 / 3, 0.9
SAME_ATTACK_S = 10.0  # a shorter break does not end an attack of AF or flutter
# The median change from one interval to the next, as a share, over PULSE_BEATS of them.
STEADY, IRREGULAR, PULSE_BEATS = 0.03, 0.15, 15
RACING_S, CLEAR_FLUTTER = 0.48, 0.6  # 125 bpm; and what flutter then needs in one lead
DOUBT = 0.25  # from this probability on, AF is not denied


class Rhythms(NamedTuple):
    """The fields of `Evidence` that tell of AF and flutter."""

    af_probability: Floats
    flutter_probability: Floats
    af_spans: Spans
    flutter_spans: Spans
    af_or_flutter_spans: Spans
    doubted_spans: Spans


def _spans(reading: Reading, chosen: Mask, duration_s: float) -> Spans:
    """Each readable beat speaks for the readable time that is nearer to it than to another."""
    times_s, chosen = reading.times_s[reading.readable], chosen[reading.readable]
    borders = np.r_[0, (times_s[1:] + times_s[:-1]) / 2, duration_s]
    spans = arrays.as_spans(borders[arrays.runs(chosen)])
    return arrays.subtract(spans, reading.quality.unreadable)


def _mixed_spans(times_s: Floats, af: Floats, either: Floats) -> Spans:
    """Each 30 s that is AF or flutter throughout, and AF for a good part of the evidence."""
    rows = np.column_stack([np.arange(len(af)), np.searchsorted(times_s, times_s + EPISODE_S) + 1])
    rows = rows[rows[:, 1] <= len(af)]

    def sums(values: np.ndarray) -> Floats:
        return arrays.lengths(np.r_[0, np.cumsum(values, dtype=float)][rows])

    is_mixed = (sums(either <= FLUTTER_THRESHOLD) == 0) & (sums(af) >= AF_SHARE * sums(either))
    return arrays.merge(times_s[rows[is_mixed] - [0, 1]])


def _in_attack_of_af(reading: Reading) -> Mask:
    """The beats of an attack of AF or flutter that is partly AF for 30 s.

    The two turn into each other, and one lead often cannot tell them apart. Counted apart, they
    would cut a long episode into pieces that are each too short for a verdict.
    """
    af, flutter, _ = reading.chances[:, RHYTHMS].T
    times_s, is_either = reading.times_s, af + flutter > FLUTTER_THRESHOLD
    spans = arrays.merge(times_s[arrays.runs(is_either) - [0, 1]] + [0, 1e-3], gap=SAME_ATTACK_S)
    spans = spans[arrays.coverage(_mixed_spans(times_s, af, af + flutter), spans) > 0]
    return arrays.contains(spans, times_s)


def _pulse(reading: Reading) -> tuple[Floats, Floats]:
    """Around each beat, the usual interval (s) and its usual change from one to the next."""
    rr_s = intervals(reading.times_s, reading.quality.unreadable)
    steps = np.abs(np.diff(np.log(rr_s), prepend=np.nan))
    if not len(known := np.flatnonzero(np.isfinite(steps))):
        return np.ones(len(rr_s)), np.zeros(len(rr_s))
    nearest = arrays.nearest(reading.times_s[known], reading.times_s)
    usual_s, change = (running_median(v[known], PULSE_BEATS)[nearest] for v in (rr_s, steps))
    return usual_s, change


def _close_call(reading: Reading, is_af: Mask, is_doubted: Mask, duration_s: float) -> Spans:
    """The doubted time, if with the AF it is most of the recording. Less is everyday noise."""
    is_most = np.sum((is_af | is_doubted) & reading.readable) > reading.readable.sum() / 2
    return _spans(reading, is_doubted & ~is_af & is_most, duration_s)


def _without_racing(
    af: Floats, flutter: Floats, is_racing: Mask, clear: float
) -> tuple[Floats, Floats]:
    """A steady, fast pulse is never AF. It is a tachycardia, unless flutter is above `clear`."""
    clear_flutter = np.where(af + flutter > clear, af + flutter, 0)
    return np.where(is_racing, 0, af), np.where(is_racing, clear_flutter, flutter)


def rhythms_of(reading: Reading, recording: Recording) -> Rhythms:
    """Where a reading's beats are in AF, where in flutter, and where AF cannot be denied."""
    duration_s, (usual_s, change) = recording.duration_s, _pulse(reading)
    is_uneven, is_irregular = change > STEADY, change > IRREGULAR
    af, flutter, _ = reading.chances[:, RHYTHMS].T
    is_one_lead = len(recording.leads) <= 1
    clear = CLEAR_FLUTTER if is_one_lead else FLUTTER_THRESHOLD
    af, flutter = _without_racing(af, flutter, ~is_uneven & (usual_s < RACING_S), clear)
    either, is_unsure = af + flutter, flutter < SURE_FLUTTER
    # One lead cannot tell flutter waves from coarse AF, so there an irregular pulse decides.
    is_rather_af = (is_irregular & is_one_lead) | (is_uneven & _in_attack_of_af(reading))
    joined = is_rather_af & is_unsure & (either > FLUTTER_THRESHOLD)
    unsure_spans = _spans(reading, joined & (af <= AF_THRESHOLD), duration_s)
    af, flutter = np.where(joined, either.clip(max=1), af), flutter * ~joined
    is_af = af > AF_THRESHOLD
    # Where the two share the evidence, it is still one of them.
    is_flutter = ~is_af & (either > FLUTTER_THRESHOLD) & (flutter > LEAST_FLUTTER)
    is_doubted = (is_uneven & (af > DOUBT)) | (is_irregular & is_unsure & (either > DOUBT))
    af_spans, flutter_spans = (_spans(reading, beats, duration_s) for beats in (is_af, is_flutter))
    doubted = _close_call(reading, is_af, is_doubted, duration_s)
    return Rhythms(af, flutter, af_spans, flutter_spans, unsure_spans, doubted)
