"""Where the P wave, the QRS and the T wave begin and end, in a sample of a recording's beats."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.numerics import expit
from afcore.ecg import filtering, signal_unet
from afcore.ecg.detection.beats import worker_count
from afcore.ecg.detection.stretch import read_stretch
from afcore.ecg.morphology import beat_shapes
from afcore.ecg.signal_unet import Wave
from afcore.recording import Signal

P_ONSET, QRS_ONSET, QRS_END, T_END = LIMITS = ("P onset", "QRS onset", "QRS end", "T end")
WINDOWS, WINDOW_S, MARGIN_S = 16, 12.0, 3.0
MOST_LEADS = 3
SLOWEST_FS = 95.0  # below it, a sample lasts longer than the differences that matter
LONGEST_PR_S, LONGEST_QT_S = 0.5, 0.8
AROUND_QRS_S = 0.04  # how far outside its QRS a beat's mark may lie
VISIBLE = 0.015  # the least height of a P or T wave, as a share of the QRS
EDGE_S = 0.05  # a wave that comes this near to an end of the signal may be cut off
# The QRS by its slopes. The numbers were chosen on the training patients of rdb and ludb.
SHARP_FS = 200.0
SLOPE_SMOOTHING_S, SLOPE_REACH_S = 0.004, 0.025  # the latter from the network's limits
STEEP = 0.04  # of the steepest slope
SLOPE_LAG_S = 0.0045  # how much later the slopes put both limits than the network does
SLOPE_WEIGHT = 0.6  # beside the network's
QRS_LIMITS = slice(LIMITS.index(QRS_ONSET), LIMITS.index(QRS_END) + 1)


@dataclass(frozen=True, eq=False)
class Delineation:
    """`limits_s` has a column for each of LIMITS: seconds from the beat, or NaN if not seen."""

    times_s: Floats
    limits_s: Floats


def _spans_above_half(chance: Floats) -> Spans:
    """The fractional samples at which a probability rises above one half, and falls again."""
    padded = np.pad(chance, 1)
    edges = arrays.runs(chance > 0.5)
    before, after = padded[edges], padded[edges + 1]
    return edges - 1 + (0.5 - before) / (after - before)


def _visible(spans: Spans, waves: Floats) -> Spans:
    """The spans in which some lead moves. The network also marks where a flat wave should be."""
    rows = np.ceil(spans).astype(int).clip(0).tolist()
    heights = [np.ptp(waves[:, start : stop + 1], axis=1).max() for start, stop in rows]
    return spans[np.array(heights) >= VISIBLE]


def _limits_of(beat_s: float, p_waves: Spans, complexes: Spans, t_waves: Spans) -> list[float]:
    """The times of LIMITS for one beat, given the spans (s) of all waves around it."""
    near = complexes + [-AROUND_QRS_S, AROUND_QRS_S]
    own = complexes[(near[:, 0] <= beat_s) & (beat_s <= near[:, 1])]
    if len(own) != 1:
        return [np.nan] * len(LIMITS)
    onset_s, end_s = own[0]
    earliest_s = complexes[complexes[:, 1] < onset_s, 1].max(initial=onset_s - LONGEST_PR_S)
    latest_s = complexes[complexes[:, 0] > end_s, 0].min(initial=onset_s + LONGEST_QT_S)
    p_onsets_s = p_waves[(p_waves[:, 0] > earliest_s) & (p_waves[:, 0] < onset_s), 0]
    t_ends_s = t_waves[(t_waves[:, 1] > end_s) & (t_waves[:, 1] < latest_s), 1]
    return [max(p_onsets_s, default=np.nan), onset_s, end_s, min(t_ends_s, default=np.nan)]


def _delineate_window(leads: Sequence[Signal], times_s: Floats) -> Floats:
    """The leads' logits are averaged, each by how clean it is."""
    stretches = [read_stretch(s, times_s[0] - MARGIN_S, times_s[-1] + MARGIN_S) for s in leads]
    first = stretches[0]
    grid_s = first.start_s + np.arange(len(first.wave)) / first.fs
    waves = np.array(
        [
            np.interp(s.positions(grid_s), np.arange(len(s.wave)), filtering.normalise(s.wave))
            for s in stretches
        ]
    )
    scans = [signal_unet.scan(wave) for wave in waves]
    weights = [(1 - scan.noise.mean()) ** 2 * (scan.heat.max() > 0.5) + 1e-6 for scan in scans]
    chances = expit(np.average([scan.waves for scan in scans], axis=0, weights=weights))
    p_waves, complexes, t_waves = (
        _spans_above_half(chances[:, wave]) for wave in (Wave.P, Wave.QRS, Wave.T)
    )
    spans = (_visible(p_waves, waves), complexes, _visible(t_waves, waves))
    spans_s = [first.start_s + of_wave / first.fs for of_wave in spans]
    limits_s = np.array([_limits_of(beat_s, *spans_s) for beat_s in times_s])
    is_whole = (limits_s > grid_s[0] + EDGE_S) & (limits_s < grid_s[-1] - EDGE_S)
    return np.where(is_whole, limits_s, np.nan) - times_s[:, None]


