"""Early and ventricular beats: in runs, or as a large share of all beats."""

from typing import TYPE_CHECKING

import numpy as np

from afcore.analysis.findings.finding import Kind
from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.ecg.beat_labels import ATRIAL, UNJUDGED, VENTRICULAR

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis

RUN_BEATS = 3
FREQUENT_SHARE, FEWEST_BEATS = 0.1, 3
AROUND_S = 0.15  # of a QRS


def _runs(analysis: "Analysis", label: str) -> tuple[Spans, bool]:
    """Only ever possible: at any length, runs are more often false than true."""
    rows = arrays.runs(analysis.beat_labels == label)
    rows = rows[(arrays.lengths(rows) >= RUN_BEATS) & (analysis.af_burden is not None)]
    spans = analysis.beat_times_s[rows - [0, 1]] + [0, AROUND_S]
    return spans.clip(0, analysis.recording.duration_s), False


def _frequent(analysis: "Analysis") -> tuple[Spans, bool]:
    """Without a waveform, an early beat may also be a fault of whatever found the beats."""
    has_waveform = bool(analysis.recording.leads)
    early = np.isin(analysis.beat_labels, [ATRIAL, VENTRICULAR] if has_waveform else [UNJUDGED])
    times_s = analysis.beat_times_s[early & analysis.readable]
    frequent = len(times_s) >= max(FEWEST_BEATS, FREQUENT_SHARE * analysis.readable.sum())
    shown = frequent and analysis.af_burden is not None
    return arrays.as_spans(times_s[[0, -1]] if shown else []), has_waveform


ATRIAL_RUN = Kind("atrial_run", "atrial run", "atrial runs", lambda a: _runs(a, ATRIAL))
VENTRICULAR_RUN = Kind(
    "ventricular_run", "ventricular run", "ventricular runs", lambda a: _runs(a, VENTRICULAR)
)
FREQUENT_ECTOPY = Kind("frequent_ectopy", "frequent early beats", "", _frequent)
