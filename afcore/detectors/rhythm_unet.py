"""`rhythm-unet`: a 1-D U-Net along the sequence of beats, reading rhythm and atrial activity."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import expit

from afcore.base.arrays import Floats, nearest
from afcore.ecg import features
from afcore.ecg.beats import Beats, worker_count
from afcore.ecg.networks import run_network
from afcore.recording import Signal

NAME = "rhythm-unet"
NEEDS_WAVEFORM = False
NETWORKS = (NAME,)
SMOOTHED_BEATS = 15  # a median drops flickers of a few beats and leaves onsets sharp
STRIDE = 16  # beats in one cell of the coarsest level
CHUNK, MARGIN = 256 * STRIDE, 12 * STRIDE  # the margin exceeds the network's field of view
# Columns: is a beat, rhythm features, has a waveform, confidence, noise, shape features.
HAS_WAVEFORM = 1 + features.RHYTHM_FEATURES
COLUMNS = HAS_WAVEFORM + 3 + features.SHAPE_FEATURES


def network_inputs(beats: Beats) -> tuple[Floats, Floats | None]:
    """The (beats, COLUMNS) table and, with a waveform, the (beats, WINDOW, 2) pictures."""
    table = np.zeros((len(beats), COLUMNS), np.float32)
    table[:, 0] = 1
    table[:, 1:HAS_WAVEFORM] = features.rhythm_features(beats.rr_s)
    if beats.windows is None:
        return table, None
    shapes, pictures = features.shape_features(beats.windows)
    doubt = 3 * (1 - beats.confidence)
    table[:, HAS_WAVEFORM:] = np.column_stack([table[:, 0], doubt, 2 * beats.noise, shapes])
    return table, pictures


def _logits(beats: Beats) -> Floats:
    table, pictures = network_inputs(beats)
    if pictures is None:
        pictures = np.zeros((len(beats), features.WINDOW, 2), np.float32)
    pad = (0, -len(beats) % STRIDE)
    inputs = np.pad(table, (pad, (0, 0))), np.pad(pictures, (pad, (0, 0), (0, 0)))
    return run_network(NAME, *(part[None] for part in inputs))[0][0, : len(beats)]


def predict(beats: Beats, signal: Signal | None) -> Floats:
    # An unknown interval must not pass for an unchanged one, so the network never meets one.
    known = beats[np.isfinite(beats.rr_s)]
    if len(known) == 0:
        return np.zeros(len(beats))

    def chunk(start: int) -> Floats:
        first = max(0, start - MARGIN)
        return _logits(known[first : start + CHUNK + MARGIN])[start - first :][:CHUNK]

    with ThreadPoolExecutor(worker_count()) as pool:
        logits = np.concatenate(list(pool.map(chunk, range(0, len(known), CHUNK))))
    smoothed = median_filter(logits, SMOOTHED_BEATS, mode="mirror")
    return expit(smoothed[nearest(known.times_s, beats.times_s)])