def _qrs_shift_s(leads: Sequence[Signal], times_s: Floats, qrs_s: Floats) -> Floats:
    """How far the QRS limits `qrs_s` lie from where the average beat begins and ends to move.

    The network sees a smoothed signal, and draws narrow and wide complexes towards a usual width.
    """
    offsets_s, none = beat_shapes.grid_s(0.2, 0.2), np.zeros(2)
    beats = [beat_shapes.read_shapes(s, times_s, offsets_s) for s in leads if s.fs >= SHARP_FS]
    averages = np.array([rows.mean(axis=0) for rows in beats if len(rows)])
    near = (offsets_s > qrs_s[0] - SLOPE_REACH_S) & (offsets_s < qrs_s[1] + SLOPE_REACH_S)
    if not len(averages) or near.all() or not near.any():
        return none
    slopes = np.gradient(beat_shapes.smoothed(averages, SLOPE_SMOOTHING_S), axis=1)
    speed = np.sqrt(np.sum(slopes**2, axis=0))
    floor, top = np.median(speed[~near]), speed[near].max()
    if floor >= 2 * STEEP * top:  # noise or hum would pass for the QRS
        return none
    shift_s = offsets_s[near & (speed > floor + STEEP * (top - floor))][[0, -1]] - qrs_s
    is_spike = np.abs(shift_s).max() > 2 * SLOPE_REACH_S  # a pacemaker's, beside which all is flat
    return none if is_spike else shift_s - SLOPE_LAG_S


def _with_sharper_qrs(leads: Sequence[Signal], times_s: Floats, limits_s: Floats) -> Floats:
    seen = np.isfinite(limits_s[:, QRS_LIMITS]).all(axis=1)
    if seen.any():
        qrs_s = np.median(limits_s[seen, QRS_LIMITS], axis=0)
        limits_s[:, QRS_LIMITS] += SLOPE_WEIGHT * _qrs_shift_s(leads, times_s[seen], qrs_s)
    return limits_s


def delineate(leads: Sequence[Signal], times_s: Floats) -> Delineation:
    """The limits of those of these beats that lie in WINDOWS windows, spread evenly over them."""
    leads = [lead for lead in leads if lead.fs >= SLOWEST_FS][:MOST_LEADS]
    if not leads or not len(times_s):
        return Delineation(np.empty(0), np.empty((0, len(LIMITS))))
    windows = (times_s - times_s[0]) // WINDOW_S
    chosen = np.unique(windows[np.linspace(0, len(times_s) - 1, WINDOWS).astype(int)])
    groups = [times_s[slice(*np.searchsorted(windows, [at, at + 1]))] for at in chosen]

    def limits_in(group_s: Floats) -> Floats:
        return _with_sharper_qrs(leads, group_s, _delineate_window(leads, group_s))

    with ThreadPoolExecutor(worker_count()) as pool:
        limits_s = list(pool.map(limits_in, groups))
    return Delineation(np.concatenate(groups), np.vstack(limits_s))
