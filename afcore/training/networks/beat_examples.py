"""Labelled beats for `rhythm-unet`. Waveforms pass through `signal-unet`, errors and all."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from rich.progress import track

from afcore.base.arrays import Floats, Ints, nearest
from afcore.ecg import filtering, signal_unet
from afcore.ecg.detection import beat_finder
from afcore.ecg.detection.beats import Beats, beats_at
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.signal_unet import Cell
from afcore.evaluation.scoring import MATCH_WINDOW_S
from afcore.training.augmentation import artefacts, augment, synthesis
from afcore.training.augmentation.augment import log_uniform
from afcore.training.augmentation.mixer import Mixer
from afcore.training.augmentation.synthesis import ATRIAL, NORMAL, Rhythm
from afcore.training.data.corpus import Excerpt
from afcore.training.networks import clips
from afcore.training.networks.clips import RECORDERS, UNKNOWN
from afcore.training.networks.signal_batches import CLIPPED_SHARE, RHYTHMIC_SHARE

LONG = 176  # beats
LONGEST_STRIP = 6000  # samples
NO_BEAT = 4  # the origin of what was taken for a beat in error
ON_TIME = 0.2  # how far a sinus beat's interval may lie from the strip's median, as a share
# Variations of each strip, by its label; a lead of a ten-second one gets a third as many.
COPIES = {"af": 10, "flutter": 12, "other": 2.5, "sinus": 1.3, "noisy": 2}


@dataclass(frozen=True, eq=False)
class Labelled:
    """One row of `labels` a beat: AF, flutter, block and origin, each of which may be UNKNOWN."""

    beats: Beats
    labels: Ints

    def __getitem__(self, rows: slice | np.ndarray) -> "Labelled":
        return Labelled(self.beats[rows], self.labels[rows])


def detect(wave: Floats) -> Beats:
    """Without the beat judge, so that a network meets more errors than it will in use."""
    wave = filtering.normalise(wave)
    scan = signal_unet.scan(wave)
    return beats_at(wave, *beat_finder.pick_peaks(scan.heat), scan)


def by_rhythm(beats: Beats, rhythm: Rhythm) -> Labelled:
    """Each found beat gets the labels of the true beat that is nearest."""
    near = nearest(rhythm.times_s, beats.times_s)
    is_beat = np.abs(rhythm.times_s[near] - beats.times_s) < MATCH_WINDOW_S
    flutter = np.where(rhythm.af == UNKNOWN, UNKNOWN, rhythm.flutter_hz > 0)[near]
    block = clips.block_labels(beats.times_s, rhythm.blocked_s)
    origins = np.where(is_beat, rhythm.origins[near], NO_BEAT)
    return Labelled(beats, np.column_stack([rhythm.af[near], flutter, block, origins]))


def by_strip(beats: Beats, strip: Excerpt) -> Labelled:
    """A strip's beats are not classified; those on time in sinus rhythm are taken as normal."""
    known, rr_s = clips.strip_rhythm(strip), np.nan_to_num(beats.rr_s)
    on_time = np.abs(rr_s / (np.median(rr_s if len(rr_s) else 0) + 1e-9) - 1) < ON_TIME
    origin = ATRIAL if known[Cell.SVT] == 1 else clips.strip_origin(strip)
    is_sinus = on_time & (strip.kind == "sinus") & (origin == UNKNOWN)
    origins = np.where(beats.confidence > 0.9, np.where(is_sinus, NORMAL, origin), UNKNOWN)
    rhythms = np.tile([known[Cell.AF], known[Cell.FLUTTER], known[Cell.BLOCK]], (len(beats), 1))
    return Labelled(beats, np.column_stack([rhythms, origins]))


def as_recorded(item: Excerpt) -> Labelled:
    """A real record, unaltered."""
    if item.kind:
        assert item.wave is not None
        return by_strip(detect(item.wave), item)
    assert item.beats_s is not None and item.symbols is not None and item.af is not None
    beats = Beats.from_times(item.beats_s) if item.wave is None else detect(item.wave)
    return by_rhythm(
        beats, Rhythm.conducted(item.beats_s, synthesis.origins_of(item.symbols), item.af)
    )


def _degrade(rng: Generator, mixer: Mixer, wave: Floats, floor: float) -> Floats:
    """Another recorder, noise and artefact; `floor` is the least noise, as a share of QRS size."""
    wave = augment.other_recorder(rng, wave)
    if rng.random() < 0.05:
        wave = augment.undersampled(rng, wave)
    wave /= np.percentile(np.abs(augment.qrs_band(wave)), 99) + 1e-9
    noise = mixer.noise.draw(rng, len(wave)) * log_uniform(rng, floor, 0.05)
    if rng.random() < 0.25:
        envelope = augment.bursts(rng, len(wave)) if rng.random() < 0.6 else 1
        noise += mixer.noise.draw(rng, len(wave)) * log_uniform(rng, 0.05, 0.5) * envelope
    if rng.random() < RHYTHMIC_SHARE:
        envelope = augment.bursts(rng, len(wave)) if rng.random() < 0.3 else 1
        noise += artefacts.rhythmic(rng, len(wave)) * log_uniform(rng, 0.03, 2.5) * envelope
    wave += noise
    if rng.random() < CLIPPED_SHARE:
        wave = wave.clip(*np.percentile(wave, [rng.uniform(0, 5), 100 - rng.uniform(0, 5)]))
    return filtering.remove_baseline(wave)


