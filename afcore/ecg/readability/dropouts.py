"""Short runs of one exact value, which loggers and radios put in place of lost samples."""

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans

SHORTEST_ZERO_S = 0.05
SHORTEST_STEP_S = 0.12  # a QRS cut off by the converter's range is shorter
SHORTEST_HOLD_S = 0.2
BESIDE_S = 0.1
ZERO_RUNS_A_RUN = 4  # at any other level, when zeros stand for lost samples
FEWEST_ZERO_RUNS, OUTLASTS_ZEROS, OUTLASTS_OTHERS = 30, 6, 2


def _constant_runs(values: Floats, shortest: int) -> Spans:
    """Found from a few probes, since nearly all signal has none."""
    half = shortest // 2
    probes = np.arange(0, len(values) - half, half)
    for offset in range(half, 0, -1):
        probes = probes[values[probes] == values[probes + offset]]
    if not len(probes):
        return np.empty((0, 2), int)
    runs = arrays.runs(values[1:] == values[:-1]) + [0, 1]
    return runs[arrays.lengths(runs) >= shortest]


def _outlast_all_others(values: Floats, lengths: Floats) -> Mask:
    """Which runs of zeros last far longer than a coarse signal rests at zero, or anywhere else."""
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    every, is_zero = np.diff(starts, append=len(values)), values[starts] == 0
    if is_zero.sum() < FEWEST_ZERO_RUNS or is_zero.all():
        return np.zeros(len(lengths), bool)
    at_zero, elsewhere = np.percentile(every[is_zero], 75), np.percentile(every[~is_zero], 99.5)
    return lengths > max(OUTLASTS_ZEROS * at_zero, OUTLASTS_OTHERS * elsewhere)


def dropouts(values: Floats, fs: float) -> Spans:
    """Sample spans where a moving signal stands still.

    A coarse or simulated ECG rests between beats too, but it gets there smoothly and quietly.
    """
    runs = _constant_runs(values, max(4, round(SHORTEST_ZERO_S * fs)))
    reach = max(5, round(BESIDE_S * fs))
    level, length_s = values[runs[:, 0]], arrays.lengths(runs) / fs
    other_runs = np.count_nonzero(level)
    long = (length_s >= SHORTEST_STEP_S) | (level == 0)
    runs, level, length_s = runs[long], level[long], length_s[long]
    if not len(runs):
        return runs
    outward = np.arange(reach + 1)
    places = np.stack([runs[:, :1] - outward, runs[:, 1:] - 1 + outward]).clip(0, len(values) - 1)
    steps = np.nan_to_num(np.diff(values[places]))  # side, run, distance from the run
    sizes = np.abs(steps)
    usual = np.maximum(np.median(sizes, axis=2), np.min(sizes[sizes > 0], initial=np.inf))
    leaps = (sizes[..., 0] > 6 * usual) & (sizes[..., 0] > 3 * sizes[..., 1:3].max(axis=2))
    turns = np.sum(steps[..., 1:] * steps[..., :-1] < 0, axis=2)
    restless = ((sizes > 0).mean(axis=2) > 0.6).all(axis=0) & (turns > 0).all(axis=0)
    on_rail = (level == np.nanmin(values)) | (level == np.nanmax(values))
    held = (length_s >= SHORTEST_HOLD_S) & ~on_rail
    # Zeros near the baseline make no leap, but no other level is kept so often.
    zeros = (level == 0) & ~on_rail
    only_zeros = zeros.sum() >= ZERO_RUNS_A_RUN * other_runs
    found = leaps.all(axis=0) | ((held | (zeros & only_zeros)) & restless)
    if held.any() and restless[held].mean() > 0.4:
        found |= held
    # Where most runs at one level are dropouts, those that began on a slope are too.
    for value in np.unique(level[found]):
        if found[level == value].mean() >= 0.5:
            found |= level == value
    if zeros.any():
        found |= zeros & _outlast_all_others(values, arrays.lengths(runs))
    return runs[found]
