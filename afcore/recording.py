"""What a reader returns: every ECG lead, read by window, and what the file said about them."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from afcore.base import limits
from afcore.base.arrays import Floats, Ints, Spans, as_spans, merge
from afcore.base.errors import AfcoreError
from afcore.base.wording import time_text

MOST_GIVEN_LEADS = 16
AF_RHYTHM = "AFIB"
UNLABELLED = -1
ROUNDING = 1e-3  # of a sample; what a length may lose on its way through seconds
HUGE = 1e30  # no recorder gives more, and the squares and sums of much larger samples overflow


def _taming_factor(parts: Sequence[Floats]) -> float:
    """1, or a power of two that brings huge samples down to about 1 without rounding them."""
    peak = max(float(np.abs(part).max(initial=0, where=np.isfinite(part))) for part in parts)
    return 2.0 ** -math.frexp(peak)[1] if peak > HUGE else 1.0


@dataclass(frozen=True, eq=False)
class Signal:
    """One evenly sampled lead. Missing samples are NaN; `unit` is "mV" only when it truly is."""

    fs: float
    length: int
    fetch: Callable[[int, int], Floats] = field(repr=False)
    name: str = "ECG"
    unit: str = ""
    gaps: Spans = field(default_factory=lambda: as_spans([]), repr=False)  # samples known missing

    @classmethod
    def from_array(cls, values: Floats, fs: float, name: str = "ECG", unit: str = "") -> "Signal":
        if (factor := _taming_factor([values])) != 1:
            values, unit = values * factor, ""
        return cls(fs, len(values), lambda start, stop: values[start:stop], name, unit)

    @classmethod
    def from_pieces(
        cls, pieces: Sequence[tuple[int, Floats]], fs: float, name: str, unit: str
    ) -> "Signal":
        """Join ordered (first sample, values) pieces; the gaps between them take no memory."""
        if (factor := _taming_factor([values for _, values in pieces])) != 1:
            pieces, unit = [(start, values * factor) for start, values in pieces], ""
        starts = [start for start, _ in pieces]
        ends = [start + len(values) for start, values in pieces]

        def fetch(start: int, stop: int) -> Floats:
            window = np.full(stop - start, np.nan)
            touched = slice(bisect_right(ends, start), bisect_left(starts, stop))
            for first, values in pieces[touched]:
                part = values[max(start - first, 0) : stop - first]
                offset = max(first - start, 0)
                window[offset : offset + len(part)] = part
            return window

        gaps = as_spans(np.c_[[0, *ends[:-1]], starts])
        return cls(fs, ends[-1], fetch, name, unit, gaps[gaps[:, 1] > gaps[:, 0]])

    @property
    def duration_s(self) -> float:
        return self.length / self.fs

    def lasting(self, duration_s: float) -> "Signal":
        """The same lead, with missing samples added at its end until it lasts this long."""
        limits.check_duration(duration_s)
        length = int(duration_s * self.fs + ROUNDING)
        if length <= self.length:
            return self

        def fetch(start: int, stop: int) -> Floats:
            known = self.read(start, stop)
            return np.concatenate([known, np.full(stop - start - len(known), np.nan)])

        gaps = merge(np.vstack([self.gaps, as_spans([self.length, length])]))
        return replace(self, length=length, fetch=fetch, gaps=gaps)

    def excerpt(self, spans: Ints, gap: int) -> tuple["Signal", Ints]:
        """Sample spans end to end, `gap` missing samples apart; and where each then begins."""
        firsts = np.cumsum([0, *(spans[:, 1] - spans[:, 0] + gap)])

        def fetch(start: int, stop: int) -> Floats:
            window = np.full(stop - start, np.nan, np.float64)
            for index in range(bisect_right(firsts, start) - 1, bisect_left(firsts, stop)):
                (low, high), shift = spans[index], spans[index, 0] - firsts[index]
                part = self.read(int(max(low, start + shift)), int(min(high, stop + shift)))
                window[max(0, firsts[index] - start) :][: len(part)] = part
            return window

        return Signal(self.fs, int(firsts[-1] - gap), fetch, self.name, self.unit), firsts[:-1]

    def read(self, start: int, stop: int) -> Floats:
        """Samples [start, stop), cut to the part that exists."""
        start, stop = max(start, 0), min(stop, self.length)
        return self.fetch(start, stop) if start < stop else np.empty(0)


@dataclass(frozen=True, eq=False)
class Reference:
    """A database's own labels. Each rhythm lasts until the next; "" marks unlabelled time."""

    beat_times_s: Floats
    beat_symbols: np.ndarray
    rhythm_starts_s: Floats
    rhythms: tuple[str, ...]
    noise_s: Spans = field(default_factory=lambda: as_spans([]))  # marks of poor signal
    vf_s: Spans = field(default_factory=lambda: as_spans([]))  # ventricular flutter or fibrillation
    end_s: float = np.inf  # where the annotators stopped; nothing is labelled from there on

    def af_labels(self, times_s: Floats) -> Ints:
        """1 for AF, 0 for any other rhythm (flutter too), -1 where there is no label."""
        codes = [int(name == AF_RHYTHM) if name else UNLABELLED for name in ("", *self.rhythms)]
        labels = np.array(codes)[np.searchsorted(self.rhythm_starts_s, times_s, side="right")]
        return np.where(times_s < self.end_s, labels, UNLABELLED)

    def spans(self, label: int, duration_s: float) -> Spans:
        """The stretches, in seconds, that carry one of the labels of `af_labels`."""
        edges = np.r_[0.0, np.minimum([*self.rhythm_starts_s, self.end_s], duration_s), duration_s]
        spans = as_spans(np.column_stack([edges[:-1], edges[1:]]))
        return merge(spans[(self.af_labels(spans[:, 0]) == label) & (spans[:, 1] > spans[:, 0])])

    def spans_named(self, names: Sequence[str], duration_s: float) -> Spans:
        """The stretches, in seconds, of the rhythms with these names."""
        edges = np.minimum(np.r_[self.rhythm_starts_s, self.end_s], duration_s)
        spans = np.column_stack([edges[:-1], edges[1:]])[np.isin(self.rhythms, names)]
        return merge(spans[spans[:, 1] > spans[:, 0]])


