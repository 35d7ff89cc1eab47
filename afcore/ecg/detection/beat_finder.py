"""`beat-finder`: R-peaks from the bells that `signal-unet` draws."""

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.numerics import find_peaks
from afcore.ecg.morphology.features import cut_windows

NAME = "beat-finder"
REFRACTORY = 20  # samples
THRESHOLD = 0.4
# The network is taught a bell of this area at each beat. Doubt about the exact place flattens
# the bell but keeps its area, so area is a better confidence than height.
_BELL_AREA = 1.7 * np.sqrt(2 * np.pi)
_REACH = np.arange(-5, 6)


def _peaks(heat: Floats, height: float, distance: int, least: float) -> tuple[Floats, Floats]:
    peaks = find_peaks(heat, height, distance)
    windows = cut_windows(heat, peaks.astype(float), 5, 6)
    area = windows.sum(axis=1)
    positions = (peaks + windows @ _REACH / area).clip(0, len(heat) - 1)
    kept = area > least * _BELL_AREA
    return positions[kept], np.minimum(area[kept] / _BELL_AREA, 1)


def pick_peaks(heat: Floats) -> tuple[Floats, Floats]:
    """Fractional sample positions of the beats in a probability trace, and their confidence."""
    return _peaks(heat, 0.12, REFRACTORY, THRESHOLD)


def candidates(heat: Floats) -> tuple[Floats, Floats]:
    """The same for all that could be a beat, for the beat judge to choose among."""
    return _peaks(heat, 0.02, 12, 0.03)
