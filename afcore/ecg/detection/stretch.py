"""A stretch of one lead at the working rate, for looking again at beats that are already known."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

import numpy as np

from afcore.base.arrays import Floats
from afcore.ecg import filtering, signal_unet
from afcore.ecg.detection.beats import CHUNK, Beats, beats_at, worker_count
from afcore.recording import Signal

CONTEXT_S = 12.0  # on each side of the beats; the scaling and the network see about that far
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Stretch:
    """`wave` has no baseline, and begins at `start_s`; its rate `fs` is near the working rate."""

    wave: Floats
    start_s: float
    fs: float

    def positions(self, times_s: Floats) -> Floats:
        """Times in the recording as fractional samples of `wave`."""
        return ((times_s - self.start_s) * self.fs).clip(0, len(self.wave) - 1)


def read_stretch(signal: Signal, start_s: float, end_s: float) -> Stretch:
    """The part of a lead that lies between two times. Missing samples are bridged."""
    first = max(0, int(start_s * signal.fs))
    raw = signal.read(first, int(end_s * signal.fs))
    wave = np.zeros(signal_unet.CELL, np.float32)
    if len(raw) >= signal.fs:
        filled = filtering.fill_missing(filtering.unit_size(raw))
        wave = filtering.remove_baseline(filtering.to_work_rate(filled, signal.fs))
    return Stretch(wave, first / signal.fs, signal.fs * float(filtering.work_ratio(signal.fs)))


def by_chunk(times_s: Floats, work: Callable[[Floats], Result]) -> list[Result]:
    """What `work` gives for the times of each chunk of the recording, side by side."""
    chunks = (times_s * filtering.WORK_FS // CHUNK).astype(int)
    with ThreadPoolExecutor(worker_count()) as pool:
        return list(pool.map(work, np.split(times_s, np.flatnonzero(np.diff(chunks)) + 1)))


def _described(signal: Signal, times_s: Floats) -> Beats:
    stretch = read_stretch(signal, times_s[0] - CONTEXT_S, times_s[-1] + CONTEXT_S)
    wave, sure = filtering.normalise(stretch.wave), np.ones(len(times_s))
    beats = beats_at(wave, stretch.positions(times_s), sure, signal_unet.scan(wave))
    assert beats.windows is not None
    is_flat = np.ptp(beats.windows, axis=1) == 0
    return replace(beats, times_s=times_s, noise=np.where(is_flat, 1, beats.noise))


def describe_beats(signal: Signal, times_s: Floats, rr_s: Floats) -> Beats:
    """All that a detector needs to know of beats whose times and intervals are given."""
    return replace(Beats.joined(by_chunk(times_s, partial(_described, signal))), rr_s=rr_s)
