"""Examples for `rhythm-unet`. Waveforms pass through the shipped beat finder, errors and all."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from rich.progress import track

from afcore.base.arrays import Floats, Ints, nearest
from afcore.detectors.rhythm_unet import COLUMNS, network_inputs
from afcore.ecg import beat_finder, filtering
from afcore.ecg.beats import Beats, beats_at
from afcore.ecg.features import WINDOW
from afcore.training import augment, synthesis
from afcore.training.augment import log_uniform
from afcore.training.corpus import Excerpt
from afcore.training.mixer import Mixer
from afcore.training.rhythms import RhythmSampler

LONG = 160  # beats


@dataclass(frozen=True, eq=False)
class Example:
    table: Floats
    pictures: Floats | None
    af: Ints

    @classmethod
    def of(cls, beats: Beats, af: Ints) -> "Example":
        table, pictures = network_inputs(beats)
        return cls(table, None if pictures is None else pictures.astype(np.float16), af)


def detect(wave: Floats) -> Beats:
    """Without the beat judge, so that the network meets more errors than it will in use."""
    wave = filtering.normalise(wave)
    heat, noise = beat_finder.scan(wave)
    return beats_at(wave, *beat_finder.pick_peaks(heat), noise)


def _degrade(rng: Generator, mixer: Mixer, wave: Floats, floor: float) -> Floats:
    """Another recorder and real noise; `floor` is the least noise, as a share of QRS size."""
    wave = augment.other_recorder(rng, wave)
    wave /= np.percentile(np.abs(augment.qrs_band(wave)), 99) + 1e-9
    noise = mixer.noise.draw(rng, len(wave)) * log_uniform(rng, floor, 0.05)
    if rng.random() < 0.25:
        envelope = augment.bursts(rng, len(wave)) if rng.random() < 0.6 else 1
        noise += mixer.noise.draw(rng, len(wave)) * log_uniform(rng, 0.05, 0.5) * envelope
    return filtering.remove_baseline(wave + noise)


def strip_example(rng: Generator, mixer: Mixer, strip: Excerpt, plain: bool) -> Example | None:
    assert strip.wave is not None
    wave = strip.wave
    if not plain:
        wave = augment.stretch(wave, log_uniform(rng, 0.85, 1.2))
        if strip.kind == "af" and rng.random() < 0.3:
            size = np.percentile(np.abs(wave), 99.5)
            wave = wave + size * synthesis.atrial_waves(rng, len(wave))
        wave = _degrade(rng, mixer, wave, floor=0.002)
    beats = detect(wave)
    return (
        Example.of(beats, np.full(len(beats), int(strip.kind == "af"))) if len(beats) > 4 else None
    )


def long_example(rng: Generator, mixer: Mixer, recombined: bool) -> Example | None:
    wave, rhythm = (mixer.recombine if recombined else mixer.holter)(rng, LONG + 16)
    factor = 1 if recombined else log_uniform(rng, 0.82, 1.25)
    beats = detect(_degrade(rng, mixer, augment.stretch(wave, factor), floor=0.006))
    af = rhythm.af[nearest(rhythm.times_s * factor, beats.times_s)]
    return Example.of(beats, af) if len(beats) > 4 else None


def times_example(rng: Generator, sampler: RhythmSampler, count: int) -> Example:
    """Beat times alone, with the jitter, misses and extra beats of a simple detector."""
    rhythm = sampler.draw(rng, count)
    times_s = rhythm.times_s + rng.normal(0, log_uniform(rng, 0.0005, 0.008), count)
    if rng.random() < 0.15:
        extra = rng.uniform(times_s[0], times_s[-1], rng.integers(1 + count // 12))
        times_s = np.sort(np.r_[times_s[rng.random(count) > rng.uniform(0, 0.08)], extra])
        times_s = times_s[np.diff(times_s, prepend=-1) > 0.18]
    beats = Beats.from_times(times_s)
    gaps = rng.random(len(beats)) < 0.002
    beats = replace(beats, rr_s=np.where(gaps, np.nan, beats.rr_s))
    return Example.of(beats, rhythm.af[nearest(rhythm.times_s, times_s)])


def waveform_pools(rng: Generator, mixer: Mixer, size: float) -> dict[str, list[Example]]:
    """Examples by source; `size` 1 is the full set."""
    pools: dict[str, list[Example | None]] = {}
    for strip in track(mixer.strips, "Varying strips"):
        short = strip.database in ("chapman", "ptbxl")
        copies = {"af": 14, "other": 5, "flutter": 5}.get(strip.kind, 3) / (2 if short else 1)
        source = "clinic" if short else "handheld" if strip.database == "cinc2017" else "holter"
        for copy in range(int(copies * size + rng.random())):
            example = strip_example(rng, mixer, strip, plain=copy == 0)
            pools.setdefault(f"{source}/{strip.kind}", []).append(example)
    for name, count in (("recombined", 9000), ("holter", 2500)):
        rows = track(range(int(count * size) + 1), f"Mixing {name} ECG")
        pools[name] = [long_example(rng, mixer, name == "recombined") for _ in rows]
    return {name: kept for name, pool in pools.items() if (kept := list(filter(None, pool)))}


def stack(rng: Generator, examples: list[Example], length: int) -> dict[str, Floats]:
    """Crop or pad to `length` beats, at a random offset so that no pooling phase is favoured."""
    batch = {
        "table": np.zeros((len(examples), length, COLUMNS), np.float32),
        "af": np.full((len(examples), length), -1, np.float32),
    }
    if examples[0].pictures is not None:
        batch["pictures"] = np.zeros((len(examples), length, WINDOW, 2), np.float32)
    for row, example in enumerate(examples):
        count = min(length, len(example.af))
        start = rng.integers(len(example.af) - count + 1)
        offset = rng.integers(length - count + 1) * (rng.random() < 0.7)
        for name, array in batch.items():
            array[row, offset : offset + count] = getattr(example, name)[start : start + count]
    return batch
