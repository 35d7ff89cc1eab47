"""Bring any lead to one rate, band and size, so that every recorder looks alike."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afcore.base.arrays import Floats, Mask

WORK_FS = 100.0
# The stop band starts at 40 Hz, where 60 Hz hum lands when it is sampled at 100 Hz.
LOW_PASS_HZ = 34.0
HIGH_PASS_HZ = 0.67
SCALE_BLOCK = 64
_RAMP = np.arange(SCALE_BLOCK, dtype=np.float32) / SCALE_BLOCK
_SETTLING = 400  # samples after which the high-pass has forgotten a step
# OpenBLAS shares a larger matrix product among threads, which then spin beside our own.
_QUIET_PRODUCT = 2**18  # multiplications
_FFT_SIZE = 8192  # many short transforms are quicker than one long one


def work_ratio(fs: float) -> Fraction:
    """A small fraction that takes `fs` to within about 1% of the working rate."""
    return Fraction(WORK_FS / fs).limit_denominator(max(50, int(fs / 20)))


def _low_pass_taps(fs: float, up: int) -> Floats:
    """A windowed sinc at `up` times `fs`, with a gain of 1 in every phase."""
    half = round(0.16 * fs * up)
    cutoff = min(LOW_PASS_HZ, 0.42 * fs) / (fs * up)
    taps = np.sinc(2 * cutoff * np.arange(-half, half + 1)) * np.kaiser(2 * half + 1, 6)
    for phase in range(up):  # or an offset would turn into ripple
        taps[phase::up] /= taps[phase::up].sum()
    return taps


@lru_cache(maxsize=8)
def _resampler(fs: float) -> tuple[Floats, int, int]:
    """A matrix from a window of input to a block of output; the window's step and its lead-in."""
    up, down = work_ratio(fs).as_integer_ratio()
    taps = _low_pass_taps(fs, up)
    half, cycles = len(taps) // 2, max(1, 40 // up)
    lead_in, step = half // up + 1, cycles * down
    inputs = np.arange(-lead_in, step + lead_in)[:, None]
    offsets = half + np.arange(cycles * up) * down - inputs * up
    matrix = np.where((offsets >= 0) & (offsets < len(taps)), taps.take(offsets, mode="clip"), 0)
    return matrix.astype(np.float32), step, lead_in


def unit_size(values: Floats) -> Floats:
    """Rescale by a power of two, which is exact, so that float32 holds any file's numbers."""
    peak = float(np.fmax(np.fmax.reduce(values), -np.fmin.reduce(values)))
    if math.isinf(peak):
        return unit_size(np.where(np.isinf(values), np.nan, values))
    return np.ldexp(values, -math.frexp(peak)[1]) if peak < 1e-4 or peak > 1e6 else values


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
    matrix, step, lead_in = _resampler(fs)
    centred = (values - values.mean()).astype(np.float32, copy=False)
    rows = max(2, _QUIET_PRODUCT // matrix.size)
    padded = np.pad(centred, (lead_in, lead_in + -len(values) % (rows * step)), "reflect")
    windows = np.ascontiguousarray(sliding_window_view(padded, len(matrix))[::step])
    blocks = windows.reshape(-1, rows, len(matrix)) @ matrix
    return blocks.ravel()[: math.ceil(len(values) * work_ratio(fs))]


@lru_cache(maxsize=8)
def _high_pass_gain(size: int) -> Floats:
    """Of a second-order Butterworth filter that runs forwards and backwards."""
    ratio = (np.tan(np.pi * np.fft.rfftfreq(size)) / np.tan(np.pi * HIGH_PASS_HZ / WORK_FS)) ** 4
    return (ratio / (1 + ratio)).astype(np.float32)


def remove_baseline(values: Floats) -> Floats:
    """Zero-phase high-pass at the working rate."""
    size = min(_FFT_SIZE, 2 ** math.ceil(math.log2(len(values) + 2 * _SETTLING)))
    step = size - 2 * _SETTLING
    padded = np.pad(
        values.astype(np.float32), (_SETTLING, _SETTLING + -len(values) % step), "reflect"
    )
    spectra = np.fft.rfft(sliding_window_view(padded, size)[::step]) * _high_pass_gain(size)
    return np.fft.irfft(spectra)[:, _SETTLING:-_SETTLING].ravel()[: len(values)]


def normalise(values: Floats, present: Mask | None = None) -> Floats:
    """Scale a working-rate signal so that the typical QRS of the nearest 16 s is about 1."""
    size = np.abs(values) if present is None else np.abs(values) * present
    peaks = np.maximum.reduceat(size, np.arange(0, len(size), SCALE_BLOCK))
    # Three blocks (1.9 s) hold a beat even at 32 bpm. Absent blocks have no say in the median.
    spread = sliding_window_view(np.pad(peaks, 1), 3).max(axis=1)
    spread = np.pad(np.where(peaks > 0, spread, np.inf), 12, constant_values=np.inf)
    ranked = np.sort(sliding_window_view(spread, 25), axis=1)
    scale = ranked[np.arange(len(ranked)), np.isfinite(ranked).sum(axis=1) // 2]
    # The gain runs straight from the middle of one block to that of the next.
    gains = np.pad(1 / scale.astype(np.float32), 1, "edge")[:, None]
    ramps = gains[:-1] + np.diff(gains, axis=0) * _RAMP
    gain = ramps.ravel()[SCALE_BLOCK // 2 :][: len(values)]
    scaled = np.clip(values * gain, -30, 30).astype(np.float32, copy=False)
    return scaled if present is None else scaled * present


def band_pass(values: Floats, fs: float, low_hz: float, high_hz: float, order: int = 2) -> Floats:
    """Zero-phase Butterworth filter at the signal's own rate; missing samples stay missing."""
    high_hz = min(high_hz, 0.45 * fs)
    if len(values) < 2 or high_hz <= low_hz:
        return values
    from scipy import signal as dsp

    sections = dsp.butter(order, [low_hz, high_hz], "bandpass", fs=fs, output="sos")
    pad = min(len(values) - 1, round(fs))
    filtered = dsp.sosfiltfilt(sections, fill_missing(values), padtype="even", padlen=pad)
    return np.where(np.isnan(values), np.nan, filtered)
