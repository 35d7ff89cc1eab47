"""The few running statistics and curves that every analysis needs, in NumPy alone.

SciPy has them all, but takes most of a second to load, which is longer than a strip's analysis.
The tests hold each to SciPy's result.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afcore.base.arrays import Floats, Ints

_BLOCK = 16_384  # rows sorted at once, to bound memory
_SPLINE_ROUNDS = 14  # of Jacobi's method, each of which at least halves the error


def running_median(values: Floats, size: int) -> Floats:
    """Over an odd `size` of rows, mirrored at the ends."""
    if len(values) == 0:
        return values
    padded = np.pad(values, [(size // 2,) * 2] + [(0, 0)] * (values.ndim - 1), "reflect")
    windows = sliding_window_view(padded, size, axis=0)
    blocks = (windows[at : at + _BLOCK] for at in range(0, len(values), _BLOCK))
    return np.concatenate([np.sort(block)[..., size // 2].copy() for block in blocks])


def running_mean(values: Floats, size: int) -> Floats:
    """Over an odd `size` of values, mirrored at the ends."""
    return np.convolve(np.pad(values, size // 2, "symmetric"), np.full(size, 1 / size), "valid")


def running_max(values: Floats, size: int) -> Floats:
    """Over an odd `size` of values."""
    highest, width = np.pad(values, size // 2, "edge"), 1
    while width < size:  # each round joins two windows into one of up to twice the width
        step = min(width, size - width)
        highest, width = np.maximum(highest[step:], highest[:-step]), width + step
    return highest


def arcsinh(values: Floats) -> Floats:
    """NumPy's own is several times slower on processors without AVX-512."""
    sums = values * values
    sums += 1
    np.sqrt(sums, out=sums)
    sums += np.abs(values)
    return np.copysign(np.log(sums, out=sums), values, out=sums)


def expit(logits: Floats) -> Floats:
    """Logits as probabilities."""
    return 1 / (1 + np.exp(-np.clip(logits, -60, 60)))


def logit(probability: Floats) -> Floats:
    """Probabilities as logits."""
    return np.log(probability / (1 - probability))


def cubic_spline(knots: Floats, values: Floats, points: Floats) -> Floats:
    """The natural cubic spline through `values`, at `points` between the rising `knots`."""
    widths = np.diff(knots)
    bends, curvature = 6 * np.diff(np.diff(values) / widths), np.zeros(len(knots))
    for _ in range(_SPLINE_ROUNDS):
        neighbours = widths[:-1] * curvature[:-2] + widths[1:] * curvature[2:]
        curvature[1:-1] = (bends - neighbours) / (2 * (widths[:-1] + widths[1:]))
    left = (np.searchsorted(knots, points, "right") - 1).clip(0, len(widths) - 1)
    after = (points - knots[left]) / widths[left]
    before = 1 - after
    bulge = (1 + before) * curvature[left] + (1 + after) * curvature[left + 1]
    straight = before * values[left] + after * values[left + 1]
    return straight - before * after * bulge * widths[left] ** 2 / 6


def find_peaks(values: Floats, height: float, distance: int) -> Ints:
    """Local maxima from `height` up; of two that are closer than `distance`, the higher."""
    padded = np.pad(values, 1)
    peaks = np.flatnonzero((values >= height) & (values > padded[:-2]) & (values >= padded[2:]))
    kept, close = np.ones(len(peaks), bool), np.diff(peaks) < distance
    crowded = np.flatnonzero(np.r_[close, False] | np.r_[False, close]) if len(peaks) else peaks
    reach = np.searchsorted(peaks, peaks[crowded, None] + [1 - distance, distance]).tolist()
    for order in np.argsort(-values[peaks[crowded]], kind="stable").tolist():
        if kept[peak := crowded[order]]:
            kept[slice(*reach[order])], kept[peak] = False, True
    return peaks[kept]
