"""`dash-dbn` (Rajani and Dangeti): Dash's alarms, gated by a deep belief network for artefact."""

import numpy as np
from scipy.signal import find_peaks, savgol_filter

from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.detectors import dash, windows
from afcore.ecg.detection.beats import Beats
from afcore.ecg.filtering import band_pass
from afcore.ecg.networks import run_batches
from afcore.recording import Signal

NAME = "dash-dbn"
NEEDS_WAVEFORM = True
NETWORKS = (NAME,)
FS, SEGMENT_S = 200, 10.0
HEIGHTS = np.array([0.1, 0.15, 0.2, 0.3, 0.4, 0.55, 0.75, 1.0, 1.5])  # as shares of the R-peak
FEATURES = 2 * len(HEIGHTS) + 2
ARTEFACT_SHARE = 0.25  # of the time under an alarm's 128 intervals


def echo_features(values: Floats, peaks_s: Floats) -> Floats:
    """In 0..1: how many maxima and minima that are not beats reach each height, and how alike
    the beats are."""
    smooth = savgol_filter(band_pass(values, FS, 3, 25), 9, 3)
    if len(peaks_s) < 2:
        return np.ones(FEATURES, np.float32)
    around = np.clip((peaks_s * FS).astype(int)[:, None] + np.arange(-10, 11), 0, len(smooth) - 1)
    sizes = np.abs(smooth[around]).max(axis=1) + 1e-12
    rates = []
    for side in (smooth, -smooth):
        extremes = find_peaks(side, distance=FS // 20)[0]
        is_echo = np.abs(peaks_s[arrays.nearest(peaks_s, extremes / FS)] - extremes / FS) > 0.1
        heights = side[extremes[is_echo]] / np.median(sizes)
        rates.append((heights[:, None] > HEIGHTS).sum(axis=0) / len(peaks_s))
    unevenness = [2 * sizes.std() / sizes.mean(), np.log(sizes.max() / sizes.min()) / 2]
    return np.tanh(np.concatenate([*rates, unevenness])).astype(np.float32)


def predict(beats: Beats, signal: Signal | None) -> Floats:
    """An alarm stands only when the rule and the gate agree."""
    assert signal is not None
    peaks_s, spans = (
        windows.pan_tompkins_beats(signal),
        windows.segments(signal.duration_s, SEGMENT_S),
    )
    alarmed = dash.alarms(peaks_s, beats.times_s)
    if not alarmed.any():
        return alarmed.astype(float)
    inputs = [
        echo_features(
            windows.resampled(signal, start, end, FS),
            peaks_s[slice(*np.searchsorted(peaks_s, [start, end]))] - start,
        )
        for start, end in spans
    ]
    artefact = arrays.merge(spans[run_batches(NAME, np.array(inputs))[:, 0] > 0.5])
    reach = (
        arrays.nearest(peaks_s, beats.times_s)[:, None] + np.array([-1, 1]) * dash.INTERVALS // 2
    )
    under = peaks_s[reach.clip(0, len(peaks_s) - 1)]
    return (
        alarmed & (arrays.coverage(artefact, under) <= ARTEFACT_SHARE * arrays.lengths(under))
    ).astype(float)
