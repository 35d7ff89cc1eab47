"""Intervals of 3 s or more, on signal that would have shown a beat."""

from typing import TYPE_CHECKING

from afcore.analysis.findings.finding import Kind
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.ecg.intervals import between
from afcore.ecg.quality import LONGEST_PAUSE_S, PAUSE_S

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis


def _locate(analysis: "Analysis") -> tuple[Spans, Mask]:
    """Without a waveform, a dropout looks the same; so does a loose electrode in a long pause."""
    spans = between(analysis.beat_times_s)[analysis.rr_s >= PAUSE_S - 1e-9]
    return spans, (arrays.lengths(spans) <= LONGEST_PAUSE_S) & bool(analysis.recording.leads)


PAUSE = Kind("pause", "pause", "pauses", _locate, doubt="unconfirmed")
