"""`rhythm-unet`: a 1-D U-Net along the beats, which gives the AF mask and each beat's origin."""

import numpy as np

from afcore.base.arrays import Floats, nearest, runs
from afcore.base.numerics import expit, running_median
from afcore.ecg import signal_unet
from afcore.ecg.beat_labels import ORIGINS, RHYTHMS, Chance
from afcore.ecg.detection.beats import Beats, in_chunks
from afcore.ecg.morphology import features
from afcore.ecg.networks import run_network
from afcore.ecg.signal_unet import Cell, Origin
from afcore.recording import Signal

NAME = "rhythm-unet"
NEEDS_WAVEFORM = False
NETWORKS = ()
SMOOTHED_BEATS = 9  # a median drops flickers of a few beats and leaves onsets sharp
FEWEST_BEATS = 6  # fewer cannot show an irregular rhythm, so they stay just under one half
SUSTAINED_BEATS = 12
SURE_VT = 0.98  # not 1, or one noisy lead would outvote a clean one
STRIDE = 16  # beats in one cell of the coarsest level
EARLY = 0.8  # of the usual interval
ON_TIME = 0.06  # the lateness of a sinus beat among early ones
# Columns: rhythm features, has a waveform, confidence, noise, shape features, and all that
# `signal-unet` saw at the beat.
HAS_WAVEFORM = features.RHYTHM_FEATURES
SEEN = HAS_WAVEFORM + 3 + features.SHAPE_FEATURES
COLUMNS = SEEN + signal_unet.AT_BEAT


def _oddness(beats: Beats) -> Floats:
    """How unlike a sinus beat each is: out of time, without a P wave, or ventricular in shape."""
    assert beats.waves is not None
    ventricular = expit(beats.waves[:, signal_unet.ORIGINS + Origin.VENTRICULAR])
    untimely = np.abs(features.lateness(beats.rr_s) - ON_TIME)
    return untimely + 0.1 * (1 - beats.waves[:, signal_unet.P_WAVE]) + 0.3 * ventricular


def network_inputs(beats: Beats) -> tuple[Floats, Floats | None]:
    """The (beats, COLUMNS) table and, with a waveform, the pictures of `shape_features`."""
    table = np.zeros((len(beats), COLUMNS), np.float32)
    table[:, :HAS_WAVEFORM] = features.rhythm_features(beats.rr_s)
    if beats.windows is None:
        return table, None
    shapes, pictures = features.shape_features(beats.windows, _oddness(beats))
    doubt = 3 * (1 - beats.confidence)
    table[:, HAS_WAVEFORM:SEEN] = np.column_stack([table[:, 0], doubt, 2 * beats.noise, shapes])
    table[:, SEEN:] = beats.waves
    return table, pictures


def _logits(beats: Beats) -> Floats:
    """(beats, 8): the columns of Chance up to NO_BEAT."""
    table, pictures = network_inputs(beats)
    if pictures is None:
        pictures = np.zeros((len(beats), features.WINDOW, features.PICTURES), np.float32)
    pad = (0, -len(beats) % STRIDE)
    inputs = np.pad(table, (pad, (0, 0)))[None], np.pad(pictures, (pad, (0, 0), (0, 0)))[None]
    return run_network(NAME, *inputs)[0][0, : len(beats)]


def _smoothed(logits: Floats) -> Floats:
    smoothed = running_median(logits, SMOOTHED_BEATS)
    for first, stop in runs(smoothed[:, Chance.AF] > 0):
        if stop - first < min(FEWEST_BEATS, len(logits)):
            smoothed[first:stop, Chance.AF] = -0.01
    return smoothed


def _softmax(logits: Floats) -> Floats:
    odds = np.exp(logits - logits.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _by_timing_alone(beats: Beats) -> Floats:
    """Timing cannot tell where an early beat came from, nor whether it is a beat at all."""
    early = features.lateness(beats.rr_s) < np.log(EARLY)
    return np.eye(len(Chance))[np.where(early, Chance.NO_BEAT, Chance.NORMAL)]


def _by_signal_alone(seen: Floats) -> Floats:
    """What `signal-unet` says of each beat; it stands for beats whose interval is unknown."""
    chances, logits = np.zeros((len(seen), len(Chance))), np.zeros((len(seen), 4), np.float32)
    logits[:, 1:] = seen[:, signal_unet.ORIGINS : signal_unet.P_WAVE]
    chances[:, Chance.NORMAL : Chance.NO_BEAT] = _softmax(logits)
    chances[:, Chance.P_WAVE] = seen[:, signal_unet.P_WAVE]
    chances[:, Chance.WIDE] = expit(seen[:, Cell.WIDE])
    return chances


def _as_tachycardia(table: Floats, vt_logits: Floats) -> None:
    """In sustained VT no sinus beat is left to compare with, so `signal-unet` has the last word."""
    for first, stop in runs(running_median(vt_logits, 5) > 0):
        if stop - first >= SUSTAINED_BEATS:
            table[first:stop, RHYTHMS] *= 1 - SURE_VT
            table[first:stop, ORIGINS] *= 1 - SURE_VT
            table[first:stop, Chance.VENTRICULAR] += SURE_VT


def chances(beats: Beats) -> Floats:
    """(beats, Chance): the probability of each rhythm and origin."""
    table = _by_timing_alone(beats) if beats.waves is None else _by_signal_alone(beats.waves)
    # An unknown interval must not pass for an unchanged one, so the network never meets one.
    is_known = np.isfinite(beats.rr_s)
    if is_known.any():
        logits = in_chunks(beats[is_known], _logits)
        near = nearest(beats.times_s[is_known], beats.times_s)
        table[:, RHYTHMS] = expit(_smoothed(logits[:, RHYTHMS]))[near]
        if beats.waves is not None:
            table[is_known, ORIGINS] = _softmax(logits[:, ORIGINS])
    if beats.waves is not None:
        _as_tachycardia(table, beats.waves[:, Cell.VT])
    return table


def predict(beats: Beats, signal: Signal | None) -> Floats:
    """The probability of AF at each beat."""
    return chances(beats)[:, Chance.AF]
