"""`beat-unet` (Kowsalya, Nivaashini, Rashmiya and Aswinkumar, 2024): a U-Net on single beats.

It sees half a second around each R-peak, so it judges shape and cannot see rhythm.
"""

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.detectors import windows
from afcore.ecg.detection.beats import Beats
from afcore.ecg.filtering import band_pass
from afcore.ecg.morphology.features import cut_windows
from afcore.ecg.networks import run_batches
from afcore.recording import Signal

NAME = "beat-unet"
NEEDS_WAVEFORM = True
NETWORKS = (NAME,)
FS, SAMPLES = 250, 128


def beat_windows(values: Floats, beats_s: Floats) -> Floats:
    """(beats, SAMPLES, 1) from a signal at FS, each beat centred and scaled to unit spread."""
    rows = cut_windows(band_pass(values, FS, 0.5, 40), beats_s * FS, SAMPLES // 2, SAMPLES // 2)
    rows = rows - np.median(rows, axis=1, keepdims=True)
    return (rows / (rows.std(axis=1, keepdims=True) + 1e-12))[:, :, None].astype(np.float32)


def masks(values: Floats, beats_s: Floats) -> Floats:
    """(beats, SAMPLES): the network's AF mask over each beat."""
    return run_batches(NAME, beat_windows(values, beats_s)).reshape(-1, SAMPLES)


def predict(beats: Beats, signal: Signal | None) -> Floats:
    """A beat is AF when its whole mask exceeds 0.5, so its probability is the mask's minimum."""
    assert signal is not None

    def judge(values: Floats, first_s: float, own: Spans) -> Floats:
        return masks(values, beats.times_s[arrays.contains(own, beats.times_s)] - first_s).min(
            axis=1
        )

    return windows.by_chunk(signal, FS, judge)


def masks_within(signal: Signal, beats_s: Floats) -> tuple[Floats, Floats]:
    """For drawing: the time of every mask sample of a few neighbouring beats, and its value."""
    start_s = windows.CHUNK_S * (beats_s[0] // windows.CHUNK_S)  # as `predict` prepared it
    first_s = max(0.0, start_s - windows.MARGIN_S)
    values = windows.resampled(
        signal, first_s, max(start_s + windows.CHUNK_S, beats_s[-1]) + windows.MARGIN_S, FS
    )
    return beats_s[:, None] + (np.arange(SAMPLES) - SAMPLES // 2) / FS, masks(
        values, beats_s - first_s
    )
