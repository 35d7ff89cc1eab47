"""Simulated faults of a cheap sensor, and slight changes that should change nothing.

They share no code with the artefact of training, and are laid over the file's own samples.
"""

import zlib
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from scipy.signal import resample_poly

from afcore.base.arrays import Floats
from afcore.ecg.filtering import band_pass
from afcore.evaluation.cases import Case
from afcore.recording import Recording

LOGGER_FS = 125  # folds the overtones of 50 and 60 Hz down among the heart's own waves
Samples = tuple[Floats, float]  # with a QRS about 1 high, and their rate in Hz
Fault = Callable[[Generator, Floats, float], Samples]


def _times_s(values: Floats, fs: float) -> Floats:
    return np.arange(len(values)) / fs


def _swaying(rng: Generator, times_s: Floats, depth: float) -> Floats:
    """A factor near 1 that changes over some seconds."""
    return 1 + depth * np.sin(2 * np.pi * (rng.uniform(0.05, 0.3) * times_s + rng.random()))


def _turns(rng: Generator, times_s: Floats, hertz: float) -> Floats:
    """The phase in radians of a movement that does not quite keep its pace."""
    return 2 * np.pi * np.cumsum(hertz * _swaying(rng, times_s, 0.04)) * times_s[1]


def _during(rng: Generator, times_s: Floats, seconds: float) -> np.ndarray:
    start_s = rng.uniform(3, times_s[-1] - seconds - 3)
    return (times_s >= start_s) & (times_s < start_s + seconds)


def _at_rate(values: Floats, fs: float, new_fs: int) -> Floats:
    return resample_poly(values, new_fs, round(fs))


def _tremor(rng: Generator, values: Floats, fs: float, size: float) -> Samples:
    times_s = _times_s(values, fs)
    waves = np.sin(_turns(rng, times_s, rng.uniform(4, 9))) * _swaying(rng, times_s, 0.3)
    return values + size * waves, fs


def small_tremor(rng: Generator, values: Floats, fs: float) -> Samples:
    return _tremor(rng, values, fs, rng.uniform(0.05, 0.25))


def large_tremor(rng: Generator, values: Floats, fs: float) -> Samples:
    return _tremor(rng, values, fs, rng.uniform(0.5, 2))


def _mains(rng: Generator, times_s: Floats) -> Floats:
    turns = 2 * np.pi * (rng.choice([50, 60]) + rng.normal(0, 0.05)) * times_s
    overtones = [rng.uniform(0.05, 0.35) * np.sin(k * turns + rng.uniform(0, 6)) for k in (2, 3)]
    return np.sin(turns) + np.sum(overtones, axis=0)


def hum(rng: Generator, values: Floats, fs: float) -> Samples:
    slow = _at_rate(values, fs, LOGGER_FS)
    return slow + rng.uniform(0.2, 0.8) * _mains(rng, _times_s(slow, LOGGER_FS)), LOGGER_FS


def footfalls(rng: Generator, values: Floats, fs: float) -> Samples:
    times_s = _times_s(values, fs)
    turns = _turns(rng, times_s, rng.uniform(1.6, 3))
    steps = np.sin(turns) + 0.4 * np.sin(2 * turns + rng.uniform(0, 6)) + 0.15 * np.sin(3 * turns)
    size = rng.uniform(0.8, 3) * _swaying(rng, times_s, 0.2) * _during(rng, times_s, 16)
    return values + size * steps, fs


def swinging_lead(rng: Generator, values: Floats, fs: float) -> Samples:
    times_s, rail = _times_s(values, fs), rng.uniform(2, 5)
    swing = rng.uniform(1.5, 6) * rail * np.sin(_turns(rng, times_s, rng.uniform(1, 7)))
    return np.where(_during(rng, times_s, 12), swing, values).clip(-rail, rail), fs


def humming_lead(rng: Generator, values: Floats, fs: float) -> Samples:
    slow = _at_rate(values, fs, LOGGER_FS)
    times_s = _times_s(slow, LOGGER_FS)
    alone = rng.uniform(0.5, 3) * _mains(rng, times_s)
    return np.where(_during(rng, times_s, 12), alone, slow), LOGGER_FS


def railed_lead(rng: Generator, values: Floats, fs: float) -> Samples:
    """The amplifier rests near a rail, and in half of the strips sinks back before beats return."""
    times_s = _times_s(values, fs)
    off = _during(rng, times_s, rng.uniform(4, 12))
    sinking_s = (times_s - times_s[off][0] - rng.choice([1, 99])).clip(0)
    level = rng.choice([-1, 1]) * rng.uniform(2, 5) * np.exp(-sinking_s / rng.uniform(0.3, 1))
    return np.where(off, level + rng.normal(0, 0.004, len(values)), values), fs


def shifted(rng: Generator, values: Floats, fs: float) -> Samples:
    return values[round(rng.uniform(0.05, 0.5) * fs) :], fs


def resampled(rng: Generator, values: Floats, fs: float) -> Samples:
    return _at_rate(values, fs, 250), 250


@dataclass(frozen=True)
class With:
    """Gives a single-lead strip one fault, the same each time."""

    fault: Fault

    def __call__(self, recording: Recording, case: Case) -> Recording:
        assert recording.signal is not None
        values, fs = recording.signal.read(0, recording.signal.length), recording.fs
        beats = np.array_split(band_pass(values, fs, 1, 35), round(recording.duration_s / 2))
        size = np.median([np.ptp(part) for part in beats])
        rng = np.random.default_rng(zlib.crc32(f"{self.fault.__name__} {case.patient}".encode()))
        changed = Recording.from_samples(*self.fault(rng, (values - np.median(values)) / size, fs))
        return replace(changed, reference=recording.reference)
