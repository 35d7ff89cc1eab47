"""`dash` (Dash et al., 2009): three thresholds on 128 RR intervals, after an ectopic filter.

It is a rule, so its probability is 0 or 1.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import uniform_filter1d

from afcore.base.arrays import Floats, Mask, nearest
from afcore.detectors.windows import pan_tompkins_beats
from afcore.ecg.detection.beats import Beats
from afcore.recording import Signal

NAME = "dash"
NEEDS_WAVEFORM = False
NETWORKS = ()
INTERVALS, FEWEST_INTERVALS, BINS = 128, 8, 16
RMSSD_SHARE, TURNING_RANGE, ENTROPY = 0.1, (0.54, 0.77), 0.7


def ectopic_intervals(rr_s: Floats) -> Mask:
    """A premature beat and its pause: an unusually short interval, then an unusually long one."""
    ectopic = np.zeros(len(rr_s), bool)
    ratio = rr_s[1:] / rr_s[:-1]
    low, quarter, high = np.percentile(ratio, [1, 25, 99])
    early = (
        np.flatnonzero((ratio[:-2] < low) & (ratio[1:-1] > high) & (1 / ratio[2:] > quarter)) + 1
    )
    ectopic[early] = ectopic[early + 1] = True
    return ectopic


def _without_extremes(segments: Floats) -> Floats:
    """Each row in its own order, less its 8 longest and 8 shortest of 128 intervals."""
    dropped = segments.shape[1] // 16
    middle = np.argsort(segments, axis=1, kind="stable")[:, dropped : segments.shape[1] - dropped]
    return np.take_along_axis(segments, np.sort(middle, axis=1), axis=1)


def _entropy(kept: Floats) -> Floats:
    low, high = kept.min(axis=1, keepdims=True), kept.max(axis=1, keepdims=True)
    place = (kept - low) / (high - low + 1e-9)
    cells = (place * BINS).astype(int) + BINS * np.arange(len(kept))[:, None]
    shares = (
        np.bincount(cells.ravel(), minlength=BINS * len(kept)).reshape(-1, BINS) / kept.shape[1]
    )
    return -np.sum(shares * np.log(shares + 1e-12), axis=1) / np.log(min(BINS, kept.shape[1]))


def is_af(segments: Floats) -> Mask:
    """For each row of RR intervals. Shorter rows get the wider turning range that chance gives."""
    steps, count = np.diff(segments, axis=1), segments.shape[1]
    kept = _without_extremes(segments)
    variable = np.sqrt(np.mean(np.diff(kept, axis=1) ** 2, axis=1)) > RMSSD_SHARE * kept.mean(
        axis=1
    )
    turning = np.sum(steps[:, 1:] * steps[:, :-1] < 0, axis=1) / count
    reach = np.ptp(TURNING_RANGE) / 2 * np.sqrt(INTERVALS / count)
    return (
        variable & (np.abs(turning - np.mean(TURNING_RANGE)) < reach) & (_entropy(kept) > ENTROPY)
    )


def alarms(peaks_s: Floats, times_s: Floats) -> Mask:
    """Whether most of the segments of `peaks_s` that hold each of `times_s` are AF."""
    rr_s = np.diff(peaks_s).round(6)  # equal intervals must stay equal, or they count as turns
    if len(rr_s) < FEWEST_INTERVALS + 2:
        return np.zeros(len(times_s), bool)
    kept = ~ectopic_intervals(rr_s)
    count = min(INTERVALS, int(kept.sum()))
    segments = sliding_window_view(rr_s[kept], count)
    found = np.concatenate(
        [is_af(segments[at : at + 20_000]) for at in range(0, len(segments), 20_000)]
    )
    found = uniform_filter1d(found.astype(float), count + 1) > 0.5
    return found[np.clip(nearest(peaks_s[1:][kept], times_s) - count // 2, 0, len(found) - 1)]


def predict(beats: Beats, signal: Signal | None) -> Floats:
    return alarms(pan_tompkins_beats(signal) if signal else beats.times_s, beats.times_s).astype(
        float
    )
