"""Recombined ECG for training only: one person's beats set to another person's rhythm.

Few AF patients have waveforms, so a network can learn who they are instead of what AF is.
Here the same beats appear with and without AF, and only the atrial activity and timing differ.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from afcore.base.arrays import Floats, Ints
from afcore.ecg.features import cut_windows
from afcore.ecg.filtering import WORK_FS
from afcore.training.corpus import Excerpt

BEFORE, AFTER = 32, 50  # samples of a beat around its centre
NORMAL, ATRIAL, VENTRICULAR = 0, 1, 2
_OFFSETS = np.arange(-BEFORE, AFTER)


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Beat times with each beat's origin and AF label."""

    times_s: Floats
    origins: Ints
    af: Ints
    flutter_hz: float = 0.0


@dataclass(frozen=True, eq=False)
class Donor:
    """Sinus beats of one lead, QRS size 1, split into atrial and ventricular parts."""

    p_waves: Floats
    complexes: Floats


def origins_of(symbols: np.ndarray) -> Ints:
    return np.isin(symbols, list("AaSJ")) * ATRIAL + np.isin(symbols, list("VrE")) * VENTRICULAR


def centre_beats(wave: Floats, beats_s: Floats) -> Floats:
    """Move each mark to the centre of its QRS's slope energy, which no polarity or notch moves."""
    energy = np.gradient(wave) ** 2
    centres = beats_s * WORK_FS
    for _ in range(3):
        windows = cut_windows(energy, centres, 10, 11) * np.hanning(25)[2:-2] + 1e-12
        centres = centres + windows @ np.arange(-10, 11) / windows.sum(axis=1)
    return centres / WORK_FS


def _isolate(beats: Floats, start: int, stop: int) -> Floats:
    """Keep [start, stop) of each beat, levelled so that it begins and ends at zero."""
    part = np.zeros_like(beats)
    level = np.linspace(beats[:, start], beats[:, stop - 1], stop - start, axis=1)
    part[:, start:stop] = beats[:, start:stop] - level
    return part


def _beats_of(excerpt: Excerpt, origin: int) -> Floats:
    """Windows of up to 40 beats that have room for their own P and T waves."""
    assert excerpt.wave is not None and excerpt.beats_s is not None
    gaps = np.diff(excerpt.beats_s, prepend=np.nan, append=np.nan)
    usable = (gaps[:-1] > (0.68 if origin == NORMAL else 0.45)) & (gaps[1:] > 0.68)
    usable &= origin == (NORMAL if excerpt.symbols is None else origins_of(excerpt.symbols))
    if excerpt.af is not None and origin == NORMAL:
        usable &= excerpt.af == 0
    centres = centre_beats(excerpt.wave, excerpt.beats_s[usable][:40])
    return cut_windows(excerpt.wave, centres * WORK_FS, BEFORE, AFTER)


def make_donor(excerpt: Excerpt) -> Donor | None:
    beats = _beats_of(excerpt, NORMAL)
    if len(beats) < 6:
        return None
    typical = np.median(beats, axis=0)
    size = np.abs(typical).max()
    if np.std(beats - typical) > 0.09 * size:
        return None
    slope = uniform_filter1d(np.abs(np.gradient(typical)), 2)
    onset = BEFORE - 10 + int(np.argmin(slope[BEFORE - 10 : BEFORE - 5]))
    beats = beats / size
    return Donor(_isolate(beats, 2, onset + 1), _isolate(beats, onset, BEFORE + AFTER))


def ventricular_beats(excerpt: Excerpt) -> Floats | None:
    beats = _beats_of(excerpt, VENTRICULAR)
    if len(beats) < 3:
        return None
    beats = _isolate(beats, BEFORE - 12, BEFORE + AFTER)
    return beats / np.abs(beats).max(axis=1, keepdims=True)


def _place(length: int, shapes: Floats, positions: Floats) -> Floats:
    """Add rows of `shapes` at fractional sample `positions` of the same shape."""
    positions = np.clip(positions + 1, 0, length + 1).ravel()
    whole = positions.astype(int)
    part = positions - whole
    total = np.bincount(whole, shapes.ravel() * (1 - part), length + 3)
    total = total + np.bincount(whole + 1, shapes.ravel() * part, length + 3)
    return np.asarray(total[1 : length + 1], float)


def _warp(shapes: Floats, source: Floats) -> Floats:
    """Read each row at the fractional offsets `source`."""
    basis = np.maximum(0, 1 - np.abs(_OFFSETS[:, None] - source[None, :]))
    return shapes @ basis


