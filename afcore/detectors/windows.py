"""Steps that the reference methods share: their own sampling rate, beats and segments."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np
from scipy.signal import resample_poly

from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.ecg.detection.classical import classical_peaks
from afcore.ecg.filtering import band_pass, fill_missing
from afcore.recording import Signal

CHUNK_S, MARGIN_S = 600, 6


def resampled(signal: Signal, start_s: float, end_s: float, fs: float) -> Floats:
    """A stretch at `fs`, scaled to -1..1 with its QRS complexes upright and no missing sample."""
    values = signal.read(round(start_s * signal.fs), round(end_s * signal.fs)).astype(float)
    values = fill_missing(np.where(np.isfinite(values), values, np.nan))
    values = values - np.median(values)
    values = values / (np.abs(values).max() or 1)
    ratio = Fraction(fs / signal.fs).limit_denominator(max(100, int(signal.fs / 10)))
    values = resample_poly(values, ratio.numerator, ratio.denominator, padtype="edge")
    # What the small fraction leaves of the rate's error would shift late beats.
    exact = (
        np.arange(round(len(values) / float(ratio) / signal.fs * fs))
        * float(ratio)
        * signal.fs
        / fs
    )
    values = np.interp(exact, np.arange(len(values)), values)
    return values * np.copysign(1, np.sum(band_pass(values, fs, 5, 35) ** 3))


def by_chunk(signal: Signal, fs: float, work: Callable[[Floats, float, Spans], Floats]) -> Floats:
    """Join `work(values, their start in s, the span that they answer for)` over a whole signal."""
    parts = []
    for start_s, end_s in arrays.tile(signal.duration_s, CHUNK_S).tolist():
        first_s = max(0.0, start_s - MARGIN_S)
        own = arrays.as_spans([start_s, start_s + CHUNK_S])
        parts.append(work(resampled(signal, first_s, end_s + MARGIN_S, fs), first_s, own))
    return np.concatenate(parts)


def pan_tompkins_beats(signal: Signal, fs: float = 200) -> Floats:
    """Beat times in seconds."""

    def find(values: Floats, first_s: float, own: Spans) -> Floats:
        times_s = first_s + classical_peaks(values, fs, "pan-tompkins") / fs
        return times_s[arrays.contains(own, times_s)]

    return by_chunk(signal, fs, find)


def segments(duration_s: float, length_s: float) -> Spans:
    """Consecutive segments; the last reaches back so that it is whole if the recording allows."""
    spans = arrays.tile(duration_s, length_s)
    spans[-1, 0] = max(0.0, spans[-1, 1] - length_s)
    return spans


def spread(values: Floats, times_s: Floats, step_s: float) -> Floats:
    """Give each beat the value of the segment that it lies in."""
    return values[np.minimum((times_s // step_s).astype(int), len(values) - 1)]
