"""The beat families and the average beat, as the viewer takes them."""

import base64

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats, Ints, optional
from afcore.ecg.morphology import beat_shapes
from afcore.ecg.morphology.delineation import LIMITS
from afcore.export.viewer_data import MOST_POINTS, Json
from afcore.presentation.average import average_beat, evenly_chosen
from afcore.presentation.leads import shown_leads
from afcore.recording import Signal
from afcore.review.family_edits import EARLIEST, LATEST, timing

OVERLAID = 20  # beats
FAMILY_S = (0.26, 0.42)  # before and after the R-peak
FAMILY_EVERY = 4  # samples of the shapes' grid
FAMILY_SMOOTHING_S = 0.005
HEADROOM = 1.5  # of a card, over the usual family's height


def _overlay(lead: Signal, beats_s: Floats) -> Floats:
    shapes = beat_shapes.read_shapes(lead, beats_s, beat_shapes.grid_s(*FAMILY_S))
    return beat_shapes.smoothed(shapes, FAMILY_SMOOTHING_S)[:, ::FAMILY_EVERY]


def _as_bytes(overlays: list[Floats]) -> list[str]:
    """One lead of every family, largest first, on one scale from 0 at the bottom to 255."""
    middles = [np.median(rows, axis=0) for rows in overlays if len(rows)] or [np.zeros(1)]
    heights = [np.ptp(middle) for middle in middles]
    height = max(HEADROOM * heights[0], 1.2 * float(np.median(heights))) or 1.0
    zero = float(np.mean([middles[0].min(), middles[0].max()]))
    levels = (127.5 + 255 * (rows - zero) / height for rows in overlays)
    return [base64.b64encode(v.clip(0, 255).astype("u1").tobytes()).decode() for v in levels]


def _family_rows(analysis: Analysis) -> dict[int, Ints]:
    """Each family's beats with the earliest first, from the largest family to the smallest."""
    if analysis.families is None:
        return {}
    order = np.lexsort((timing(analysis), analysis.families))
    numbers, firsts = np.unique(analysis.families[order], return_index=True)
    rows = zip(numbers.tolist(), np.split(order, firsts[1:]), strict=False)
    return dict(sorted(rows, key=lambda entry: -len(entry[1])))


def _family(analysis: Analysis, number: int, rows: Ints, timings: Ints) -> Json:
    labels, counts = np.unique(analysis.shown_labels[rows], return_counts=True)
    percents, firsts, sizes = np.unique(timings[rows], return_index=True, return_counts=True)
    examples_s = analysis.beat_times_s[rows[firsts + sizes // 2]].round(2)
    return {
        "number": number,
        "count": len(rows),
        "labels": [[labels[at], int(counts[at])] for at in np.argsort(-counts, kind="stable")],
        "timings": [
            {"percent": percent, "count": size, "example": example_s}
            for percent, size, example_s in zip(
                percents.tolist(), sizes.tolist(), examples_s.tolist(), strict=True
            )
        ],
    }


def families_document(analysis: Analysis) -> Json:
    """Each family with its labels, its beats' timing, and some of its beats in every lead."""
    members, timings = _family_rows(analysis), timing(analysis)
    shown_s = [
        analysis.beat_times_s[evenly_chosen(np.sort(rows), OVERLAID)] for rows in members.values()
    ]
    by_lead = [
        _as_bytes([_overlay(lead, beats_s) for beats_s in shown_s])
        for lead in shown_leads(analysis.recording)
    ]
    families = [
        _family(analysis, number, rows, timings) | {"overlays": [lead[at] for lead in by_lead]}
        for at, (number, rows) in enumerate(members.items())
    ]
    samples = len(beat_shapes.grid_s(*FAMILY_S)[::FAMILY_EVERY])
    return {"samples": samples, "percents": [EARLIEST, LATEST], "families": families}


def members_document(analysis: Analysis, number: int) -> Json:
    """The times of a family's earliest beats, in that order."""
    rows = _family_rows(analysis).get(number, np.empty(0, int))
    return {"times": analysis.beat_times_s[rows[:MOST_POINTS]].round(3).tolist()}


def average_document(analysis: Analysis) -> Json:
    """The average beat with its limits (s from the R-peak), and why any is missing."""
    usual, average = analysis.usual_beat, average_beat(analysis)
    if usual is None or average is None:
        return {"leads": [], "notes": analysis.measurement_notes[:1]}
    return {
        "start": float(average.offsets_s[0]),
        "step": beat_shapes.STEP_S,
        "leads": [
            {"name": lead.name, "calibrated": lead.unit == "mV", "values": values.round(4).tolist()}
            for lead, values in zip(average.leads, average.values, strict=True)
        ],
        "limits": [
            {"name": name, "offset": usual.limits_s.get(name)}
            for name in LIMITS
            if name not in usual.ruled_out
        ],
        "beats": len(usual.times_s),
        "rr": optional(usual.rr_s, 4),
        "notes": usual.notes,
    }
