"""The average beat, as the viewer, the evidence for a verdict and the report draw it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats
from afcore.ecg.morphology import beat_shapes
from afcore.ecg.morphology.delineation import QRS_ONSET
from afcore.presentation.leads import shown_leads
from afcore.recording import Signal

AVERAGED = 100  # beats at most
BEFORE_S, AFTER_S, SMOOTHING_S = 0.44, 0.64, 0.002
USUAL_ONSET_S = -0.06  # of a QRS, from its R-peak


@dataclass(frozen=True, eq=False)
class AverageBeat:
    """One row of `values` a lead: mV, or else scaled to a height of 1."""

    offsets_s: Floats
    leads: list[Signal]
    values: Floats


def evenly_chosen(rows: np.ndarray, most: int) -> np.ndarray:
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(int)]


def average_of(
    leads: Sequence[Signal], beats_s: Floats, onset_s: float = USUAL_ONSET_S
) -> AverageBeat | None:
    """The median of some beats, whose zero lies just before `onset_s`; None if none is whole."""
    offsets_s = beat_shapes.grid_s(BEFORE_S, AFTER_S)
    level_at = np.searchsorted(offsets_s, onset_s - 0.01).clip(max=len(offsets_s) - 1)
    averages = {}
    for lead in leads:
        shapes = beat_shapes.read_shapes(lead, evenly_chosen(beats_s, AVERAGED), offsets_s)
        if len(shapes):
            average = beat_shapes.smoothed(np.median(shapes, axis=0), SMOOTHING_S)
            size = 1 if lead.unit == "mV" else np.ptp(average) or 1
            averages[lead] = (average - average[level_at]) / size
    if not averages:
        return None
    return AverageBeat(offsets_s, list(averages), np.array(list(averages.values())))


def average_beat(analysis: Analysis) -> AverageBeat | None:
    """Of the beats that the intervals were measured on; None if there are none."""
    if (usual := analysis.usual_beat) is None:
        return None
    onset_s = usual.limits_s.get(QRS_ONSET, USUAL_ONSET_S)
    return average_of(shown_leads(analysis.recording), usual.times_s, onset_s)
