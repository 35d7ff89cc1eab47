"""An analysis: beats, AF stretches and unreadable time, and every figure that follows from them."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from afcore.analysis.findings import Finding, find_all, sentence
from afcore.analysis.lead_reading import LeadUse
from afcore.analysis.verdict import (
    AF,
    EPISODE_S,
    MIN_READABLE_S,
    MIN_READABLE_SHARE,
    are_firm,
    reason_of,
    segment_verdict,
    verdict_of,
)
from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans, optional
from afcore.base.wording import AF_LIKE, POSSIBLE_AF, headline
from afcore.ecg.beat_labels import ATRIAL, NORMAL, UNJUDGED
from afcore.ecg.intervals import intervals
from afcore.ecg.quality import Quality
from afcore.recording import Recording

SEGMENT_S = 30.0
BRIDGED_S = 300.0  # unreadable time between two stretches of AF that does not end an episode


@dataclass(frozen=True)
class Episode:
    """`confidence` is the mean AF probability of its beats."""

    start_s: float
    end_s: float
    heart_rate_bpm: float | None
    confidence: float | None


@dataclass(frozen=True)
class Segment:
    """Thirty seconds with a verdict of their own; `probability` is their beats' mean for AF."""

    start_s: float
    end_s: float
    verdict: str
    probability: float | None


