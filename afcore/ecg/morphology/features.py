"""Per-beat descriptions of rhythm and atrial activity."""

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.numerics import arcsinh, running_median

# A beat's window runs from 400 ms before its R-peak to 240 ms after, at the working rate.
WINDOW_BEFORE, WINDOW_AFTER = 40, 24
WINDOW = WINDOW_BEFORE + WINDOW_AFTER
P_REGION = slice(WINDOW_BEFORE - 28, WINDOW_BEFORE - 7)
QRS_REGION = slice(WINDOW_BEFORE - 7, WINDOW_BEFORE + 12)
RHYTHM_FEATURES, SHAPE_FEATURES, PICTURES = 9, 16, 3
BLOCK, CONTEXT = 32, 160  # beats that share a usual beat, and that it is taken from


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
    return rows.T.take(np.clip(last - np.abs(last - index), 0, last), axis=-1).T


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


def lateness(rr_s: Floats) -> Floats:
    """The logarithm of each interval (s) over the usual one there; 0 where it is unknown."""
    log_rr = np.log(rr_s.clip(0.15, 4))
    known = np.isfinite(log_rr)
    filled = np.where(known, log_rr, np.median(log_rr[known]) if known.any() else 0)
    # The mean of two in a row, since in bigeminy a median would be one extreme or the other.
    pairs = np.logaddexp(filled, np.r_[filled[1:], filled[-1:]]) - np.log(2)
    return np.where(known, log_rr - running_median(pairs, 21), 0)


def usual_beats(windows: Floats, oddness: Floats) -> Floats:
    """For each BLOCK of beats, the median of the less odd half of those around it."""
    size = min(CONTEXT, len(windows))
    firsts = (np.arange(0, len(windows), BLOCK) + (BLOCK - size) // 2).clip(0, len(windows) - size)
    around = firsts[:, None] + np.arange(size)
    order = np.argsort(oddness[around], axis=1, kind="stable")
    plain = np.take_along_axis(around, order[:, : max(1, size // 2) : 1 + size // 32], 1)
    ranked, count = np.sort(windows[plain], axis=1), plain.shape[1]
    return (ranked[:, (count - 1) // 2] + ranked[:, count // 2]) / 2


def rhythm_features(rr_s: Floats) -> Floats:
    """(beats, RHYTHM_FEATURES) from the interval (s) before each beat; none may be unknown."""
    log_rr = np.log(rr_s.clip(0.15, 4) / 0.75)
    changes = [log_rr - _shift(log_rr, lag) for lag in (1, 2, 3)]
    changes += [log_rr - running_median(log_rr, 9), lateness(rr_s)]
    # arcsinh keeps the small changes of sinus rhythm apart without letting pauses dominate.
    steps = [np.arcsinh(change / 0.04) / 2 for change in changes]
    columns = [np.ones(len(rr_s)), 2 * log_rr, *steps, np.abs(steps[0]), np.abs(steps[1])]
    return np.column_stack(columns).astype(np.float32)


def _beside_neighbours(own: Floats, typical: Floats) -> list[Floats]:
    """How steady the P wave and the QRS are from beat to beat, which tells AF from sinus rhythm."""
    p_wave, p_typical = p_regions(own), p_regions(typical)
    qrs, qrs_typical = own[:, QRS_REGION], typical[:, QRS_REGION]
    size = qrs_typical.std(axis=1) + 1e-3
    return [
        correlation(p_wave, _shift(p_wave, 1)),
        correlation(p_wave, _shift(p_wave, 2)),
        correlation(p_wave, p_typical),
        correlation(_shift(p_typical, 5), _shift(p_typical, -5)),
        np.log(p_typical.std(axis=1) / size + 0.005) / 2 + 1,
        np.log((p_wave - p_typical).std(axis=1) / size + 0.01) / 2 + 1,
        np.log(1.01 - correlation(qrs, qrs_typical)) / 2 + 1,
        correlation(qrs, _shift(qrs, 1)),
    ]


def _beside_usual(own: Floats, usual: Floats) -> list[Floats]:
    """How each beat differs from the person's sinus beat, which tells where it came from."""
    qrs, usual_qrs = own[:, QRS_REGION], usual[:, QRS_REGION]
    slopes, usual_slopes = np.diff(qrs), np.diff(usual_qrs)
    size, usual_size = qrs.std(axis=1) + 1e-3, usual_qrs.std(axis=1) + 1e-3
    unlike = np.log(1.003 - correlation(qrs, usual_qrs))
    return [
        unlike / 2 + 1,
        (unlike - running_median(unlike, 31)) / 2,
        np.log(1.003 - correlation(slopes, usual_slopes)) / 2 + 1,
        correlation(p_regions(own), p_regions(usual)),
        correlation(own[:, -12:], usual[:, -12:]),
        2 * np.log(size / usual_size).clip(-2, 2),
        3 * np.log(slopes.std(axis=1) / size + 0.01) + 1,
        3 * np.log(usual_slopes.std(axis=1) / usual_size + 0.01) + 1,
    ]


def shape_features(windows: Floats, oddness: Floats) -> tuple[Floats, Floats]:
    """(beats, SHAPE_FEATURES) of likeness, and (beats, WINDOW, PICTURES) pictures.

    The pictures are the beat, the median of its neighbours and the usual beat, which is taken
    from those of least `oddness`. Nothing changes when the signal is inverted.
    """
    # Each sample's column lies together in memory, which makes sums over a beat much quicker.
    own = windows.astype(np.float32, order="F")
    own -= own[:, P_REGION].mean(axis=1, keepdims=True)
    typical, block = typical_beats(own), np.arange(len(own)) // BLOCK
    usual_by_block = usual_beats(own, oddness)
    usual = usual_by_block.T.take(block, axis=1).T
    columns = _beside_neighbours(own, typical) + _beside_usual(own, usual)
    qrs = usual_by_block[:, QRS_REGION]
    upright = np.where((qrs * np.abs(qrs)).sum(axis=1) < 0, -1, 1)
    gain = (2 * upright / (qrs.std(axis=1) + 1e-3)).astype(np.float32)[:, None]
    pictures = [arcsinh(own * gain[block]), arcsinh(typical * gain[block])]
    pictures.append(arcsinh(usual_by_block * gain)[block])
    return np.column_stack(columns), np.stack(pictures, axis=2)
