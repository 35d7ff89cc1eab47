"""`minute-cnn`: two convolution layers on one minute of waveform, sized for a Raspberry Pi."""

import numpy as np
from scipy import signal as dsp

from afcore.base.arrays import Floats
from afcore.detectors import windows
from afcore.ecg.detection.beats import Beats
from afcore.ecg.networks import run_batches
from afcore.recording import Signal

NAME = "minute-cnn"
NEEDS_WAVEFORM = True
NETWORKS = (NAME,)
FS, SEGMENT_S = 300, 60
_HIGH_PASS = dsp.cheby1(4, 0.5, 1.0, "highpass", fs=FS, output="sos")


def minute(signal: Signal, start_s: float, end_s: float) -> Floats:
    """(18,000, 1), filtered and normalised. A shorter strip is repeated to fill the minute."""
    values = dsp.sosfiltfilt(_HIGH_PASS, windows.resampled(signal, start_s, end_s, FS))
    values = np.clip(values / (np.percentile(np.abs(values), 99) + 1e-12), -3, 3)
    return np.resize(values, FS * SEGMENT_S)[:, None].astype(np.float32)


def predict(beats: Beats, signal: Signal | None) -> Floats:
    assert signal is not None
    spans = windows.segments(signal.duration_s, SEGMENT_S)
    probability = [run_batches(NAME, minute(signal, *span)[None])[0, 0] for span in spans]
    return windows.spread(np.array(probability), beats.times_s, SEGMENT_S)
