"""`rr-cnn` (Heng, 2025, after Ratha and Nam, 2019): a CNN on the RR intervals of 30 s."""

import numpy as np

from afcore.base.arrays import Floats
from afcore.detectors import windows
from afcore.ecg.detection.beats import Beats
from afcore.ecg.detection.classical import CLASSICAL_FINDERS
from afcore.ecg.filtering import band_pass
from afcore.ecg.networks import run_batches
from afcore.recording import Signal

NAME = "rr-cnn"
NEEDS_WAVEFORM = False
NETWORKS = (NAME,)
FS, SEGMENT_S, INTERVALS = 250, 30.0, 39


def r_peaks_s(signal: Signal, start_s: float, end_s: float) -> Floats:
    clean = band_pass(windows.resampled(signal, start_s, end_s, FS), FS, 0.5, 40, order=4)
    if np.ptp(clean) == 0:
        return np.empty(0)
    scaled = 2 * (clean - clean.min()) / np.ptp(clean) - 1
    try:
        return CLASSICAL_FINDERS["neurokit"](scaled, FS) / FS
    except (ValueError, IndexError):  # no beats
        return np.empty(0)


def padded_intervals(peaks_s: Floats) -> Floats:
    """(INTERVALS, 1). A slow or short strip is padded with -1, never refused."""
    rr_s = np.diff(peaks_s)[:INTERVALS]
    return np.pad(rr_s, (0, INTERVALS - len(rr_s)), constant_values=-1)[:, None].astype(np.float32)


def predict(beats: Beats, signal: Signal | None) -> Floats:
    duration_s = signal.duration_s if signal else float(beats.times_s[-1]) + 1e-3
    peaks = [
        r_peaks_s(signal, *span)
        if signal
        else beats.times_s[slice(*np.searchsorted(beats.times_s, span))]
        for span in windows.segments(duration_s, SEGMENT_S)
    ]
    probability = run_batches(NAME, np.array([padded_intervals(found) for found in peaks]))[:, 0]
    return windows.spread(
        probability * [len(found) > 2 for found in peaks], beats.times_s, SEGMENT_S
    )
