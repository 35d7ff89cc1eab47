"""Find the beats and the unreadable stretches of a signal of any length, chunk by chunk."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.base.errors import AfcoreError
from afcore.ecg import beat_finder, beat_judge, features, filtering, quality
from afcore.ecg.beat_finder import CELL
from afcore.ecg.classical import CLASSICAL_FINDERS, classical_peaks
from afcore.ecg.quality import Cause, Quality
from afcore.recording import Signal

BEAT_DETECTORS = (beat_finder.NAME, *CLASSICAL_FINDERS)
CHUNK = 120_000  # working-rate samples
MARGIN = 2_400  # more than the filters, the scaling and the network see together
Progress = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class Beats:
    """All that a detector knows of the beats. `windows` is None without a waveform."""

    times_s: Floats
    rr_s: Floats  # the interval before each beat; NaN where it would span a gap
    confidence: Floats
    noise: Floats
    windows: Floats | None

    @classmethod
    def from_times(cls, times_s: Floats) -> "Beats":
        rr_s, none = np.diff(times_s, prepend=np.nan), np.zeros(len(times_s), np.float32)
        return cls(
            times_s, np.where(rr_s > quality.LONGEST_PAUSE_S, np.nan, rr_s), none, none, None
        )

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice | Mask) -> "Beats":
        windows = None if self.windows is None else self.windows[rows]
        return Beats(
            self.times_s[rows], self.rr_s[rows], self.confidence[rows], self.noise[rows], windows
        )


def intervals(times_s: Floats, gaps: Spans) -> Floats:
    """The interval before each beat, NaN where it touches one of `gaps`."""
    pairs = np.column_stack([np.r_[times_s[:1], times_s[:-1]], times_s])
    rr_s = np.diff(times_s, prepend=np.nan)
    return np.where(arrays.coverage(gaps, pairs) > 1e-6, np.nan, rr_s)


def beats_at(wave: Floats, positions: Floats, confidence: Floats, noise: Floats) -> Beats:
    """Describe the beats at `positions` of a normalised working-rate signal."""
    windows = features.cut_windows(wave, positions, features.WINDOW_BEFORE, features.WINDOW_AFTER)
    return replace(
        Beats.from_times(positions / filtering.WORK_FS),
        confidence=confidence.astype(np.float32),
        noise=noise[(positions // CELL).astype(int)],
        windows=windows.astype(np.float16),
    )


def _no_beats() -> Beats:
    nothing = np.empty(0)
    return beats_at(np.zeros(1), nothing, nothing, nothing)


def _unit_size(values: Floats) -> Floats:
    """Rescale by a power of two, which is exact, so that float32 holds any file's numbers."""
    peak = float(np.fmax(np.fmax.reduce(values), -np.fmin.reduce(values)))
    if math.isinf(peak):
        return _unit_size(np.where(np.isinf(values), np.nan, values))
    return np.ldexp(values, -math.frexp(peak)[1]) if peak < 1e-4 or peak > 1e6 else values


def _hard_faults(raw: Floats, fs: float, ratio: float) -> dict[Cause, Spans]:
    """Sample spans that need no network to be seen as unusable."""
    step = CELL / 2 / ratio
    edges = np.r_[np.arange(0, len(raw) - 0.5, step).round(), len(raw)].astype(int)
    flat, clipped = quality.stuck_blocks(raw, edges[:-1])
    widened = (arrays.runs(flat) + [-1, 1]).clip(0, len(flat))  # the step out is no beat
    return {
        Cause.MISSING: quality.missing_samples(raw, fs),
        Cause.FLAT: edges[widened],
        Cause.CLIPPED: edges[arrays.runs(clipped)],
    }