@dataclass(frozen=True, eq=False)
class Analysis:
    """Times are seconds from the start of the recording."""

    recording: Recording
    detector: str
    beat_times_s: Floats
    af_probability: Floats
    af_spans: Spans  # never overlaps unreadable time
    quality: Quality
    refusal: str = ""  # why nothing could be judged, when the cause is not the signal's quality
    warnings: tuple[str, ...] = ()
    confirmed: Spans = field(default_factory=lambda: arrays.as_spans([]))  # as AF, by a person
    flutter_spans: Spans = field(default_factory=lambda: arrays.as_spans([]))
    flutter_probability: Floats | None = None
    origins: np.ndarray | None = None  # the beat labeller's own word for each beat
    other_leads: tuple[LeadUse, ...] = ()
    rulings: tuple[tuple[str, float, float, bool], ...] = ()  # kind, start, end, whether it stands

    @cached_property
    def readable(self) -> Mask:
        """For each beat, whether it lies in signal that can be judged."""
        return ~arrays.contains(self.quality.unreadable, self.beat_times_s)

    @cached_property
    def af(self) -> Mask:
        """For each beat; False where it is unreadable."""
        return arrays.contains(self.af_spans, self.beat_times_s)

    @cached_property
    def beat_labels(self) -> np.ndarray:
        """N, S, V or Q for each beat. In AF and flutter, no beat is early."""
        origins = np.full(len(self.beat_times_s), NORMAL) if self.origins is None else self.origins
        disordered = self.af | arrays.contains(self.flutter_spans, self.beat_times_s)
        early = origins == (ATRIAL if self.recording.leads else UNJUDGED)
        return np.select([~self.readable, disordered & early], [UNJUDGED, NORMAL], origins)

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
    def af_s(self) -> float:
        """Seconds of AF, brief runs included."""
        return float(arrays.lengths(self.af_spans).sum())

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
    def brief_spans(self) -> Spans:
        """The seconds at which each run of AF under 30 s starts and ends."""
        return self._runs[0][~self._runs[1]]

    def _describe(self, spans: Spans) -> list[Episode]:
        rows = zip(
            spans.round(3).tolist(), self.rates_bpm(spans), self.probabilities(spans), strict=True
        )
        return [Episode(a, b, optional(rate, 1), optional(p, 4)) for (a, b), rate, p in rows]

    @cached_property
    def episodes(self) -> list[Episode]:
        """AF of 30 s or more, in order of time."""
        return self._describe(self.episode_spans)

    @cached_property
    def brief_runs(self) -> list[Episode]:
        """AF under 30 s, in order of time."""
        return self._describe(self.brief_spans)

    @cached_property
    def segments(self) -> list[Segment]:
        """One for each 30 s."""
        windows = arrays.tile(self.recording.duration_s, SEGMENT_S)
        if len(windows) > 1 and arrays.lengths(windows)[-1] < 1:  # a watch records 30.02 s
            windows = np.vstack([windows[:-2], [windows[-2, 0], windows[-1, 1]]])
        readable_s = arrays.lengths(windows) - arrays.coverage(self.quality.unreadable, windows)
        af_s = arrays.coverage(self.af_spans, windows)
        firm = are_firm(self, windows) | (self.verdict == AF)
        rows = zip(
            windows.tolist(),
            readable_s.round(6),
            af_s,
            firm,
            self.probabilities(windows),
            strict=True,
        )
        segments = []
        for (start, end), readable, af, is_firm, p in rows:
            verdict = segment_verdict(end - start, readable, af, is_firm)
            judged = readable >= MIN_READABLE_S
            segments.append(
                Segment(round(start, 3), round(end, 3), verdict, optional(p, 4) if judged else None)
            )
        return segments

    @cached_property
    def verdict(self) -> str:
        """ "af", "no_af" or "inconclusive"."""
        return verdict_of(self)

    @cached_property
    def findings(self) -> list[Finding]:
        """All that was found besides the verdict, in time order."""
        return find_all(self)

    def spans_of(self, *kinds: str) -> Spans:
        """The time (s) that findings of these kinds cover."""
        rows = [(f.start_s, f.end_s) for f in self.findings if f.kind in kinds]
        return arrays.merge(arrays.as_spans(rows))

    @property
    def headline(self) -> tuple[str, str]:
        """The banner's colour and title."""
        return headline(self.verdict, {finding.kind for finding in self.findings})

    @property
    def reason(self) -> str:
        """A sentence for the verdict, with any remedy, and one for the most serious findings."""
        told = (
            AF_LIKE
            if self.headline[1] == POSSIBLE_AF and self.readable_fraction >= MIN_READABLE_SHARE
            else ()
        )
        others = [finding for finding in self.findings if finding.kind not in told]
        return f"{reason_of(self)} {sentence(others)}".strip()

    @property
    def start_time(self) -> str | None:
        """ISO 8601, as much of it as the file gives."""
        return self.recording.start_time

    def to_dict(self, beats: bool = False) -> dict[str, Any]:
        """The object that `afcore analyze --json` prints."""
        recording = self.recording
        result = {
            "source": recording.source,
            "detector": self.detector,
            "verdict": self.verdict,
            "reason": self.reason,
            "fs": recording.fs,
            "fs_source": recording.fs_source,
            "channel": recording.signal.name if recording.signal else None,
            "start_time": self.start_time,
            "duration_s": round(recording.duration_s, 3),
            "readable_fraction": round(self.readable_fraction, 4),
            "heart_rate_bpm": self.heart_rate_bpm,
            "af_burden": None if self.af_burden is None else round(self.af_burden, 6),
            "episodes": [asdict(episode) for episode in self.episodes],
            "brief_runs": [asdict(run) for run in self.brief_runs],
            "findings": [asdict(finding) for finding in self.findings],
            "segments": [vars(segment).copy() for segment in self.segments],
            "unreadable": [
                {"start_s": round(start, 3), "end_s": round(end, 3), "cause": cause.name.lower()}
                for start, end, cause in self.quality.stretches()
            ],
            "other_leads": [asdict(use) for use in self.other_leads],
            "warnings": list(self.warnings),
        }
        if beats:
            result["beats"] = {
                "time_s": self.beat_times_s.round(4).tolist(),
                "af_probability": self.af_probability.astype(float).round(4).tolist(),
                "af": self.af.tolist(),
                "label": self.beat_labels.tolist(),
            }
        return result
