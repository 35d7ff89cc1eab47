"""`rhythm-unet`: a 1-D U-Net along the sequence of beats, reading rhythm and atrial activity."""

import numpy as np

from afcore.base.arrays import Floats, nearest, runs
from afcore.base.numerics import expit, running_median
from afcore.ecg import features, wave_reader
from afcore.ecg.beats import Beats, in_chunks
from afcore.ecg.networks import input_width, run_network
from afcore.recording import Signal

NAME = "rhythm-unet"
NEEDS_WAVEFORM = False
NETWORKS = (NAME,)
SMOOTHED_BEATS = 9  # a median drops flickers of a few beats and leaves onsets sharp
FEWEST_BEATS = 6  # fewer cannot show an irregular rhythm, so they stay just under one half
STRIDE = 16  # beats in one cell of the coarsest level
# Columns: is a beat, rhythm features, has a waveform, confidence, noise, shape features, and the
# wave reader's logits. Add only at the end: networks that users trained earlier read the first.
HAS_WAVEFORM = 1 + features.RHYTHM_FEATURES
WAVES = HAS_WAVEFORM + 3 + features.SHAPE_FEATURES
COLUMNS = WAVES + wave_reader.OUTPUTS


def network_inputs(beats: Beats) -> tuple[Floats, Floats | None]:
    """The (beats, COLUMNS) table and, with a waveform, the (beats, WINDOW, 2) pictures."""
    table = np.zeros((len(beats), COLUMNS), np.float32)
    table[:, 0] = 1
    table[:, 1:HAS_WAVEFORM] = features.rhythm_features(beats.rr_s)
    if beats.windows is None:
        return table, None
    shapes, pictures = features.shape_features(beats.windows)
    doubt = 3 * (1 - beats.confidence)
    table[:, HAS_WAVEFORM:WAVES] = np.column_stack([table[:, 0], doubt, 2 * beats.noise, shapes])
    table[:, WAVES:] = beats.waves
    return table, pictures


def padded_inputs(beats: Beats) -> list[Floats]:
    """Both inputs as a batch of one, filled up to whole cells."""
    table, pictures = network_inputs(beats)
    if pictures is None:
        pictures = np.zeros((len(beats), features.WINDOW, 2), np.float32)
    pad = (0, -len(beats) % STRIDE)
    return [np.pad(table, (pad, (0, 0)))[None], np.pad(pictures, (pad, (0, 0), (0, 0)))[None]]


def _logits(beats: Beats) -> Floats:
    table, pictures = padded_inputs(beats)
    logits = run_network(NAME, table[..., : input_width(NAME)], pictures)[0]
    return logits[0, : len(beats)].reshape(len(beats), -1)


def predict(beats: Beats, signal: Signal | None) -> Floats:
    """(beats, 2): the probability of AF, and of flutter."""
    # An unknown interval must not pass for an unchanged one, so the network never meets one.
    known = beats[np.isfinite(beats.rr_s)]
    if len(known) == 0:
        return np.zeros(len(beats))
    smoothed = running_median(in_chunks(known, _logits), SMOOTHED_BEATS)
    for first, stop in runs(smoothed[:, 0] > 0):
        if stop - first < min(FEWEST_BEATS, len(known)):
            smoothed[first:stop, 0] = -0.01
    return expit(smoothed[nearest(known.times_s, beats.times_s)])
