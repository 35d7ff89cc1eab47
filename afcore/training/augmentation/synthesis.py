"""Recombined ECG for training only: one person's beats set to another person's rhythm.

Few AF patients have waveforms, so a network can learn who they are instead of what AF is.
Here the same beats appear with and without AF, and only the atrial activity and timing differ.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy.ndimage import uniform_filter1d

from afcore.base.arrays import Floats, Ints
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.morphology.features import cut_windows
from afcore.training.data.corpus import Excerpt

BEFORE, AFTER = 32, 50  # samples of a beat around its centre
NORMAL, ATRIAL, VENTRICULAR, PACED = range(4)
_OFFSETS = np.arange(-BEFORE, AFTER)


@dataclass(frozen=True, eq=False)
class Rhythm:
    """Beat times, with each beat's origin and the state of the atria in the interval before it.

    `af` is 1, 0, or -1 where it is unknown. `flutter_hz` is 0 outside flutter. `p_waves` lists
    the P waves as rows of the time (s) of the beat that each would lead to, and its origin.
    `blocked_s` has the same times for those sinus P waves that the AV node does not conduct.
    """

    times_s: Floats
    origins: Ints
    af: Ints
    flutter_hz: Floats
    p_waves: Floats
    blocked_s: Floats = field(default_factory=lambda: np.empty(0))
    drawn_p_s: Floats | None = None  # the middle of each P wave, once the rhythm has been rendered

    @classmethod
    def conducted(cls, times_s: Floats, origins: Ints, af: Ints) -> "Rhythm":
        """With a P wave before each beat that comes from above the ventricles outside AF."""
        has_p = (af == 0) & (origins < VENTRICULAR)
        p_waves = np.column_stack([times_s, origins])[has_p]
        return cls(times_s, origins, af, np.zeros(len(times_s)), p_waves)

    def then(self, other: "Rhythm") -> "Rhythm":
        """This rhythm, and `other` from its last beat on."""
        end_s = self.times_s[-1]
        return Rhythm(
            np.r_[self.times_s, end_s + other.times_s],
            np.r_[self.origins, other.origins],
            np.r_[self.af, other.af],
            np.r_[self.flutter_hz, other.flutter_hz],
            np.vstack([self.p_waves, other.p_waves + [end_s, 0]]),
            np.r_[self.blocked_s, end_s + other.blocked_s],
        )

    def at(self, times_s: Floats) -> Ints:
        """The beat that ends the interval around each time."""
        return np.searchsorted(self.times_s[:-1], times_s)


@dataclass(frozen=True, eq=False)
class Donor:
    """Sinus beats of one lead, QRS size 1, split into atrial and ventricular parts."""

    p_waves: Floats
    complexes: Floats


@dataclass(frozen=True, eq=False)
class Shapes:
    """The beats that one made-up person is given, each from some real person."""

    sinus: Donor
    atrial_focus: Donor  # lends its P waves to early atrial beats
    ventricular: Floats
    paced: Floats


def origins_of(symbols: np.ndarray) -> Ints:
    groups = [np.isin(symbols, list(group)) for group in ("AaSJ", "VrE", "/f")]
    return np.select(groups, [ATRIAL, VENTRICULAR, PACED], NORMAL)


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


def _wide_beats(beats: Floats, lead_in: int) -> Floats | None:
    """From `lead_in` samples before each peak, QRS size 1; None if they are too few."""
    if len(beats) < 3:
        return None
    beats = _isolate(beats, BEFORE - lead_in, BEFORE + AFTER)
    return beats / np.abs(beats).max(axis=1, keepdims=True)


def ventricular_beats(excerpt: Excerpt) -> Floats | None:
    return _wide_beats(_beats_of(excerpt, VENTRICULAR), 12)


def paced_beats(excerpt: Excerpt) -> Floats | None:
    """The beats of a paced strip, QRS size 1."""
    return _wide_beats(_beats_of(excerpt, NORMAL), 15)


def _place(length: int, shapes: Floats, positions: Floats) -> Floats:
    """Add rows of `shapes` at fractional sample `positions` of the same shape."""
    positions = np.clip(positions + 1, 0, length + 1).ravel()
    whole = positions.astype(int)
    part = positions - whole
    total = np.bincount(whole, shapes.ravel() * (1 - part), length + 3)
    total = total + np.bincount(whole + 1, shapes.ravel() * part, length + 3)
    return np.asarray(total[1 : length + 1], float)


def _warp(shapes: Floats, source: Floats) -> Floats:
    """Read each row at the fractional offsets `source`, which may differ from row to row."""
    places = np.broadcast_to(source + BEFORE, shapes.shape).clip(0, BEFORE + AFTER - 1.001)
    low, high = (np.take_along_axis(shapes, places.astype(int) + step, 1) for step in (0, 1))
    return low + (high - low) * (places % 1)


def _draw(rng: Generator, beats: Floats, count: int) -> Floats:
    typical = np.median(beats, axis=0)
    return typical + rng.uniform(0.2, 1) * (beats[rng.integers(len(beats), size=count)] - typical)


def _bump(centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((_OFFSETS - centre) / width) ** 2)


def wander(rng: Generator, length: int, step: int) -> Floats:
    """A random line of unit spread that turns every `step` samples."""
    knots = rng.standard_normal(length // step + 2)
    return np.interp(np.arange(length) / step, np.arange(len(knots)), knots)


def harmonics(rng: Generator, phase: Floats) -> Floats:
    """A periodic wave of a random shape."""
    sizes = [rng.uniform(0.2, 1) ** (k - 1) / k for k in (1, 2, 3)]
    return np.sum([h * np.sin(k * phase + rng.uniform(0, 6.3)) for k, h in enumerate(sizes, 1)], 0)


def fibrillatory_waves(rng: Generator, length: int, least: float = 0.006) -> Floats:
    """Waves that wander in rate and size, from `least` to a sixth of the QRS."""
    rate = rng.uniform(4.5, 8.5) + rng.uniform(0.5, 2) * wander(
        rng, length, int(rng.integers(10, 30))
    )
    size = np.exp(rng.uniform(np.log(least), np.log(0.17)) + 0.45 * wander(rng, length, 30))
    return size * harmonics(rng, 2 * np.pi * np.cumsum(rate) / WORK_FS)


def _flutter_waves(rng: Generator, rate_hz: Floats) -> Floats:
    """Steady waves: a sawtooth, or separate bumps as in atypical flutter."""
    phase = 2 * np.pi * np.cumsum(rate_hz) / WORK_FS + rng.uniform(0, 6.3)
    if rng.random() < 0.6:
        waves = harmonics(rng, phase)
    else:
        bumps = np.exp(rng.uniform(1, 5) * (np.cos(phase) - 1))
        notch = rng.uniform(0, 0.8) * np.exp(3 * (np.cos(phase - rng.uniform(-2, 2)) - 1))
        waves = 1.8 * rng.choice([-1, 1]) * (bumps - notch - np.mean(bumps - notch))
    # Smaller ones would not show, and the rhythm would look just like AF or a runner's.
    size = np.exp(rng.uniform(np.log(0.03), np.log(0.22)) + 0.1 * wander(rng, len(phase), 80))
    return size * waves * (rate_hz > 0)


def ventricular_flutter(rng: Generator, length: int) -> Floats:
    """Large smooth waves at 200 to 380 a minute, which may wax and wane."""
    rate = rng.uniform(3.3, 6.3) + rng.uniform(0.05, 0.5) * wander(rng, length, 80)
    size = np.exp(rng.uniform(0.08, 0.5) * wander(rng, length, int(rng.integers(40, 200))))
    phase = 2 * np.pi * np.cumsum(rate) / WORK_FS
    return size * (np.sin(phase) + rng.uniform(0, 0.8) * harmonics(rng, phase))


def slow_waves(rng: Generator, length: int) -> Floats:
    """What a breathing belt or a pulse sensor gives: smooth waves at 10 to 130 a minute."""
    rate = np.exp(rng.uniform(-1.8, 0.75) + rng.uniform(0, 0.15) * wander(rng, length, 150))
    phase = 2 * np.pi * np.cumsum(rate) / WORK_FS
    waves = np.sin(phase) + max(0, rng.uniform(-0.5, 1.5)) * harmonics(rng, phase)
    return waves + rng.normal(0, np.exp(rng.uniform(-8, -3)), length)


def _widened(shapes: Floats, factor: float) -> Floats:
    """The same beats with a QRS that lasts `factor` times as long."""
    return _warp(shapes, np.interp(_OFFSETS, [-32, -6 * factor, 6 * factor, 50], [-32, -6, 6, 50]))


def _conducted_complexes(rng: Generator, rhythm: Rhythm, shapes: Shapes) -> Floats:
    count = len(rhythm.times_s)
    beats, style = _draw(rng, shapes.sinus.complexes, count), rng.random()
    if style < 0.03:  # a bundle-branch block that is as wide as any ventricular beat
        beats = _draw(rng, shapes.paced, count)
    elif style < 0.08:
        beats = _widened(beats, rng.uniform(1.2, 1.7))
    elif style < 0.3:  # T waves up to taller than the QRS
        beats = beats + rng.uniform(-1.3, 1.3) * _bump(rng.uniform(22, 32), rng.uniform(3.5, 6))
    if rng.random() < 0.15:  # early atrial beats find a bundle not yet recovered
        early = rhythm.origins == ATRIAL
        beats[early] = _widened(beats[early], rng.uniform(1, 1.25)) * rng.uniform(0.7, 1.2)
    return beats


def _paced_complexes(rng: Generator, count: int, shapes: Shapes) -> Floats:
    """Wide and all alike. Filters and bipolar leads often leave no spike to see."""
    beats = _widened(_draw(rng, shapes.paced, count), rng.uniform(1, 1.4)) * rng.choice([-1, 1])
    spike = rng.choice([-1, 1]) * np.exp(rng.uniform(-2.5, 0)) * (rng.random() < 0.8)
    return beats + spike * _bump(rng.uniform(-11, -5), 0.9)


def _complexes(rng: Generator, rhythm: Rhythm, shapes: Shapes) -> Floats:
    count, origins = len(rhythm.times_s), rhythm.origins[:, None]
    wide = _widened(_draw(rng, shapes.ventricular, count), rng.uniform(0.95, 1.45))
    wide *= rng.choice([-1, 1]) * np.exp(rng.normal(0.1, 0.5) + rng.normal(0, 0.12, (count, 1)))
    beats = np.where(origins == VENTRICULAR, wide, _conducted_complexes(rng, rhythm, shapes))
    if PACED in origins:
        paced = _paced_complexes(rng, count, shapes) * np.exp(rng.normal(0, 0.3))
        beats = np.where(origins == PACED, paced, beats)
    rr_s = uniform_filter1d(np.diff(rhythm.times_s, prepend=0).clip(0.2, 1.2), 7)
    qt = np.sqrt(rr_s / 0.85).clip(0.55, 1)[:, None]
    source = np.where(_OFFSETS > 7, 7 + (_OFFSETS - 7) / qt, _OFFSETS)
    breathing = np.sin(rhythm.times_s * rng.uniform(1, 2.5)) * rng.uniform(0, 0.2)
    return _warp(beats, source) * (1 + breathing)[:, None]


def _p_waves(rng: Generator, origins: Floats, shapes: Shapes) -> Floats:
    waves = _draw(rng, shapes.sinus.p_waves, len(origins)) * np.exp(rng.normal(0, 0.4))
    foci = rng.uniform(-1, 1.2, size=rng.integers(1, 4))
    early = origins == ATRIAL
    if rng.random() < 0.5:
        waves[early] = _draw(rng, shapes.atrial_focus.p_waves, early.sum())
    waves[early] = _warp(waves[early], _OFFSETS - rng.uniform(-2, 3))
    waves[early] *= rng.choice(foci, (early.sum(), 1))
    return waves


def render(rng: Generator, rhythm: Rhythm, shapes: Shapes, length: int) -> tuple[Floats, Floats]:
    """`length` samples at the working rate, and the time (s) of the middle of each P wave."""
    positions = rhythm.times_s[:, None] * WORK_FS + _OFFSETS
    wave = _place(length, _complexes(rng, rhythm, shapes), positions)
    longer_pr = rng.uniform(0, 18) * (rng.random() < 0.15)
    positions = rhythm.p_waves[:, :1] * WORK_FS + _OFFSETS - longer_pr
    p_waves = _p_waves(rng, rhythm.p_waves[:, 1], shapes)
    wave += _place(length, p_waves, positions)
    energy = p_waves**2 + 1e-12
    p_times_s = (positions * energy).sum(axis=1) / energy.sum(axis=1) / WORK_FS
    beat = rhythm.at(np.arange(length) / WORK_FS)
    if (in_af := rhythm.af == 1).any():
        # AF behind a steady pacemaker or a block shows only in its waves, so they must be plain.
        steady = np.median(
            np.abs(np.diff(np.log(np.diff(rhythm.times_s))))[in_af[2:]].tolist() or 1
        )
        waves = fibrillatory_waves(rng, length, 0.025 if steady < 0.03 else 0.003)
        wave += waves * uniform_filter1d(in_af[beat].astype(float), 15)
    if rhythm.flutter_hz.any():
        wave += _flutter_waves(rng, rhythm.flutter_hz[beat])
    return wave, np.sort(p_times_s)