def _draw(rng: Generator, beats: Floats, count: int) -> Floats:
    typical = np.median(beats, axis=0)
    return typical + rng.uniform(0.2, 1) * (beats[rng.integers(len(beats), size=count)] - typical)


def _bump(centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((_OFFSETS - centre) / width) ** 2)


def _wander(rng: Generator, length: int, step: int) -> Floats:
    knots = rng.standard_normal(length // step + 2)
    return np.interp(np.arange(length) / step, np.arange(len(knots)), knots)


def atrial_waves(rng: Generator, length: int, flutter_hz: float = 0.0) -> Floats:
    """Sawtooth waves: steady in flutter, wandering in rate and size in fibrillation."""
    if flutter_hz:
        rate, size = np.full(length, flutter_hz), np.full(length, rng.uniform(0.04, 0.2))
    else:
        rate = rng.uniform(4.5, 8.5) + rng.uniform(0.5, 1.6) * _wander(rng, length, 25)
        size = np.exp(rng.uniform(np.log(0.006), np.log(0.17)) + 0.45 * _wander(rng, length, 30))
    phase = 2 * np.pi * np.cumsum(rate) / WORK_FS
    harmonics = [rng.uniform(0.2, 1) ** (k - 1) / k for k in (1, 2, 3)]
    waves = [h * np.sin(k * phase + rng.uniform(0, 6.3)) for k, h in enumerate(harmonics, 1)]
    return (size * np.sum(waves, axis=0)).astype(float)


def _complexes(rng: Generator, rhythm: Rhythm, donor: Donor, ectopic: Floats) -> Floats:
    count = len(rhythm.times_s)
    shapes = _draw(rng, donor.complexes, count)
    wide = _draw(rng, ectopic, count) * rng.choice([-1, 1])
    style = rng.random()
    if style < 0.08:  # bundle branch block or pacing: every beat is wide
        shapes = wide + (style < 0.03) * rng.uniform(-0.7, 0.7) * _bump(-6, 0.8)
        wide = _draw(rng, donor.complexes, count)
    elif style < 0.3:  # T waves up to taller than the QRS
        shapes = shapes + rng.uniform(-1.3, 1.3) * _bump(rng.uniform(22, 32), rng.uniform(3.5, 6))
    wide *= np.exp(rng.normal(0.1, 0.5) + rng.normal(0, 0.15, (count, 1)))
    shapes = np.where((rhythm.origins == VENTRICULAR)[:, None], wide, shapes)
    qt = np.clip(np.sqrt(np.median(np.diff(rhythm.times_s)) / 0.85), 0.6, 1)
    source = np.where(_OFFSETS > 7, 7 + (_OFFSETS - 7) / qt, _OFFSETS)
    breathing = np.sin(rhythm.times_s * rng.uniform(1, 2.5)) * rng.uniform(0, 0.2)
    return _warp(shapes, source) * (1 + breathing)[:, None]


def _p_waves(rng: Generator, rhythm: Rhythm, donor: Donor) -> Floats:
    count = len(rhythm.times_s)
    shapes = _draw(rng, donor.p_waves, count) * np.exp(rng.normal(0, 0.35))
    foci = rng.uniform(-1, 1.2, size=rng.integers(1, 4))
    early = rhythm.origins == ATRIAL
    shapes[early] = _warp(shapes[early], _OFFSETS - rng.uniform(-2, 3))
    shapes[early] *= rng.choice(foci, (early.sum(), 1))
    conducted = (rhythm.af == 0) & (rhythm.origins != VENTRICULAR) & (not rhythm.flutter_hz)
    junctional = rng.random() < 0.06
    return shapes * (conducted & (not junctional))[:, None]


def render(rng: Generator, rhythm: Rhythm, donor: Donor, ectopic: Floats, length: int) -> Floats:
    """`length` samples at the working rate."""
    positions = rhythm.times_s[:, None] * WORK_FS + _OFFSETS
    wave = _place(length, _complexes(rng, rhythm, donor, ectopic), positions)
    longer_pr = rng.uniform(0, 14) * (rng.random() < 0.15)
    wave += _place(length, _p_waves(rng, rhythm, donor), positions - longer_pr)
    active = np.interp(np.arange(length), rhythm.times_s * WORK_FS, rhythm.af == 1)
    return wave + atrial_waves(rng, length, rhythm.flutter_hz) * (bool(rhythm.flutter_hz) or active)