def _scan(raw: Floats, fs: float, method: str) -> tuple[Beats, dict[Cause, Spans]]:
    """One chunk's beats and faults, in seconds from its start."""
    ratio = float(filtering.work_ratio(fs))
    raw = _unit_size(raw)
    faults = _hard_faults(raw, fs, ratio)
    absent = arrays.merge(np.vstack([faults[Cause.MISSING], faults[Cause.FLAT]]))
    if arrays.lengths(absent).sum() > len(raw) - fs / 2:
        return _no_beats(), {c: s / fs for c, s in faults.items()}
    if len(absent):
        raw = np.where(arrays.contains(absent, np.arange(len(raw))), np.nan, raw)
    raw = filtering.fill_missing(raw)
    wave = filtering.remove_baseline(filtering.to_work_rate(raw, fs))
    present = ~arrays.contains(absent * ratio, np.arange(len(wave))) if len(absent) else None
    wave = filtering.normalise(wave, present)
    heat, noise = beat_finder.scan(wave)
    if method == beat_finder.NAME:
        positions, confidence = beat_finder.candidates(heat)
    else:
        positions = (classical_peaks(raw, fs, method) * ratio).clip(0, len(wave) - 1)
        confidence = np.ones(len(positions))
    beats = beats_at(wave, positions, confidence, noise)
    noisy = (arrays.runs(quality.noisy_cells(noise)) * CELL / ratio).astype(int)
    hums = np.array(
        [quality.is_hum(raw[min(start, len(raw) - 1) : stop], fs) for start, stop in noisy], bool
    )
    faults |= {Cause.HUM: noisy[hums], Cause.NOISE: noisy[~hums]}
    beats = replace(beats, times_s=positions / ratio / fs)
    return beats[~arrays.contains(absent, positions / ratio)], {
        c: s / fs for c, s in faults.items()
    }


def _scan_chunk(
    signal: Signal, start: int, stop: int, margin: int, method: str
) -> tuple[Beats, dict[Cause, Spans]]:
    first = max(0, start - margin)
    if arrays.coverage(signal.gaps, arrays.as_spans([start, stop]))[0] >= stop - start:
        return _no_beats(), {Cause.MISSING: arrays.as_spans([start, stop]) / signal.fs}
    beats, faults = _scan(signal.read(first, stop + margin), signal.fs, method)
    offset_s, own = first / signal.fs, arrays.as_spans([start, stop]) / signal.fs
    beats = replace(beats, times_s=beats.times_s + offset_s)
    kept = {c: arrays.intersect(arrays.merge(s + offset_s), own) for c, s in faults.items()}
    # Rounding may put one beat on both sides of a border; the join removes the twin.
    return beats[arrays.contains(own + [-0.01, 0.01], beats.times_s)], kept


def _join(parts: list[Beats]) -> Beats:
    names = ("times_s", "rr_s", "confidence", "noise", "windows")
    beats = Beats(*(np.concatenate([getattr(part, name) for part in parts]) for name in names))
    twins = np.diff(beats.times_s, prepend=-1) < 0.02
    return beats[~twins] if twins.any() else beats


def _judged(found: Beats) -> Beats:
    assert found.windows is not None
    beats = found[
        beat_judge.true_beats(found.times_s, found.confidence, found.noise, found.windows)
    ]
    return replace(beats, confidence=beats.confidence.clip(beat_finder.THRESHOLD))


def worker_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def find_beats(
    signal: Signal, method: str = beat_finder.NAME, progress: Progress | None = None
) -> tuple[Beats, Quality]:
    if method not in BEAT_DETECTORS:
        raise AfcoreError(f"Unknown beat detector {method!r}. Choose {', '.join(BEAT_DETECTORS)}.")
    ratio = filtering.work_ratio(signal.fs)
    # Chunks start on whole input samples and whole network cells, so borders change nothing.
    unit = math.lcm(CELL, ratio.numerator)
    size, margin = (int(math.ceil(n / unit) * unit / ratio) for n in (CHUNK, MARGIN))
    starts = range(0, signal.length, size)
    parts = []
    with ThreadPoolExecutor(worker_count()) as pool:
        for part in pool.map(lambda at: _scan_chunk(signal, at, at + size, margin, method), starts):
            parts.append(part)
            if progress:
                progress(len(parts) / len(starts))
    beats = _join([found for found, _ in parts])
    if method == beat_finder.NAME:  # after the join, so that chunk borders change nothing
        beats = _judged(beats)
    faults = {
        c: arrays.as_spans(np.vstack([f.get(c, np.empty((0, 2))) for _, f in parts])) for c in Cause
    }
    faults[Cause.NO_BEATS] = quality.beatless(beats.times_s, signal.duration_s)
    gaps = np.vstack([faults[c] for c in Cause if c not in (Cause.HUM, Cause.NOISE)])
    assert beats.windows is not None
    faults[Cause.SMOOTH] = quality.too_smooth(beats.times_s, beats.windows, filtering.WORK_FS)
    beats = replace(beats, rr_s=intervals(beats.times_s, arrays.merge(gaps)))
    return beats, Quality.from_faults(faults, signal.duration_s)
