"""Per-beat descriptions of rhythm and atrial activity."""

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.numerics import arcsinh, running_median

# A beat's window runs from 400 ms before its R-peak to 240 ms after, at the working rate.
WINDOW_BEFORE, WINDOW_AFTER = 40, 24
WINDOW = WINDOW_BEFORE + WINDOW_AFTER
P_REGION = slice(WINDOW_BEFORE - 28, WINDOW_BEFORE - 7)
QRS_REGION = slice(WINDOW_BEFORE - 7, WINDOW_BEFORE + 12)
RHYTHM_FEATURES, SHAPE_FEATURES = 8, 8


def cut_windows(wave: Floats, centres: Floats, before: int, after: int) -> Floats:
    """One row for each fractional sample position; beyond the ends the edge value repeats."""
    whole = np.floor(centres).astype(np.int64)
    part = (centres - whole).astype(np.float32)[:, None]
    rows = wave.take(whole[:, None] + np.arange(-before, after + 1), mode="clip")
    return rows[:, :-1] + part * np.diff(rows, axis=1)


def _shift(rows: Floats, lag: int) -> Floats:
    """Each row's `lag`-th predecessor, mirrored at the ends."""
    last = len(rows) - 1
    index = np.abs(np.arange(len(rows)) - lag)
    return rows[np.clip(last - np.abs(last - index), 0, last)]


def _median_of_three(rows: Floats, lag: int) -> Floats:
    before, after = _shift(rows, lag), _shift(rows, -lag)
    return np.maximum(np.minimum(before, after), np.minimum(np.maximum(before, after), rows))


def typical_beats(windows: Floats) -> Floats:
    """A median of each beat's nine neighbours: P waves survive it, fibrillatory waves do not."""
    return _median_of_three(_median_of_three(windows, 1), 3)


def correlation(rows: Floats, others: Floats) -> Floats:
    """Pearson's r of each row with its counterpart."""
    product, first, second = (
        np.einsum("ij,ij->i", a, b) for a, b in ((rows, others), (rows, rows), (others, others))
    )
    return product / np.sqrt(first * second + 1e-12)


def p_regions(windows: Floats) -> Floats:
    """The stretch before each QRS without its level and slope, which the T wave's tail sets."""
    rows = windows[:, P_REGION]
    ramp = np.linspace(-1, 1, rows.shape[1], dtype=np.float32)
    slope = np.einsum("ij,j->i", rows, ramp) / np.sum(ramp**2)
    return rows - rows.mean(axis=1, keepdims=True) - slope[:, None] * ramp


def squashed(logits: Floats) -> Floats:
    """Another network's logits as inputs, where certainty must not drown all else."""
    return 1.5 * np.tanh(logits.astype(np.float32) / 4)


def rhythm_features(rr_s: Floats) -> Floats:
    """(beats, RHYTHM_FEATURES) from the interval (s) before each beat; none may be unknown."""
    log_rr = np.log(rr_s.clip(0.15, 4) / 0.75)
    changes = [log_rr - _shift(log_rr, lag) for lag in (1, 2, 3)]
    changes.append(log_rr - running_median(log_rr, 9))
    # arcsinh keeps the small changes of sinus rhythm apart without letting pauses dominate.
    steps = [np.arcsinh(change / 0.04) / 2 for change in changes]
    columns = [np.ones(len(rr_s)), 2 * log_rr, *steps, np.abs(steps[0]), np.abs(steps[1])]
    return np.column_stack(columns).astype(np.float32)


def shape_features(windows: Floats) -> tuple[Floats, Floats]:
    """(beats, SHAPE_FEATURES) of likeness to neighbours, and (beats, WINDOW, 2) pictures.

    Neither changes when the signal is inverted.
    """
    beats = windows.astype(np.float32)
    beats -= beats[:, P_REGION].mean(axis=1, keepdims=True)
    typical = typical_beats(beats)
    p_wave, p_typical = p_regions(beats), p_regions(typical)
    qrs, qrs_typical = beats[:, QRS_REGION], typical[:, QRS_REGION]
    size, typical_size = qrs.std(axis=1) + 1e-3, qrs_typical.std(axis=1) + 1e-3
    columns = [
        correlation(p_wave, _shift(p_wave, 1)),
        correlation(p_wave, _shift(p_wave, 2)),
        correlation(p_wave, p_typical),
        correlation(_shift(p_typical, 5), _shift(p_typical, -5)),
        np.log(p_typical.std(axis=1) / typical_size + 0.005) / 2 + 1,
        np.log((p_wave - p_typical).std(axis=1) / typical_size + 0.01) / 2 + 1,
        np.log(1.01 - correlation(qrs, qrs_typical)) / 2 + 1,
        2 * np.log(size / typical_size).clip(-1.5, 1.5),
    ]
    upright = np.where((qrs_typical * np.abs(qrs_typical)).sum(axis=1) < 0, -1, 1)
    gain = (2.5 * upright / typical_size).astype(np.float32)[:, None]
    return np.column_stack(columns), np.stack([arcsinh(b * gain) for b in (beats, typical)], axis=2)
