"""Bring any lead to one rate, band and size, so that every recorder looks alike."""

from fractions import Fraction
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal as dsp

from afcore.base.arrays import Floats, Mask

WORK_FS = 100.0
# The stop band starts at 40 Hz, where 60 Hz hum lands when it is sampled at 100 Hz.
LOW_PASS_HZ = 34.0
HIGH_PASS_HZ = 0.67
SCALE_BLOCK = 64
_HIGH_PASS = dsp.butter(2, HIGH_PASS_HZ, "highpass", fs=WORK_FS, output="sos")


def work_ratio(fs: float) -> Fraction:
    """A small fraction that takes `fs` to within about 1% of the working rate."""
    return Fraction(WORK_FS / fs).limit_denominator(max(50, int(fs / 20)))


@cache
def _low_pass_taps(fs: float, up: int) -> Floats:
    half = round(0.16 * fs * up)
    taps = dsp.firwin(2 * half + 1, min(LOW_PASS_HZ, 0.42 * fs), window=("kaiser", 6), fs=fs * up)
    for phase in range(up):  # equal gain in every phase: an offset must not turn into ripple
        taps[phase::up] /= taps[phase::up].sum() * up
    return taps.astype(np.float32)


def fill_missing(values: Floats) -> Floats:
    """Bridge NaN with straight lines, so that filters do not ring at a gap."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    if missing.all():
        return np.zeros_like(values)
    filled = values.copy()
    filled[missing] = np.interp(np.flatnonzero(missing), np.flatnonzero(~missing), values[~missing])
    return filled


def to_work_rate(values: Floats, fs: float) -> Floats:
    """Low-pass and resample to `fs * work_ratio(fs)`, in float32 and without the offset."""
    ratio = work_ratio(fs)
    centred = (values - values.mean()).astype(np.float32)
    taps = _low_pass_taps(fs, ratio.numerator)
    if ratio == 1:  # resample_poly would skip the filter
        return np.convolve(np.pad(centred, len(taps) // 2, "reflect"), taps, "valid")
    return dsp.resample_poly(
        centred, ratio.numerator, ratio.denominator, window=taps, padtype="reflect"
    )


def remove_baseline(values: Floats) -> Floats:
    """Zero-phase high-pass at the working rate."""
    pad = min(values.shape[-1] - 1, 150)
    return dsp.sosfiltfilt(_HIGH_PASS, values, padtype="even", padlen=pad).astype(np.float32)


def normalise(values: Floats, present: Mask | None = None) -> Floats:
    """Scale a working-rate signal so that the typical QRS of the nearest 16 s is about 1."""
    size = np.abs(values) if present is None else np.abs(values) * present
    peaks = np.maximum.reduceat(size, np.arange(0, len(size), SCALE_BLOCK))
    # Three blocks (1.9 s) hold a beat even at 32 bpm. Absent blocks have no say in the median.
    spread = sliding_window_view(np.pad(peaks, 1), 3).max(axis=1)
    spread = np.pad(np.where(peaks > 0, spread, np.inf), 12, constant_values=np.inf)
    ranked = np.sort(sliding_window_view(spread, 25), axis=1)
    scale = ranked[np.arange(len(ranked)), np.isfinite(ranked).sum(axis=1) // 2]
    centres = (np.arange(len(scale)) + 0.5) * SCALE_BLOCK
    gain = np.interp(np.arange(len(values)), centres, 1 / scale.astype(float))
    scaled = np.clip(values * gain, -30, 30).astype(np.float32)
    return scaled if present is None else scaled * present


def band_pass(values: Floats, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Zero-phase Butterworth filter at the signal's own rate; missing samples stay missing."""
    high_hz = min(high_hz, 0.45 * fs)
    if len(values) < 2 or high_hz <= low_hz:
        return values
    sections = dsp.butter(order, [low_hz, high_hz], "bandpass", fs=fs, output="sos")
    pad = min(len(values) - 1, round(fs))
    filtered = dsp.sosfiltfilt(sections, fill_missing(values), padtype="even", padlen=pad)
    return np.where(np.isnan(values), np.nan, filtered)
