"""An analysis: the evidence, with the verdict and the findings that follow from it."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from afcore.analysis.evidence import MIN_READABLE_S, Evidence
from afcore.analysis.findings import Finding, find_all
from afcore.analysis.findings.finding import spans_of
from afcore.analysis.lead_reading import LeadUse
from afcore.analysis.measurements import MEASUREMENTS
from afcore.analysis.measurements.af_profile import AF_PROFILE, AFProfile
from afcore.analysis.measurements.measurement import Measurement
from afcore.analysis.measurements.variability import HRV, Variability
from afcore.analysis.measurements.waves import Intervals, UsualBeat, usual_beat
from afcore.analysis.statement import Statement, rhythm_statement
from afcore.analysis.status import minor_line, statement_of, status_of, title_of
from afcore.analysis.verdict import (
    AF,
    are_firm,
    segment_verdict,
    verdict_of,
)
from afcore.base import arrays
from afcore.base.arrays import Spans, optional
from afcore.base.wording import STATUS_BANNERS, duration_text, rate_text

if TYPE_CHECKING:
    import pandas as pd
    import plotly.graph_objects as go

SEGMENT_S = 30.0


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


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Analysis(Evidence):
    """The evidence with what is concluded from it. Times are seconds from the recording's start."""

    refusal: str = ""  # why nothing could be judged, when the cause is not the signal's quality
    warnings: tuple[str, ...] = ()
    other_leads: tuple[LeadUse, ...] = ()

    def __repr__(self) -> str:
        subject = f"{self.recording.source!r}, {duration_text(self.recording.duration_s)}"
        return f"<Analysis of {subject}: {self.headline[1]}, {rate_text(self.heart_rate_bpm)}>"

    def plot(self, start_s: float | None = None, end_s: float | None = None) -> "go.Figure":
        """The trace, the R-peaks and the AF mask; past ten minutes, the heart rate and the mask."""
        from afcore.export import notebook

        return notebook.plot(self, start_s, end_s)

    def table(self, name: str) -> "pd.DataFrame":
        """The "beats", "segments", "episodes" or "findings", with the CSV files' columns."""
        from afcore.export import notebook

        return notebook.table(self, name)

    def _ipython_display_(self) -> None:
        from afcore.export import notebook

        notebook.show(self)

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
        return self.segments_at(windows)

    def segments_at(self, windows: Spans) -> list[Segment]:
        """The verdict on each of any stretches, in seconds."""
        readable_s = arrays.lengths(windows) - arrays.coverage(self.quality.unreadable, windows)
        af_s = arrays.coverage(self.af_spans, windows)
        firm = are_firm(self, windows) | (self.verdict == AF)
        rows = zip(
            windows.tolist(),
            readable_s.round(6),
            af_s,
            firm,
            arrays.coverage(self.doubted_spans, windows),
            self.probabilities(windows),
            strict=True,
        )
        segments = []
        for (start, end), readable, af, is_firm, doubted, p in rows:
            verdict = segment_verdict(end - start, readable, af, is_firm, doubted)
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
        return spans_of(finding for finding in self.findings if finding.kind in kinds)

    @cached_property
    def status(self) -> str:
        """ "urgent", "af", "inconclusive", "notable" or "clear"."""
        return status_of(self.verdict, self.findings)

    @cached_property
    def headline(self) -> tuple[str, str]:
        """The banner's colour and title."""
        return STATUS_BANNERS[self.status], title_of(self, self.verdict, self.findings)

    @cached_property
    def _rhythm(self) -> Statement:
        return rhythm_statement(self, self.verdict, self.findings)

    @property
    def _untold(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.kind not in self._rhythm.told]

    @cached_property
    def statement(self) -> list[str]:
        """Short items: the rhythm, any urgent finding, the verdict, and the notable findings."""
        return statement_of(self, self.verdict, self._rhythm.text, self._untold, self.refusal)

    @property
    def reason(self) -> str:
        """The statement as one text."""
        return " ".join(self.statement)

    @cached_property
    def minor(self) -> str:
        """One sentence on the minor findings; empty when there are none."""
        return minor_line(self._untold)

    @cached_property
    def usual_beat(self) -> UsualBeat | None:
        """The beats that the intervals are measured on; None without a waveform."""
        return usual_beat(self) if self.has_waveform else None

    @cached_property
    def _measured(self) -> dict[Measurement, Any]:
        return {each: each.measure(self) for each in MEASUREMENTS}

    @property
    def intervals(self) -> Intervals | None:
        """PR, QRS, QT and QTc; None without a waveform."""
        return self.usual_beat.intervals if self.usual_beat else None

    @property
    def hrv(self) -> Variability | None:
        """None where there is too little clean sinus rhythm."""
        return self._measured[HRV]

    @property
    def af_profile(self) -> AFProfile | None:
        """None without AF."""
        return self._measured[AF_PROFILE]

    def measurements(self) -> dict[str, dict[str, Any] | None]:
        """Every measurement under its key, as in the JSON result."""
        return {each.key: result and asdict(result) for each, result in self._measured.items()}

    @property
    def measurement_notes(self) -> list[str]:
        """One sentence for each reason why a measurement has no value."""
        results = self._measured.items()
        return [note for each, result in results for note in each.notes(self, result)]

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
            "status": self.status,
            "headline": self.headline[1],
            "reason": self.reason,
            "statement": self.statement,
            "minor": self.minor,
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
            **self.measurements(),
            "measurement_notes": self.measurement_notes,
        }
        if beats:
            result["beats"] = {
                "time_s": self.beat_times_s.round(4).tolist(),
                "af_probability": self.af_probability.astype(float).round(4).tolist(),
                "af": self.af.tolist(),
                "label": self.beat_labels.tolist(),
                "family": None if self.families is None else self.families.tolist(),
            }
        return result
