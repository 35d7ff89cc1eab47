"""Ask the AF detector again, around the beats that a reader has added, removed or relabelled."""

from dataclasses import replace

import numpy as np

from afcore.analysis.lead_reading import STRIP_S, Reading, judge_beats
from afcore.analysis.result import Analysis
from afcore.analysis.rhythms import rhythms_of
from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.base.numerics import expit, logit
from afcore.detectors import load_detector
from afcore.ecg.beat_labels import ATRIAL, RHYTHMS, VENTRICULAR, Chance
from afcore.ecg.detection.beats import Beats
from afcore.ecg.detection.stretch import describe_beats
from afcore.ecg.leads import MIN_FS, MOST_READ

REACH_S, CONTEXT_S = 30.0, 120.0  # from a change: what is judged again, and what is seen for that
LONG_LEADS = 2
FEWEST_INTERVALS = 6


def _sinus_intervals_s(analysis: Analysis) -> Floats:
    """A beat that the reader calls ectopic explains the intervals on both its sides."""
    if analysis.relabelled is None or analysis.origins is None:
        return analysis.rr_s
    ectopic = analysis.relabelled & np.isin(analysis.origins, [ATRIAL, VENTRICULAR])
    return np.where(ectopic | np.r_[False, ectopic[:-1]], np.nan, analysis.rr_s)


def _rhythm_chances(analysis: Analysis, rows: Mask, rr_s: Floats) -> Floats:
    """The columns of RHYTHMS for some beats. Each lead has a say where it is clean."""
    method, times_s = load_detector(analysis.detector), analysis.beat_times_s[rows]
    leads = [lead for lead in analysis.recording.leads if lead.fs >= MIN_FS]
    if not leads:
        beats = replace(Beats.from_times(times_s), rr_s=rr_s[rows])
        return judge_beats(method, beats, analysis.quality, None).chances[:, RHYTHMS]
    logits, weights = [], []
    for lead in leads[: MOST_READ if analysis.recording.duration_s <= STRIP_S else LONG_LEADS]:
        beats = describe_beats(lead, times_s, rr_s[rows])
        chances = judge_beats(method, beats, analysis.quality, lead).chances[:, RHYTHMS]
        logits.append(logit(chances.clip(1e-4, 1 - 1e-4)))
        weights.append((1.001 - beats.noise[:, None]) ** 4)
    return expit(np.sum(np.multiply(logits, weights), axis=0) / np.sum(weights, axis=0))


def _around(analysis: Analysis, reach_s: float) -> Spans:
    spans = arrays.merge(analysis.changed_s[:, None] + [-reach_s, reach_s])
    return spans.clip(0, analysis.recording.duration_s)


def _spliced(old: Spans, new: Spans, windows: Spans) -> Spans:
    return arrays.merge(np.vstack([arrays.subtract(old, windows), arrays.intersect(new, windows)]))


def judged_again(analysis: Analysis) -> Analysis:
    """With AF and flutter as the detector now sees them, wherever beats have changed."""
    times_s, windows = analysis.beat_times_s, _around(analysis, REACH_S)
    rr_s, seen = (
        _sinus_intervals_s(analysis),
        arrays.contains(_around(analysis, CONTEXT_S), times_s),
    )
    judged = replace(analysis, changed_s=np.empty(0))
    is_ready = analysis.af_burden is not None and analysis.flutter_probability is not None
    if not is_ready or np.isfinite(rr_s[seen]).sum() < FEWEST_INTERVALS:
        return judged
    chances = np.zeros((len(times_s), len(Chance)))
    chances[:, Chance.AF] = analysis.af_probability
    chances[:, Chance.FLUTTER] = analysis.flutter_probability
    inside = arrays.contains(windows, times_s)
    chances[inside, RHYTHMS] = _rhythm_chances(analysis, seen, rr_s)[inside[seen]]
    reading = Reading(times_s, chances, None, analysis.quality)
    new = rhythms_of(reading, analysis.recording)
    return replace(
        judged,
        af_probability=np.where(inside, new.af_probability, chances[:, Chance.AF]),
        flutter_probability=np.where(inside, new.flutter_probability, chances[:, Chance.FLUTTER]),
        af_spans=_spliced(analysis.af_spans, new.af_spans, windows),
        doubted_spans=_spliced(analysis.doubted_spans, new.doubted_spans, windows),
        flutter_spans=_spliced(analysis.flutter_spans, new.flutter_spans, windows),
    )