def _strip(rng: Generator, mixer: Mixer, strip: Excerpt, plain: bool) -> Labelled:
    assert strip.wave is not None
    wave = strip.wave[rng.integers(max(1, len(strip.wave) - LONGEST_STRIP)) :][:LONGEST_STRIP]
    if not plain:
        wave = augment.stretch(wave, log_uniform(rng, 0.85, 1.2))
        if strip.kind == "af" and rng.random() < 0.2:
            size = np.percentile(np.abs(wave), 99.5)
            wave = wave + size * synthesis.fibrillatory_waves(rng, len(wave))
        wave = _degrade(rng, mixer, wave, floor=0.002)
    return by_strip(detect(wave), strip)


def _exercise(rng: Generator, mixer: Mixer, strip: Excerpt) -> Labelled:
    """A sinus strip played fast, and often sampled slowly: an even rhythm has no early beats."""
    assert strip.wave is not None
    wave = augment.stretch(strip.wave, log_uniform(rng, 0.42, 0.7))
    wave = augment.undersampled(rng, wave) if rng.random() < 0.4 else wave
    return by_strip(detect(_degrade(rng, mixer, wave, floor=0.002)), strip)


def _dropped(rng: Generator, mixer: Mixer, strip: clips.Clip) -> Labelled:
    """A real sinus strip that loses some beats, as in AV block or a sinus pause."""
    clip = clips.with_dropped_beats(rng, strip)
    beats = detect(_degrade(rng, mixer, clip.leads[0].astype(float), floor=0.002))
    block = clip.cells[(beats.times_s * WORK_FS // clips.STEP).astype(int), Cell.BLOCK]
    origins = np.where(beats.confidence > 0.9, NORMAL, UNKNOWN)
    return Labelled(beats, np.column_stack([0 * block, 0 * block, block, origins]))


def _long(rng: Generator, mixer: Mixer, source: str) -> Labelled:
    if source == "scene":
        wave, rhythm = mixer.scene(rng, 30)
    else:
        wave, rhythm = (mixer.holter if source == "holter" else mixer.recombine)(rng, LONG)
    if source == "holter":
        factor = log_uniform(rng, 0.82, 1.25)
        wave, rhythm = (
            augment.stretch(wave, factor),
            replace(rhythm, times_s=rhythm.times_s * factor),
        )
    return by_rhythm(detect(_degrade(rng, mixer, wave, floor=0.005)), rhythm)


def waveform_pools(rng: Generator, mixer: Mixer, size: float) -> dict[str, list[Labelled]]:
    """Examples by source; `size` 1 is the full set."""
    pools = defaultdict(list)
    for strip in track(mixer.strips, "Varying strips"):
        source = RECORDERS.get(strip.database, "holter")
        copies = COPIES[strip.kind] * size / (3 if source == "clinic" else 1)
        if strip.database == "twelve-lead":  # or its few patients would outweigh all others
            copies /= 2
        for copy in range(int(copies + rng.random())):
            pools[f"{source}/{strip.kind}"].append(_strip(rng, mixer, strip, plain=copy == 0))
    sinus = [strip for strip in mixer.strips if strip.kind == "sinus"]
    steady = clips.steady_strips(clips.real_clips(sinus))
    for _ in track(range(int(1500 * size) + 1), "Changing sinus strips"):
        if sinus:
            pools["exercise"].append(_exercise(rng, mixer, sinus[rng.integers(len(sinus))]))
        if steady:
            pools["dropped"].append(_dropped(rng, mixer, steady[rng.integers(len(steady))]))
    for name, count in (("scene", 11_000), ("recombined", 2500), ("holter", 3500)):
        rows = track(range(int(count * size) + 1), f"Mixing {name} ECG")
        pools[name] = [_long(rng, mixer, name) for _ in rows]
    usable = {name: [e for e in pool if len(e.beats) > 4] for name, pool in pools.items()}
    return {name: pool for name, pool in usable.items() if pool}


def times_only(rng: Generator, mixer: Mixer, count: int) -> Labelled:
    """Beat times alone, with the jitter, misses and extra beats of a simple detector."""
    made_up = rng.random() < 0.04
    rhythm = mixer.changing_rhythm(rng, 0.8 * count) if made_up else mixer.rhythms.draw(rng, count)
    times_s = rhythm.times_s + rng.normal(0, log_uniform(rng, 0.0005, 0.008), len(rhythm.times_s))
    if rng.random() < 0.15:
        extra = rng.uniform(times_s[0], times_s[-1], rng.integers(1 + count // 12))
        times_s = np.sort(np.r_[times_s[rng.random(len(times_s)) > rng.uniform(0, 0.08)], extra])
    return by_rhythm(Beats.from_times(times_s[np.diff(times_s, prepend=-1) > 0.18]), rhythm)


def draw(
    rng: Generator,
    pools: dict[str, list[tuple[np.ndarray, ...]]],
    shares: dict[str, float],
    count: int,
    length: int,
) -> list[Floats]:
    """A batch of examples whose last part is the labels, cropped or padded to `length` beats.

    A short one lies at a random offset, so that no pooling phase is favoured.
    """
    names = [name for name in shares if name in pools] or list(pools)
    weights = np.array([shares.get(name, 1) for name in names])
    chosen = [pools[name] for name in rng.choice(names, count, p=weights / weights.sum())]
    batch = [np.zeros((count, length, *part.shape[1:]), np.float32) for part in chosen[0][0]]
    batch[-1] += UNKNOWN
    for row, (pool, (which, where, place)) in enumerate(
        zip(chosen, rng.random((count, 3)), strict=True)
    ):
        example = pool[int(which * len(pool))]
        size = min(length, len(example[0]))
        start, offset = (
            int(where * (len(example[0]) - size + 1)),
            int(max(0, 1.4 * place - 0.4) * (length - size)),
        )
        for array, part in zip(batch, example, strict=True):
            array[row, offset : offset + size] = part[start : start + size]
    return batch
