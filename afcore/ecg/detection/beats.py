"""Find the beats and the unreadable stretches of a signal of any length, chunk by chunk."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans
from afcore.base.errors import AfcoreError
from afcore.base.numerics import running_median
from afcore.ecg import filtering, signal_unet
from afcore.ecg.detection import beat_finder, beat_judge
from afcore.ecg.detection.classical import CLASSICAL_FINDERS, classical_peaks
from afcore.ecg.detection.intervals import intervals
from afcore.ecg.morphology import features
from afcore.ecg.readability import quality
from afcore.ecg.readability.dropouts import dropouts
from afcore.ecg.readability.quality import Cause, Quality
from afcore.ecg.readability.silences import (
    final_silence,
    lost_intervals,
    sort_silences,
    true_clipping,
)
from afcore.ecg.signal_unet import CELL, Cell, Scan
from afcore.recording import Signal

BEAT_DETECTORS = (beat_finder.NAME, *CLASSICAL_FINDERS)
CHUNK = 120_000  # working-rate samples
MARGIN = 2_400  # more than the filters, the scaling and the network see together
BEAT_CHUNK, BEAT_MARGIN = 4096, 192  # the margin exceeds what any network over beats sees
LONE_S = 2.0  # from any other beat; beats that have only faded keep coming
RIPPLE = 0.1  # of the usual QRS
_LOST = (Cause.MISSING, Cause.FLAT, Cause.CLIPPED, Cause.UNCLASSIFIED)  # no interval spans these
Progress = Callable[[float], object]


@dataclass(frozen=True, eq=False)
class Beats:
    """All that a detector knows of the beats. The last fields are None without a waveform."""

    times_s: Floats
    rr_s: Floats  # the interval before each beat; NaN where it would span a gap
    confidence: Floats
    noise: Floats
    windows: Floats | None = None
    sizes: Floats | None = None  # of each QRS, before the signal was normalised
    waves: Floats | None = None  # what `signal-unet` saw at each beat

    @classmethod
    def from_times(cls, times_s: Floats) -> "Beats":
        rr_s, none = np.diff(times_s, prepend=np.nan), np.zeros(len(times_s), np.float32)
        return cls(times_s, np.where(rr_s > quality.LONGEST_PAUSE_S, np.nan, rr_s), none, none)

    @classmethod
    def joined(cls, parts: Sequence["Beats"]) -> "Beats":
        """Parts that are all with, or all without, a waveform, one after the other."""
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(None if c[0] is None else np.concatenate(c) for c in columns))  # type: ignore[arg-type]

    def __len__(self) -> int:
        return len(self.times_s)

    def __getitem__(self, rows: slice | Mask | Ints) -> "Beats":
        return replace(self, **{k: v[rows] for k, v in vars(self).items() if v is not None})


def beats_at(wave: Floats, positions: Floats, confidence: Floats, scan: Scan) -> Beats:
    """Describe the beats at `positions` of a normalised working-rate signal."""
    windows = features.cut_windows(wave, positions, features.WINDOW_BEFORE, features.WINDOW_AFTER)
    return replace(
        Beats.from_times(positions / filtering.WORK_FS),
        confidence=confidence.astype(np.float32),
        noise=scan.noise[(positions // CELL).astype(int)],
        windows=windows.astype(np.float16),
        waves=scan.at_beats(positions),
    )


class _Chunk(NamedTuple):
    """What a scan found, in seconds. `racing` is VT, ventricular flutter and fibrillation."""

    beats: Beats
    faults: dict[Cause, Spans]
    racing: Spans


def _without_beats(faults: dict[Cause, Spans]) -> _Chunk:
    beats = replace(
        Beats.from_times(np.empty(0)),
        windows=np.empty((0, features.WINDOW), np.float16),
        sizes=np.empty(0),
        waves=np.empty((0, signal_unet.AT_BEAT), np.float32),
    )
    return _Chunk(beats, faults, arrays.as_spans([]))


def _hard_faults(raw: Floats, fs: float, ratio: float) -> dict[Cause, Spans]:
    """Sample spans that need no network to be seen as unusable."""
    step = CELL / 2 / ratio
    edges = np.r_[np.arange(0, len(raw) - 0.5, step).round(), len(raw)].astype(int)
    flat, clipped = quality.stuck_blocks(raw, edges[:-1])
    widened = (arrays.runs(flat) + [-1, 1]).clip(0, len(flat))  # the step out is no beat
    lost = dropouts(raw, fs)
    lost = lost[arrays.coverage(arrays.merge(edges[widened]), lost) == 0]  # longer ones are flat
    return {
        Cause.MISSING: arrays.merge(np.vstack([quality.missing_samples(raw, fs), lost])),
        Cause.FLAT: edges[widened],
        Cause.CLIPPED: edges[arrays.runs(clipped)],
    }


def _rated_faults(
    raw: Floats, fs: float, scan: Scan, clipped: Spans
) -> tuple[dict[Cause, Spans], Spans]:
    """The sample spans that `signal-unet` finds unreadable, and those of VT or worse.

    An alarm needs signal that can be trusted, so what is mostly clipped or hum is no rhythm.
    """
    samples_a_cell = CELL / float(filtering.work_ratio(fs))
    noisy = arrays.runs(quality.noisy_cells(scan.noise)) * samples_a_cell
    vf = quality.lasting_cells(scan.cells[:, Cell.VF]) * samples_a_cell
    racing = quality.lasting_cells(scan.cells[:, Cell.VT]) * samples_a_cell
    suspect = arrays.merge(np.vstack([vf, racing]))
    overdriven = quality.overdriven(suspect, clipped)
    hum = arrays.merge(quality.humming(raw, fs, np.vstack([noisy, suspect])))
    untrusted = arrays.merge(np.vstack([overdriven, hum]))
    faults = {
        Cause.CLIPPED: arrays.merge(np.vstack([clipped, overdriven])),
        Cause.HUM: hum,
        Cause.NOISE: arrays.subtract(noisy, hum),
        Cause.UNCLASSIFIED: arrays.subtract(vf, untrusted),
    }
    return faults, arrays.subtract(racing, untrusted)


def _scan(raw: Floats, fs: float, method: str) -> _Chunk:
    """One chunk's beats and faults, in seconds from its start."""
    ratio = float(filtering.work_ratio(fs))
    raw = filtering.unit_size(raw)
    faults = _hard_faults(raw, fs, ratio)
    absent = arrays.merge(np.vstack([faults[Cause.MISSING], faults[Cause.FLAT]]))
    if arrays.lengths(absent).sum() > len(raw) - fs / 2:
        return _without_beats({c: s / fs for c, s in faults.items()})
    if len(absent):
        raw = np.where(arrays.contains(absent, np.arange(len(raw))), np.nan, raw)
    raw = filtering.fill_missing(raw)
    unscaled = filtering.remove_baseline(filtering.to_work_rate(raw, fs))
    present = ~arrays.contains(absent * ratio, np.arange(len(unscaled))) if len(absent) else None
    wave = filtering.normalise(unscaled, present)
    scan = signal_unet.scan(wave)
    if method == beat_finder.NAME:
        positions, confidence = beat_finder.candidates(scan.heat)
    else:
        positions = (classical_peaks(raw, fs, method) * ratio).clip(0, len(wave) - 1)
        confidence = np.ones(len(positions))
    beats = beats_at(wave, positions, confidence, scan)
    sizes = np.ptp(features.cut_windows(unscaled, positions, 5, 6), axis=1)
    beats = replace(beats, times_s=positions / ratio / fs, sizes=sizes)
    rated, racing = _rated_faults(raw, fs, scan, faults[Cause.CLIPPED])
    return _Chunk(
        beats[~arrays.contains(absent, positions / ratio)],
        {cause: spans / fs for cause, spans in (faults | rated).items()},
        racing / fs,
    )


