"""A stretch of signal made ready to draw, the same on screen and on paper."""

from dataclasses import dataclass

import numpy as np

from afcore.base.arrays import Floats
from afcore.ecg import filtering
from afcore.recording import Signal

MAX_POINTS_PER_S = 500


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` are mV when `calibrated`; otherwise scaled so that a QRS is about 1 high."""

    times_s: Floats
    values: Floats
    calibrated: bool

    def peaks(self, beats_s: Floats) -> tuple[Floats, Floats]:
        """The time and height of the main deflection within 50 ms of each beat."""
        if len(self.times_s) < 2:
            return beats_s, np.zeros(len(beats_s))
        reach = round(0.05 / (self.times_s[1] - self.times_s[0]))
        rows = np.searchsorted(self.times_s, beats_s)[:, None] + np.arange(-reach, reach + 1)
        rows = rows.clip(0, len(self.times_s) - 1)
        heights = np.nan_to_num(self.values[rows])
        # The R wave wins unless the S is far deeper, so that marks do not hop between the two.
        best = rows[np.arange(len(rows)), np.maximum(heights, -heights / 2).argmax(axis=1)]
        return self.times_s[best], self.values[best]


def read_trace(signal: Signal, start_s: float, end_s: float, filtered: bool = True) -> Trace:
    first = max(0, int((start_s - 3) * signal.fs))  # room for the filter to settle
    values = signal.read(first, int((end_s + 3) * signal.fs) + 1).astype(float)
    values = np.where(np.isfinite(values), values, np.nan)
    calibrated = signal.unit == "mV"
    if np.isfinite(values).any():
        clean = filtering.band_pass(values, signal.fs, 0.5, 35, order=4)
        values = clean if filtered else values
        values = values - np.nanmedian(values)
        if not calibrated:
            values = values / (np.nanpercentile(np.abs(values), 99.5) or 1)
    times_s = (first + np.arange(len(values))) / signal.fs
    shown = np.flatnonzero((times_s >= start_s) & (times_s <= end_s))
    shown = shown[:: max(1, int(signal.fs // MAX_POINTS_PER_S))]
    return Trace(times_s[shown], values[shown], calibrated)
