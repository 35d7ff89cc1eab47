"""Made-up timings of the rhythms that the databases hardly hold. For training only.

Each function gives about `seconds` of one rhythm; `rr_s` is that person's sinus interval.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from afcore.base.arrays import Floats
from afcore.training.augmentation.augment import log_uniform
from afcore.training.augmentation.synthesis import ATRIAL, NORMAL, PACED, VENTRICULAR, Rhythm

SHORT_RUN_S = 7.0  # one end of such a run is always in view
_NO_P_WAVES = np.empty((0, 2))


def _steady(rng: Generator, seconds: float, rr_s: float, jitter: float = 0.02) -> Floats:
    """Intervals that drift a little and differ by up to `jitter` from beat to beat."""
    count = max(3, round(seconds / rr_s))
    drift = np.cumsum(rng.normal(0, rng.uniform(0, 0.008), count))
    return rr_s * np.exp(drift + rng.normal(0, rng.uniform(0.1, 1) * jitter, count))


def _beats(rr_s: Floats, origin: int = NORMAL, af: int = 0) -> Rhythm:
    return Rhythm.conducted(np.cumsum(rr_s), np.full(len(rr_s), origin), np.full(len(rr_s), af))


def sinus(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    return _beats(_steady(rng, seconds, rr_s, 0.03))


def slow_sinus(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    return _beats(_steady(rng, seconds, 60 / rng.uniform(28, 50), 0.04))


def exercise(rng: Generator, seconds: float) -> Rhythm:
    """Sinus rhythm of 95 to 200 bpm, which rises or falls gradually as no SVT does."""
    first_s = 60 / rng.uniform(95, 195)
    rr_s = _steady(rng, seconds, first_s, 0.015)
    trend = np.linspace(0, rng.normal(0, 0.12), len(rr_s))
    return _beats((rr_s * np.exp(trend)).clip(0.3))


def flutter(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """Beats locked to flutter waves, with a fixed or a changing block."""
    rate_hz, usual = rng.uniform(3.2, 5.6), rng.choice([2, 3, 4, 5], p=[0.27, 0.26, 0.4, 0.07])
    count = max(3, round(seconds * rate_hz / usual))
    others = rng.choice(rng.integers(2, 7, size=rng.integers(1, 4)), count)
    changing = rng.uniform(0.05, 0.7) * (rng.random() < 0.65)
    ratios = np.where(rng.random(count) < changing, others, usual)
    # After a longer wait the AV node conducts sooner.
    delay_s = rng.uniform(0, 0.06) * (ratios == ratios.min()) + rng.normal(
        0, log_uniform(rng, 0.002, 0.02), count
    )
    times_s = np.cumsum(ratios) / rate_hz + delay_s
    none = np.zeros(count, int)
    return Rhythm(times_s, none, none, np.full(count, rate_hz), _NO_P_WAVES)


def steady_af(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """AF that a block or a pacemaker hides, or whose intervals hardly differ."""
    return _beats(_steady(rng, seconds, log_uniform(rng, 0.7, 2.6), 0.12), af=1)


def atrial_run(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    seconds = seconds if rng.random() < 0.4 else rng.uniform(1.2, SHORT_RUN_S)
    fast_s = min(rng.uniform(0.28, 0.58), 0.75 * rr_s)
    run = _beats(_steady(rng, seconds, fast_s, 0.08 if rng.random() < 0.4 else 0.015), ATRIAL)
    # Its P waves may lie anywhere in the cycle, or be lost in the QRS.
    p_waves = run.p_waves - [rng.uniform(0, 0.15) * (rng.random() < 0.5), 0]
    if seconds > SHORT_RUN_S:  # with a P wave before each beat, it would be a runner's rhythm
        p_waves = run.p_waves + [rng.uniform(0.15, 0.28), 0]
    run = replace(run, p_waves=_NO_P_WAVES if rng.random() < 0.25 else p_waves)
    return run.then(_beats(np.array([rr_s * rng.uniform(1, 1.6)])))


def ventricular_run(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """A tachycardia, or an idioventricular rhythm."""
    seconds = seconds if rng.random() < 0.4 else rng.uniform(1.2, 7)
    run = _beats(_steady(rng, seconds, log_uniform(rng, 0.3, 1.3), 0.13), VENTRICULAR)
    return run.then(_beats(np.array([rr_s * rng.uniform(0.9, 1.5)])))


def ventricular_tachycardia(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """Sustained and steady, at 120 to 250 bpm, while the atria keep their own pace."""
    run = _beats(_steady(rng, seconds, rng.uniform(0.24, 0.5), 0.04), VENTRICULAR)
    p_waves = sinus(rng, seconds, rr_s).p_waves
    run = replace(run, p_waves=p_waves[p_waves[:, 0] < run.times_s[-1]])
    return run.then(_beats(np.array([rr_s * rng.uniform(0.9, 1.8)])))


def paced(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """A pacemaker that follows the P waves, or keeps its own rate whatever the atria do."""
    atria = sinus(rng, seconds, rr_s)
    if rng.random() < 0.35:
        p_waves = atria.p_waves - [rng.uniform(0, 0.08), 0]
        return replace(atria, origins=atria.origins + PACED, p_waves=p_waves)
    intervals_s = np.full(len(atria.times_s), 60 / rng.uniform(50, 90))
    own = rng.random(len(intervals_s)) < rng.uniform(-0.3, 0.3)  # these come before it fires
    intervals_s *= np.where(own, rng.uniform(0.65, 0.98, len(own)), 1)
    in_af = rng.random() < 0.35
    rhythm = Rhythm.conducted(np.cumsum(intervals_s), np.where(own, NORMAL, PACED), 0 * own + in_af)
    if in_af or own.any():
        return rhythm
    return replace(rhythm, p_waves=atria.p_waves[atria.times_s < rhythm.times_s[-1]])


def junctional(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """No P waves, or ones of another shape that may hide in the QRS."""
    rhythm = _beats(_steady(rng, seconds, rng.uniform(0.7, 1.8)))
    p_waves = rhythm.p_waves + [rng.uniform(0, 0.28) * (rng.random() < 0.5), ATRIAL]
    return replace(rhythm, p_waves=p_waves if rng.random() < 0.6 else _NO_P_WAVES)


def second_degree_block(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """Some P waves are not conducted, with or without a PR that grows until then."""
    atria = _beats(_steady(rng, seconds + 2, min(rr_s, rng.uniform(0.55, 1.1))))
    shortest = rng.choice([2, 3, 4, 5], p=[0.4, 0.25, 0.2, 0.15])
    cycles = shortest + rng.integers(rng.choice([1, 1, 2, 3, 5]), size=len(atria.times_s))
    place = np.concatenate([np.arange(1, n + 1) % n for n in cycles])[: len(atria.times_s)]
    growth_s = rng.uniform(0.08, 0.25) * (rng.random() < 0.65)
    times_s = atria.times_s + growth_s * (1 - 0.55 ** (place - 1.0))
    conducted = _beats(np.diff(times_s[place > 0], prepend=0))
    before_end = atria.times_s <= conducted.times_s[-1] + 1e-6
    blocked_s = atria.times_s[before_end & (place == 0)]
    return replace(conducted, p_waves=atria.p_waves[before_end], blocked_s=blocked_s)


def complete_block(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """P waves march through a slow escape rhythm."""
    origin = VENTRICULAR if rng.random() < 0.25 else NORMAL
    escape = _beats(_steady(rng, seconds, rng.uniform(1.2, 2.6)), origin)
    atria = _beats(_steady(rng, escape.times_s[-1], min(rr_s, rng.uniform(0.5, 1))))
    p_waves = atria.p_waves[atria.times_s < escape.times_s[-1]]
    return replace(escape, p_waves=p_waves, blocked_s=p_waves[:, 0])


def patterned_ectopy(rng: Generator, seconds: float, rr_s: float) -> Rhythm:
    """Every second, third or fourth beat is early, or any share of them."""
    intervals_s, origin = _steady(rng, seconds, rr_s), rng.choice([ATRIAL, VENTRICULAR])
    period, index = rng.integers(2, 5), np.arange(len(intervals_s) - 1)
    is_early = index % period == 0 if rng.random() < 0.5 else rng.random(len(index)) < 1 / period
    early = np.flatnonzero(is_early)
    coupling = rng.uniform(0.5, 0.8) + rng.normal(0, rng.uniform(0, 0.07), len(early))
    made_up = 1 if origin == VENTRICULAR else rng.uniform(0, 0.7)
    intervals_s[early + 1] += rr_s * (1 - coupling) * made_up
    intervals_s[early] = (rr_s * coupling).clip(0.3)
    origins = np.r_[is_early, False] * origin
    return Rhythm.conducted(np.cumsum(intervals_s), origins, 0 * origins)


# How often each is drawn, against the others.
SHARES: dict[Callable[[Generator, float, float], Rhythm], float] = {
    sinus: 8,
    slow_sinus: 3,
    flutter: 11,
    steady_af: 1,
    atrial_run: 12,
    ventricular_run: 7,
    ventricular_tachycardia: 7,
    paced: 6,
    junctional: 4,
    second_degree_block: 10,
    complete_block: 4,
    patterned_ectopy: 7,
}