def _scan_chunk(signal: Signal, start: int, stop: int, margin: int, method: str) -> _Chunk:
    first, own = max(0, start - margin), arrays.as_spans([start, stop]) / signal.fs
    if arrays.coverage(signal.gaps, arrays.as_spans([start, stop]))[0] >= stop - start:
        return _without_beats({Cause.MISSING: own})
    beats, faults, racing = _scan(signal.read(first, stop + margin), signal.fs, method)
    offset_s = first / signal.fs

    def kept(spans: Spans) -> Spans:
        return arrays.intersect(arrays.merge(spans + offset_s), own)

    beats = replace(beats, times_s=beats.times_s + offset_s)
    # Rounding may put one beat on both sides of a border; the join removes the twin.
    beats = beats[arrays.contains(own + [-0.01, 0.01], beats.times_s)]
    return _Chunk(beats, {cause: kept(spans) for cause, spans in faults.items()}, kept(racing))


def _join(parts: list[Beats]) -> Beats:
    beats = Beats.joined(parts)
    twins = np.diff(beats.times_s, prepend=-1) < 0.02
    return beats[~twins] if twins.any() else beats


def _judged(found: Beats) -> Beats:
    assert found.windows is not None
    beats = found[
        beat_judge.true_beats(found.times_s, found.confidence, found.noise, found.windows)
    ]
    assert beats.sizes is not None
    # Where no beat sets the scale, the baseline is enlarged until its ripples pass for beats.
    usual = running_median(beats.sizes, 61)
    gaps_s = np.diff(beats.times_s, prepend=-np.inf, append=np.inf)
    is_lone = np.minimum(gaps_s[:-1], gaps_s[1:]) > LONE_S
    has_faded = (beats.noise < beat_judge.QUIET) & ~is_lone
    beats = beats[(beats.sizes > RIPPLE * usual) | has_faded]
    return replace(beats, confidence=beats.confidence.clip(beat_finder.THRESHOLD))