def _numbers(values: Any) -> Floats:
    try:
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise AfcoreError(
            "These are not all numbers. Give an array, a list, or a table's columns of ECG alone."
        ) from error


def _named_leads(values: Any) -> dict[str, Floats]:
    numbers = _numbers(values)
    if numbers.ndim == 1:
        return {"ECG": numbers}
    if numbers.ndim != 2 or not numbers.size:
        raise AfcoreError("Give the samples of one lead, or a table with one column a lead.")
    is_upright = numbers.shape[0] >= numbers.shape[1]
    rows = numbers.T if is_upright else numbers
    if len(rows) > MOST_GIVEN_LEADS:
        raise AfcoreError(f"That is over {MOST_GIVEN_LEADS} leads. Analyse one strip at a time.")
    names = [str(name) for name in getattr(values, "columns", ())] if is_upright else []
    if len(set(names)) != len(rows):
        names = [f"lead {number}" for number in range(1, len(rows) + 1)]
    for name, row in zip(names, rows, strict=True):
        if len(row) > 2 and (np.diff(row) > 0).all():
            raise AfcoreError(f"{name!r} only rises, as time does. Give the columns of ECG alone.")
    return dict(zip(names, np.ascontiguousarray(rows), strict=True))


@dataclass(frozen=True, eq=False)
class Recording:
    """An ECG, or only its beat times when the record has no waveform.

    `fs` (Hz) is that of the first lead. Every lead lasts `duration_s`: where one was not recorded,
    its samples are missing. `channels` names every signal in the file, also those that are no ECG.
    """

    source: str
    fs: float
    fs_source: str
    duration_s: float
    leads: tuple[Signal, ...] = ()  # likeliest first
    beat_times_s: Floats | None = None
    reference: Reference | None = None
    channels: tuple[str, ...] = ()
    skipped_lines: int = 0
    warnings: tuple[str, ...] = ()
    marked_noise: Spans = field(default_factory=lambda: as_spans([]))  # by the file itself, in s
    start_time: str | None = None  # ISO 8601, as much of it as the file gives
    notes: tuple[str, ...] = ()  # the header's comments
    files: tuple[Path, ...] = ()  # all on disk that it is read from
    header_lines: int = 0  # of those skipped

    @classmethod
    def of_leads(
        cls, leads: Sequence[Signal], fs_source: str, source: str = "", **facts: Any
    ) -> "Recording":
        """A recording with a waveform; `facts` are any of the later fields."""
        return cls(source, 0.0, fs_source, 0.0, **facts).with_leads(leads)

    @classmethod
    def from_samples(cls, values: Any, fs: float) -> "Recording":
        """Wrap samples that are already in memory; `fs` is in Hz and NaN marks a missing one.

        Of two dimensions, the longer is time. The columns of a DataFrame name its leads.
        """
        if not isinstance(fs, Real):
            raise AfcoreError("The rate must be a number of Hz, such as 250.")
        limits.check_rate(fs := float(fs))
        leads = [Signal.from_array(own, fs, name) for name, own in _named_leads(values).items()]
        limits.check_duration(leads[0].duration_s)
        names = tuple(lead.name for lead in leads) if len(leads) > 1 else ()
        return cls.of_leads(leads, "given", "samples", channels=names)

    @classmethod
    def from_beats(cls, times_s: Any) -> "Recording":
        """A recording without a waveform, from the times of its beats in seconds."""
        times_s = _numbers(times_s)
        is_list = times_s.ndim == 1 and len(times_s) > 1 and np.isfinite(times_s).all()
        if not is_list or times_s[0] < 0 or (np.diff(times_s) <= 0).any():
            raise AfcoreError(
                "Give the times of two or more beats, rising from 0 s or later. For intervals, take"
                " their cumulative sum."
            )
        limits.check_duration(duration_s := float(times_s[-1]) + 0.5)
        return cls("beats", 1000.0, "format", duration_s, beat_times_s=times_s)

    @property
    def signal(self) -> Signal | None:
        """The first lead. In the recording of an analysis, that is the one it chose."""
        return self.leads[0] if self.leads else None

    def time_text(self, seconds: float) -> str:
        """A place in this recording, by the clock if its start is known."""
        return time_text(seconds, self.start_time)

    def with_leads(self, leads: Sequence[Signal]) -> "Recording":
        """The same recording with these leads: the first gives the rate, the longest the length."""
        for lead in leads:
            limits.check_rate(lead.fs)
        longest_s = max(lead.duration_s for lead in leads)
        first, *others = (lead.lasting(longest_s) for lead in leads)
        return replace(
            self, leads=(first, *others), fs=float(first.fs), duration_s=first.duration_s
        )
