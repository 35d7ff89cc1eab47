"""Single beats from the unfiltered signal, lined up on one fine grid of time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afcore.base.arrays import Floats
from afcore.recording import Signal

STEP_S = 0.002


def grid_s(before_s: float, after_s: float) -> Floats:
    """The times of a shape's samples, from the R-peak."""
    return STEP_S * np.arange(-round(before_s / STEP_S), round(after_s / STEP_S) + 1)


def _read_beat(signal: Signal, times_s: Floats) -> Floats:
    positions = times_s * signal.fs
    first = max(0, int(positions[0]))
    raw = signal.read(first, int(positions[-1]) + 2)
    if len(raw) == 0:
        return np.full(len(times_s), np.nan)
    return np.interp(positions - first, np.arange(len(raw)), raw, np.nan, np.nan)


def read_shapes(signal: Signal, beats_s: Floats, offsets_s: Floats) -> Floats:
    """One row for each beat that lacks no sample, with its median as zero."""
    rows = np.array([_read_beat(signal, at_s + offsets_s) for at_s in beats_s.tolist()])
    rows = rows.reshape(-1, len(offsets_s))
    rows = rows[np.isfinite(rows).all(axis=1)]
    return rows - np.median(rows, axis=1, keepdims=True)


def smoothed(shapes: Floats, width_s: float) -> Floats:
    """Along the last axis, by a bell whose standard deviation is `width_s`."""
    reach = round(3 * width_s / STEP_S)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) * STEP_S / width_s) ** 2)
    padded = np.pad(shapes, [(0, 0)] * (shapes.ndim - 1) + [(reach, reach)], "edge")
    return sliding_window_view(padded, len(bell), axis=-1) @ (bell / bell.sum())
