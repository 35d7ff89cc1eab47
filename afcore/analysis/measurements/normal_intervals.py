"""The normal-to-normal (NN) intervals: between sinus beats, without a detector's errors."""

from dataclasses import dataclass

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.base.arrays import Floats, Mask
from afcore.base.numerics import running_max, running_mean, running_median
from afcore.ecg.beat_labels import NORMAL

USUAL_BEATS, SPREAD_BEATS = 11, 61
# Sizes are logarithms of the ratio of two intervals. Each limit is the larger of a fixed size and
# a multiple of the person's usual step, so that marked sinus arrhythmia is left alone.
SPLIT_BELOW, SPLIT_FITS = -0.33, 0.3  # a part of a split interval; and the parts together
FAR, FAR_STEPS, TWICE = 0.35, 7.0, 0.55
SUDDEN, SUDDEN_STEPS = 0.22, 3.8  # a step that is taken back at once
CALM_STEPS = 3.5  # in sinus rhythm, the usual step is less than this many calm ones
LEAP, LEAP_STEPS = 0.2, 5.0  # beside the usual step of the whole recording
NOISY_SHARE, NOISY_AMONG = 0.3, 15  # of the intervals leap: then the rest are no better


@dataclass(frozen=True, eq=False)
class NormalIntervals:
    """One row a beat, after false beats were taken out. `nn_s` is NaN where it is no NN."""

    times_s: Floats
    nn_s: Floats
    corrected: int  # extra beats that were removed, and intervals that hide a missed beat
    odd_share: float = 0.0  # of the intervals between sinus beats, that were left out


def _usual_s(rr_s: Floats) -> Floats:
    known = np.isfinite(rr_s)
    rows = np.flatnonzero(known)
    return np.interp(np.arange(len(rr_s)), rows, running_median(rr_s[known], USUAL_BEATS))


def _extra_beats(rr_s: Floats) -> Mask:
    """The beats that cut one ordinary interval in two."""
    usual_s, next_s = _usual_s(rr_s), np.r_[rr_s[1:], np.nan]
    is_short = np.log(np.minimum(rr_s, next_s) / usual_s) < SPLIT_BELOW
    joined = np.log((rr_s + next_s) / usual_s)
    misfit = np.where(is_short & (np.abs(joined) < SPLIT_FITS), joined, np.inf)
    # A short part also fits onto its other neighbour. The right partner is the shorter one.
    before, after = np.r_[np.inf, misfit[:-1]], np.r_[misfit[1:], np.inf]
    return (misfit < before) & (misfit <= after)


def _steps(rr_s: Floats) -> Floats:
    return np.diff(np.log(rr_s), prepend=np.nan)


def _usual_step(steps: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(steps))
    if not len(known):
        return np.zeros(len(steps))
    medians = running_median(np.abs(steps[known]), SPREAD_BEATS)
    return np.interp(np.arange(len(steps)), known, medians)


def _errors(rr_s: Floats) -> tuple[Mask, Mask]:
    """The intervals that are far too long; and the others that no sinus node would give."""
    size, steps = np.log(rr_s / _usual_s(rr_s)), _steps(rr_s)
    usual_step, next_steps = _usual_step(steps), np.r_[steps[1:], np.nan]
    far = np.clip(FAR_STEPS * usual_step, FAR, TWICE)
    # Frequent early beats make most steps large, but leave a calm one in nearly every three.
    calm_step = _usual_step(-running_max(-np.abs(steps), 3))
    sudden = np.maximum(SUDDEN_STEPS * np.minimum(usual_step, CALM_STEPS * calm_step), SUDDEN)
    is_early = (steps < -sudden / 2) & (next_steps > sudden) & (size < -sudden / 2)
    is_spike = (steps > sudden) & (next_steps < -sudden) & (size > sudden / 2)
    after_early = np.r_[False, is_early[:-1]]
    return size > far, (size < -far) | is_early | after_early | is_spike


def _in_noise(rr_s: Floats) -> Mask:
    """The stretches in which the intervals keep leaping. There, small errors pass for normal."""
    steps = np.abs(_steps(rr_s))
    if not np.isfinite(steps).any():
        return np.zeros(len(rr_s), bool)
    leaps = steps > max(LEAP, LEAP_STEPS * np.nanmedian(steps))
    return running_max(running_mean(leaps * 1.0, NOISY_AMONG), NOISY_AMONG) > NOISY_SHARE


def _sinus_beats(evidence: Evidence) -> Mask:
    """Without a waveform the model's labels only tell of timing, so only a reader's count."""
    is_normal = evidence.shown_labels == NORMAL
    if not evidence.has_waveform:
        is_normal |= True if evidence.relabelled is None else ~evidence.relabelled
    return is_normal & evidence.readable & ~evidence.disordered


def normal_intervals(evidence: Evidence) -> NormalIntervals:
    """An extra beat is taken out. Nothing is made up for a missed one: its interval is left out."""
    times_s, is_sinus = evidence.beat_times_s, _sinus_beats(evidence)
    rr_s = np.where(is_sinus & np.r_[False, is_sinus][:-1], evidence.rr_s, np.nan)
    rr_s[rr_s <= 0] = 1e-3  # one beat that is listed twice
    if not np.isfinite(rr_s).any():
        return NormalIntervals(times_s, rr_s, 0)
    extra = _extra_beats(rr_s)
    rr_s[1:][extra[:-1]] += rr_s[extra]
    times_s, rr_s = times_s[~extra], rr_s[~extra]
    missed, odd = _errors(rr_s)
    odd |= _in_noise(np.where(missed, np.nan, rr_s))
    corrected = int(extra.sum() + missed.sum())
    left_out = (missed | odd) & np.isfinite(rr_s)
    odd_share = float(left_out.sum() / np.isfinite(rr_s).sum())
    return NormalIntervals(times_s, np.where(left_out, np.nan, rr_s), corrected, odd_share)
