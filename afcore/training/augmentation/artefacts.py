"""Made-up artefact that looks like a rhythm of the heart: tremor, footfalls, hum, a loose lead."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from afcore.base.arrays import Floats
from afcore.ecg.filtering import LOW_PASS_HZ, WORK_FS
from afcore.training.augmentation.augment import NoiseSource, band_limited, log_uniform
from afcore.training.augmentation.synthesis import harmonics, wander

TREMOR_HZ, FOOTFALL_HZ = (3.0, 11.0), (1.2, 3.5)
# Twice the rail or more, so that it is clipped for longer than true fibrillation is in training.
OVERDRIVE = (2.0, 30.0)


def _phase(rng: Generator, length: int, hertz: float, unsteadiness: float) -> Floats:
    """In radians, at a pace that wanders by up to `unsteadiness` of itself."""
    drift = rng.uniform(0, unsteadiness) * wander(rng, length, int(log_uniform(rng, 30, 400)))
    return 2 * np.pi * (rng.random() + np.cumsum(hertz * np.exp(drift)) / WORK_FS)


def _waxing(rng: Generator, length: int) -> Floats:
    return np.exp(rng.uniform(0, 0.5) * wander(rng, length, int(log_uniform(rng, 30, 300))))


def tremor(rng: Generator, length: int) -> Floats:
    """Smooth waves, some with overtones or with the crackle of the muscle that makes them."""
    phase = _phase(rng, length, log_uniform(rng, *TREMOR_HZ), 0.1)
    waves = harmonics(rng, phase) if rng.random() < 0.45 else np.sin(phase)
    if rng.random() < 0.3:
        waves += rng.normal(0, rng.uniform(0.05, 0.5), length) * (1 + np.sin(phase))
    return waves * _waxing(rng, length)


def footfalls(rng: Generator, length: int) -> Floats:
    """A sway or a jolt at each step; the two feet differ."""
    phase = _phase(rng, length, log_uniform(rng, *FOOTFALL_HZ), 0.06)
    waves = harmonics(rng, phase)
    if rng.random() < 0.35:
        jolts = np.exp(log_uniform(rng, 2, 15) * (np.cos(phase) - 1))
        waves = rng.uniform(0, 0.6) * waves + 2 * jolts * np.sin(rng.integers(4) * phase + 1)
    waves *= 1 + rng.uniform(0, 0.4) * np.sin(phase / 2 + rng.uniform(0, 6.3))
    return waves * _waxing(rng, length) + rng.uniform(0, 0.4) * wander(rng, length, 15)


def folded_hum(rng: Generator, length: int) -> Floats:
    """A steady tone: a slow logger folds the mains and its overtones down to any frequency."""
    hertz = rng.uniform(1.5, 12) if rng.random() < 0.7 else rng.uniform(12, LOW_PASS_HZ)
    phase = _phase(rng, length, hertz, 0.004)
    overtone = rng.uniform(0, 0.5) * (rng.random() < 0.3) * np.sin(2 * phase + rng.uniform(0, 6.3))
    return np.sin(phase) + overtone


def rhythmic(rng: Generator, length: int) -> Floats:
    """Tremor, footfalls or hum, with peaks of about 1."""
    make = (tremor, footfalls, folded_hum)[rng.choice(3, p=[0.45, 0.4, 0.15])]
    waves = band_limited(make(rng, length))
    waves -= waves.mean()
    return rng.choice([-1, 1]) * waves / (np.sqrt(2) * waves.std() + 1e-9)


def _swing(rng: Generator, noise: NoiseSource, length: int) -> Floats:
    """What drives a floating input from rail to rail, with peaks of about 1."""
    style = rng.random()
    if style < 0.35:
        return np.sin(_phase(rng, length, log_uniform(rng, 0.4, 10), 0.25))
    if style < 0.7:
        waves = gaussian_filter1d(rng.standard_normal(length), log_uniform(rng, 2, 15))
    else:
        waves = noise.draw(rng, length)
    return (waves - waves.mean()) / (waves.std() + 1e-9)


def loose_lead(rng: Generator, noise: NoiseSource, ecg: Floats) -> Floats:
    """What an amplifier gives in place of `ecg`, whose QRS is about 1, when an electrode lifts."""
    length, rail, style = len(ecg), log_uniform(rng, 1.2, 10), rng.random()
    if style < 0.55:
        driven = rail * log_uniform(rng, *OVERDRIVE) * _swing(rng, noise, length)
        signal = (driven + ecg * (rng.random() < 0.5)).clip(-rail * rng.uniform(0.6, 1.4), rail)
    elif style < 0.8:
        signal = log_uniform(rng, 0.1, 5) * folded_hum(rng, length)
    else:  # it rests on a rail, and may sink back
        since = (np.arange(length) - rng.uniform(0.1, 1.3) * length).clip(0)
        signal = rng.choice([-1, 1]) * rail * np.exp(-since / log_uniform(rng, 20, 200))
    return band_limited(signal + rng.normal(0, log_uniform(rng, 0.001, 0.03), length))
