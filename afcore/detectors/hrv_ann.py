"""`hrv-ann` (Iskandar and Schilling, 2018): a 4-6-1 network on RR variability and P waves."""

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.detectors import windows
from afcore.ecg.detection.beats import Beats
from afcore.ecg.detection.classical import classical_peaks
from afcore.ecg.filtering import band_pass
from afcore.ecg.morphology import features
from afcore.ecg.networks import run_batches
from afcore.recording import Signal

NAME = "hrv-ann"
NEEDS_WAVEFORM = True
NETWORKS = (NAME,)
FS, UPDATE_S, WINDOW_S = 200, 3.0, 30.0
FULL_SCALE = np.array([2.0, 0.3, 0.4, 1.0])  # mean NN, SDNN and RMSSD in s; the share of P waves
P_LIKENESS, P_SIZE = 0.7, 0.008


def has_p_wave(values: Floats, peaks: Floats) -> Mask:
    """A beat has one when a wave before its QRS is visible and recurs in the beats around it."""
    smooth = band_pass(values, FS, 0.7, 20)[::2]
    beats = features.cut_windows(smooth, peaks / 2, features.WINDOW_BEFORE, features.WINDOW_AFTER)
    own = features.p_regions(beats)
    neighbours = np.add.outer(np.arange(len(own)), [-3, -2, -1, 1, 2, 3])
    usual = np.median(own.take(neighbours, axis=0, mode="clip"), axis=1)
    visible = usual.std(axis=1) > P_SIZE * np.ptp(beats[:, features.QRS_REGION], axis=1)
    return visible & (features.correlation(own, usual) > P_LIKENESS)


def measure_beats(signal: Signal) -> Floats:
    """(beats, 2): each Pan-Tompkins beat's time in seconds, and whether it has a P wave."""

    def measure(values: Floats, first_s: float, own: Spans) -> Floats:
        peaks = classical_peaks(values, FS, "pan-tompkins")
        rows: Floats = np.column_stack(
            [first_s + peaks / FS, has_p_wave(values, peaks) if len(peaks) else peaks]
        )
        return rows[arrays.contains(own, rows[:, 0])]

    return windows.by_chunk(signal, FS, measure)


def network_input(measured: Floats) -> Floats:
    """The four inputs in 0..1; all zero when there are too few beats."""
    if len(measured) < 4:
        return np.zeros(4, np.float32)
    nn_s = np.diff(measured[:, 0])
    raw = [nn_s.mean(), nn_s.std(), np.sqrt(np.mean(np.diff(nn_s) ** 2)), measured[:, 1].mean()]
    return np.minimum(raw / FULL_SCALE, 1).astype(np.float32)


def predict(beats: Beats, signal: Signal | None) -> Floats:
    assert signal is not None
    measured = measure_beats(signal)
    centres_s = arrays.tile(signal.duration_s, UPDATE_S).mean(axis=1)
    starts_s = np.clip(centres_s - WINDOW_S / 2, 0, max(0.0, signal.duration_s - WINDOW_S))
    rows = np.searchsorted(measured[:, 0], starts_s[:, None] + [0, WINDOW_S])
    inputs = np.array([network_input(measured[first:stop]) for first, stop in rows])
    return windows.spread(
        run_batches(NAME, inputs)[:, 0] * inputs.any(axis=1), beats.times_s, UPDATE_S
    )
