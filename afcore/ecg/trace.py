"""A stretch of signal made ready to draw, the same on screen and on paper."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from afcore.base.arrays import Floats
from afcore.ecg import filtering
from afcore.recording import Signal

MAX_POINTS_PER_S = 250  # and fewer than twice as many
_SIZES: WeakKeyDictionary[Signal, float] = WeakKeyDictionary()  # keeps no upload alive


@dataclass(frozen=True, eq=False)
class Trace:
    """`values` are mV when `calibrated`; otherwise scaled so that a QRS is about 1 high."""

    times_s: Floats
    values: Floats
    calibrated: bool

    def outline(self, cells_per_s: float) -> "Trace":
        """Only the lowest and highest value of each cell, so that no spike is lost."""
        count = len(self.values)
        size = int((count - 1) / np.ptp(self.times_s) / cells_per_s) if count > 1 else 0
        if not 2 < size <= count:
            return self
        cells = self.values[: count - count % size].reshape(-1, size)
        low, high, rises = cells.min(axis=1), cells.max(axis=1), cells[:, -1] > cells[:, 0]
        values = np.where(rises, [low, high], [high, low]).T.ravel()
        step_s = np.ptp(self.times_s) / (count - 1) * size / 2
        return Trace(self.times_s[0] + step_s * np.arange(len(values)), values, self.calibrated)

    def peaks(self, beats_s: Floats, labels: np.ndarray) -> Floats:
        """The time of each beat's main deflection.

        All beats of one label are marked on the same wave, so that marks never hop from R to S.
        """
        if len(self.times_s) < 2 or len(beats_s) == 0:
            return beats_s
        step_s = self.times_s[1] - self.times_s[0]
        offsets = np.arange(-round(0.06 / step_s), round(0.06 / step_s) + 1)
        rows = (np.searchsorted(self.times_s, beats_s)[:, None] + offsets).clip(
            0, len(self.times_s) - 1
        )
        heights, best = np.nan_to_num(self.values[rows]), np.zeros(len(rows), int)
        for label in np.unique(labels):
            usual = np.median(heights[labels == label], axis=0)
            at = np.maximum(usual, -usual / 2).argmax()  # the R wave, unless the S is far deeper
            near = np.abs(offsets - offsets[at]) * step_s <= 0.025
            best[labels == label] = np.where(
                near, heights[labels == label] * np.sign(usual[at]), -np.inf
            ).argmax(axis=1)
        return self.times_s[rows[np.arange(len(rows)), best]]


def _window(signal: Signal, first: int, stop: int) -> Floats:
    values = signal.read(first, stop).astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def _qrs_size(signal: Signal) -> float:
    """Of an uncalibrated lead, from places all over it, so that every stretch is drawn alike."""
    size = round(10 * signal.fs)
    starts = np.unique(np.linspace(0, max(0, signal.length - size), 9).astype(int))
    windows = [
        filtering.band_pass(_window(signal, at, at + size), signal.fs, 0.5, 35) for at in starts
    ]
    sizes = [
        np.nanpercentile(np.abs(w - np.nanmedian(w)), 99.5) for w in windows if np.isfinite(w).any()
    ]
    return float(np.median([size for size in sizes if size > 0] or 1))


def read_trace(signal: Signal, start_s: float, end_s: float, filtered: bool = True) -> Trace:
    """A lead between two times, for drawing."""
    first = max(0, int((start_s - 3) * signal.fs))  # room for the filter to settle
    values = _window(signal, first, int((end_s + 3) * signal.fs) + 1)
    calibrated = signal.unit == "mV"
    if np.isfinite(values).any():
        values = values - np.nanmedian(values)
        values = filtering.band_pass(values, signal.fs, 0.5, 35, order=4) if filtered else values
        values = (
            values
            if calibrated
            else values / _SIZES.setdefault(signal, _SIZES.get(signal) or _qrs_size(signal))
        )
    times_s = (first + np.arange(len(values))) / signal.fs
    shown = np.flatnonzero((times_s >= start_s) & (times_s <= end_s))
    shown = shown[:: max(1, int(signal.fs // MAX_POINTS_PER_S))]
    return Trace(times_s[shown], values[shown], calibrated)
