"""What was measured in a recording: beats, labels, spans and quality. It concludes nothing."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans, optional
from afcore.ecg.beat_labels import ATRIAL, NORMAL, PACED, UNJUDGED
from afcore.ecg.detection.intervals import intervals
from afcore.ecg.morphology.delineation import Delineation
from afcore.ecg.readability.quality import Cause, Quality
from afcore.recording import Recording

AF_THRESHOLD = 0.5
EPISODE_S = 30.0
MIN_READABLE_S = 8.0
STRIP_S = 120.0  # of readable signal; in so little, nothing is ordinary by its rarity
HOLTER_FROM_S = 150.0  # a shorter recording gets no Holter figures, such as a count of episodes
BRIDGED_S = 300.0  # unreadable time between two stretches of AF that does not end an episode


@dataclass(frozen=True, eq=False)
class Evidence:
    """All that the verdict and the findings may use. Times are seconds from the start."""

    recording: Recording
    detector: str  # whose AF probabilities these are
    beat_times_s: Floats
    af_probability: Floats
    af_spans: Spans  # never overlaps unreadable time
    quality: Quality
    confirmed: Spans = field(default_factory=lambda: arrays.as_spans([]))  # as AF, by a person
    flutter_spans: Spans = field(default_factory=lambda: arrays.as_spans([]))
    af_or_flutter_spans: Spans = field(default_factory=lambda: arrays.as_spans([]))  # taken as AF
    doubted_spans: Spans = field(default_factory=lambda: arrays.as_spans([]))  # perhaps AF
    flutter_probability: Floats | None = None
    origins: np.ndarray | None = None  # each beat's label as it was given, PACED included
    origin_probability: Floats | None = None  # that the label is right
    families: Ints | None = None  # of like shape, numbered from the largest; needs a waveform
    block_probability: Floats | None = None
    wide_probability: Floats | None = None
    rulings: tuple[tuple[str, float, float, bool], ...] = ()  # kind, start, end, whether it stands
    delineation: Delineation | None = None  # of some of the usual beats
    placed_limits: tuple[tuple[str, float | None], ...] = ()  # by a reader, in s from the R-peak
    relabelled: Mask | None = None  # whether a reader gave each beat its label
    # Where a reader has changed beats since the detector last judged them.
    changed_s: Floats = field(default_factory=lambda: np.empty(0))

    @cached_property
    def readable(self) -> Mask:
        """For each beat, whether it lies in signal that can be judged."""
        return ~arrays.contains(self.quality.unreadable, self.beat_times_s)

    @cached_property
    def af(self) -> Mask:
        """For each beat; False where it is unreadable."""
        return arrays.contains(self.af_spans, self.beat_times_s)

    @cached_property
    def disordered(self) -> Mask:
        """For each beat, whether it lies in AF or flutter."""
        return self.af | arrays.contains(self.flutter_spans, self.beat_times_s)

    @cached_property
    def shown_labels(self) -> np.ndarray:
        """N, S, V, Q or PACED for each beat. In AF and flutter, no beat is early."""
        origins = np.full(len(self.beat_times_s), NORMAL) if self.origins is None else self.origins
        early = origins == (ATRIAL if self.has_waveform else UNJUDGED)
        return np.select([~self.readable, self.disordered & early], [UNJUDGED, NORMAL], origins)

    @cached_property
    def paced(self) -> Mask:
        """For each beat; False where it is unreadable."""
        return self.shown_labels == PACED

    @cached_property
    def beat_labels(self) -> np.ndarray:
        """N, S, V or Q for each beat, as in AAMI's classes: a paced beat is Q."""
        return np.where(self.paced, UNJUDGED, self.shown_labels)

    @cached_property
    def rr_s(self) -> Floats:
        """The interval before each beat; NaN where unreadable time could hide a beat."""
        return intervals(self.beat_times_s, self.quality.unreadable)

    @cached_property
    def readable_s(self) -> float:
        """Seconds of signal that can be judged."""
        unreadable_s = float(arrays.lengths(self.quality.unreadable).sum())
        return max(0.0, round(self.recording.duration_s - unreadable_s, 6))

    @property
    def readable_fraction(self) -> float:
        """The share of the recording that can be judged, from 0 to 1."""
        return min(1.0, self.readable_s / self.recording.duration_s) if self.readable_s else 0.0

    @property
    def has_waveform(self) -> bool:
        """False for a record of beat times alone."""
        return bool(self.recording.leads)

    @property
    def is_strip(self) -> bool:
        """Whether so little was searched that what is ordinary once in a day is notable."""
        return self.readable_s <= STRIP_S

    @property
    def is_holter(self) -> bool:
        """Whether it is long enough for episodes, trends and counts to mean something."""
        return self.recording.duration_s > HOLTER_FROM_S

    @property
    def is_no_ecg(self) -> bool:
        """Whether the signal shows no heartbeat, and is mostly too slow or smooth for an ECG."""
        if self.af_burden is not None or not self.quality.by_cause:
            return False
        return self.quality.main_cause() == Cause.SMOOTH

    @property
    def af_s(self) -> float:
        """Seconds of AF, brief runs included."""
        return float(arrays.lengths(self.af_spans).sum())

    @property
    def af_like_s(self) -> float:
        """Seconds of AF, and of the doubted time that is too close to call."""
        return self.af_s + float(arrays.lengths(self.doubted_spans).sum())

    @property
    def af_burden(self) -> float | None:
        """AF's share of the readable time, from 0 to 1; None when too little is readable."""
        return min(1.0, self.af_s / self.readable_s) if self.readable_s >= MIN_READABLE_S else None

    @property
    def heart_rate_bpm(self) -> float | None:
        """The mean over readable time; None when unknown."""
        whole = arrays.as_spans([0, self.recording.duration_s + 1])
        return optional(self.rates_bpm(whole)[0], 1) if self.readable_s >= MIN_READABLE_S else None

    def means(self, values: Floats, windows: Spans) -> Floats:
        """The mean of the finite per-beat values in each window; NaN where there are none."""
        known = np.isfinite(values)
        edges = np.searchsorted(self.beat_times_s[known], windows)
        totals = np.r_[0, np.cumsum(values[known], dtype=float)][edges]
        with np.errstate(invalid="ignore"):
            return arrays.lengths(totals) / arrays.lengths(edges)

    def rates_bpm(self, windows: Spans) -> Floats:
        """The mean heart rate within each span of seconds."""
        return 60 / self.means(self.rr_s, windows)

    def probabilities(self, windows: Spans) -> Floats:
        return self.means(np.where(self.readable, self.af_probability, np.nan), windows)

    def af_confidence(self, windows: Spans) -> Floats:
        """The mean probability of the beats in each window that are called AF."""
        return self.means(np.where(self.af, self.af_probability, np.nan), windows)

    @cached_property
    def _runs(self) -> tuple[Spans, Mask]:
        """Runs of AF, joined across unreadable time, and which hold 30 s of AF."""
        holes = np.column_stack([self.af_spans[:-1, 1], self.af_spans[1:, 0]])
        hidden = arrays.coverage(self.quality.unreadable, holes) > arrays.lengths(holes) - 0.5
        bridges = holes[hidden & (arrays.lengths(holes) <= BRIDGED_S)]
        runs = arrays.merge(np.vstack([self.af_spans, bridges]))
        return runs, arrays.coverage(self.af_spans, runs) >= EPISODE_S - 1e-6

    @property
    def run_spans(self) -> Spans:
        """Episodes and brief runs together."""
        return self._runs[0]

    @property
    def episode_spans(self) -> Spans:
        """The seconds at which each episode starts and ends."""
        return self._runs[0][self._runs[1]]

    @property
    def episode_lengths_s(self) -> Floats:
        """Between the ends as they are given out, which are rounded to the millisecond."""
        return arrays.lengths(self.episode_spans.round(3))

    @property
    def brief_spans(self) -> Spans:
        """The seconds at which each run of AF under 30 s starts and ends."""
        return self._runs[0][~self._runs[1]]