def _with_quality(
    signal: Signal, beats: Beats, faults: dict[Cause, Spans], racing: Spans
) -> tuple[Beats, Quality]:
    """Add the faults that only the beats reveal, and leave out the intervals that they touch."""
    assert beats.windows is not None
    times_s = beats.times_s
    faults[Cause.SMOOTH] = quality.too_smooth(times_s, beats.windows, filtering.WORK_FS)
    is_pulse = quality.is_like_a_pulse(times_s, faults, racing)
    tachycardia, faults[Cause.UNCLASSIFIED] = quality.sort_racing(
        racing, faults[Cause.UNCLASSIFIED], times_s
    )
    faults[Cause.CLIPPED] = true_clipping(faults[Cause.CLIPPED], times_s)
    lost = arrays.merge(np.vstack([faults[c] for c in _LOST]))
    pauses, faults[Cause.FAINT] = sort_silences(signal, times_s, lost)
    faults[Cause.SILENT] = final_silence(signal, times_s, lost)
    faults[Cause.NO_BEATS] = quality.beatless(times_s, signal.duration_s)
    # A long pause is scaled up for lack of beats, until its baseline passes for noise.
    for cause in (Cause.NOISE, Cause.HUM, Cause.NO_BEATS):
        faults[cause] = arrays.subtract(arrays.merge(faults[cause]), arrays.merge(pauses + [-1, 1]))
    gaps = arrays.merge(np.vstack([lost, faults[Cause.FAINT], faults[Cause.NO_BEATS]]))
    for cause in (Cause.SMOOTH, Cause.NOISE):  # VT is smooth, and unlike any other ECG
        faults[cause] = arrays.subtract(arrays.merge(faults[cause]), tachycardia)
    beats = replace(beats, rr_s=intervals(times_s, gaps))
    outside = ~arrays.contains(gaps, times_s)
    faults[Cause.FRAGMENTED] = quality.fragmented(times_s[outside], beats.rr_s[outside])
    found = Quality.from_faults(faults, signal.duration_s)
    if is_pulse or quality.is_other_signal(signal, found):
        return beats, Quality({Cause.SMOOTH: arrays.as_spans([0, signal.duration_s])})
    return beats, found


def supplied_beats(times_s: Floats, duration_s: float, marked: Spans) -> tuple[Beats, Quality]:
    """The beats and the lost signal of a record without a waveform; `marked` is its noise (s)."""
    dropouts = lost_intervals(times_s, marked) + [0.3, -0.3]
    gaps = arrays.merge(np.vstack([dropouts, quality.beatless(times_s, duration_s)]))
    beats = replace(Beats.from_times(times_s), rr_s=intervals(times_s, gaps))
    false_beats = quality.false_beats(times_s)
    faults = {
        Cause.NO_BEATS: arrays.subtract(gaps, false_beats),
        Cause.FALSE_BEATS: false_beats,
        Cause.FRAGMENTED: quality.fragmented(times_s, beats.rr_s),
    }
    return beats, Quality.from_faults(faults, duration_s)


def worker_count() -> int:
    """How many chunks to scan at once."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, 4)


def in_chunks(beats: Beats, work: Callable[[Beats], Floats]) -> Floats:
    """One row a beat from `work`, which gets overlapping chunks side by side."""

    def chunk(start: int) -> Floats:
        first = max(0, start - BEAT_MARGIN)
        return work(beats[first : start + BEAT_CHUNK + BEAT_MARGIN])[start - first :][:BEAT_CHUNK]

    if len(beats) <= BEAT_CHUNK:
        return work(beats)
    with ThreadPoolExecutor(worker_count()) as pool:
        return np.concatenate(list(pool.map(chunk, range(0, len(beats), BEAT_CHUNK))))


def find_beats(
    signal: Signal, method: str = beat_finder.NAME, progress: Progress | None = None
) -> tuple[Beats, Quality]:
    """A lead's beats, and its unreadable stretches in seconds."""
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
    beats = _join([part.beats for part in parts])
    if method == beat_finder.NAME:  # after the join, so that chunk borders change nothing
        beats = _judged(beats)
    none = arrays.as_spans([])
    faults = {c: np.vstack([none, *(part.faults.get(c, none) for part in parts)]) for c in Cause}
    racing = np.vstack([part.racing for part in parts])
    return _with_quality(signal, beats, faults, racing)
