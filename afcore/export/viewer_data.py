"""An analysis as the ECG viewer takes it: one document for the whole, and tiles of signal.

afcore/ui/viewer/types.js describes both from the other side.
"""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from afcore.analysis.findings import KINDS
from afcore.analysis.measurements.trends import rate_trend
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.base.wording import start_of_day_s
from afcore.detectors import beat_unet
from afcore.ecg.beat_labels import ATRIAL, ORIGIN_LABELS, VENTRICULAR
from afcore.ecg.trace import Trace, read_trace
from afcore.presentation.description import Description
from afcore.presentation.lanes import STYLES, Lane, colour_key
from afcore.presentation.leads import lead_rows, shown_leads
from afcore.presentation.names import reference_rhythms, rhythm_name
from afcore.review.queue import Item

Json = dict[str, Any]
# The seconds in a tile of each level: every lead in full, an outline of the first, and a glimpse.
TILE_S = {"fine": 30, "coarse": 600, "glimpse": 8}
OUTLINE_HZ = 40  # pairs of a lowest and a highest value
COUNTS_PER_UNIT, MISSING = 500, -32_768
MOST_POINTS = 20_000  # of any list in the document, which bounds what the first view sends
MOST_SPANS = 4000
RATES_PER_S = 2


def _packed(values: Floats, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def _thinned(times_s: Floats, duration_s: float) -> list[float]:
    """At most one in each cell of a grid, where there are too many to send."""
    if len(times_s) > MOST_SPANS:
        times_s = times_s[np.unique(times_s // (duration_s / MOST_POINTS), return_index=True)[1]]
    return times_s.round(2).tolist()


def _colours(style: str) -> Json:
    return {"light": STYLES[style].light, "dark": STYLES[style].dark}


def _lane(lane: Lane, duration_s: float) -> Json:
    is_crowded = sum(len(band.spans) for band in lane.bands) > MOST_SPANS
    gap_s = duration_s / MOST_SPANS if is_crowded else 0
    parts = [
        {
            "colours": _colours(band.style),
            "tints": lane.tints and bool(STYLES[band.style].meaning),
            "text": band.text,
            "edges": arrays.merge(band.spans, gap_s).round(2).ravel().tolist(),
        }
        for band in lane.bands
    ]
    return {"name": lane.name, "isOnStrip": lane.is_on_strip, "parts": parts}


def _marks(analysis: Analysis, more: dict[str, Floats]) -> list[Json]:
    """The kinds of place that Next and Previous can go to."""
    reference, times_s = analysis.recording.reference, analysis.beat_times_s
    places = {"Episode": analysis.episode_spans[:, 0]}
    places["Finding"] = np.array([finding.start_s for finding in analysis.findings])
    places |= {kind.title: analysis.spans_of(kind.name)[:, 0] for kind in KINDS}
    places |= {
        f"{label} beat": times_s[analysis.beat_labels == label] for label in (VENTRICULAR, ATRIAL)
    }
    places |= {"Unreadable stretch": analysis.quality.unreadable[:, 0]} | more
    if reference:
        names, symbols = np.array([*map(rhythm_name, reference.rhythms)]), reference.beat_symbols
        places |= {
            f"Reference: {name}": reference.rhythm_starts_s[names == name]
            for name in reference_rhythms(analysis.recording)
        }
        places |= {
            f"Reference: {s} beat": reference.beat_times_s[symbols == s]
            for s in sorted(set(symbols) - {"N"})
        }
    duration_s = analysis.recording.duration_s
    return [
        {"name": name, "times": _thinned(at, duration_s)} for name, at in places.items() if len(at)
    ]


def _rates(analysis: Analysis) -> str:
    points = np.clip(RATES_PER_S * analysis.recording.duration_s, 1, MOST_POINTS)
    _, rates = rate_trend(analysis, int(points))
    return _packed(np.nan_to_num(rates).round().clip(0, 255), "u1")


def _item(item: Item) -> Json:
    return {
        "kind": item.kind,
        "subject": item.subject,
        "actions": item.actions,
        "isStretch": item.is_stretch,
        "start": item.start_s,
        "end": item.end_s,
        "text": item.text,
        "decision": item.decision,
        "edit": item.edit and item.edit.to_row(),
    }


def document(
    description: Description,
    lanes: Sequence[Lane] = (),
    marks: dict[str, Floats] | None = None,
    name: str = "",
) -> Json:
    """`lanes` and `marks` add to the recording's own, and `name` stands in for its file's."""
    analysis, recording = description.analysis, description.recording
    leads = shown_leads(recording)
    lanes = [*(lane for lane in description.lanes if lane.bands), *lanes]
    return {
        "subject": description.subject(name),
        "duration": recording.duration_s,
        "clock": start_of_day_s(recording.start_time),
        "leads": [{"name": lead.name, "calibrated": lead.unit == "mV"} for lead in leads],
        "leadRows": lead_rows(recording),
        "main": leads.index(recording.signal) if recording.signal else 0,
        "tileSeconds": TILE_S,
        "rates": _rates(analysis),
        "hasFamilies": analysis.families is not None and len(analysis.families) > 0,
        "hasReferenceBeats": bool(recording.reference and len(recording.reference.beat_times_s)),
        "mayRejudge": len(analysis.changed_s) > 0,
        "lanes": [_lane(lane, recording.duration_s) for lane in lanes],
        "legend": [
            {"colours": _colours(style), "text": text} for style, text in colour_key(lanes).items()
        ],
        "labels": [label for label in ORIGIN_LABELS if label in analysis.shown_labels],
        "marks": _marks(analysis, marks or {}),
        "items": list(map(_item, description.items)),
    }


def _wave(trace: Trace, outline: bool) -> Json:
    trace = trace.outline(OUTLINE_HZ) if outline else trace
    values, count = trace.values, len(trace.values)
    step_s = float(trace.times_s[-1] - trace.times_s[0]) / (count - 1) if count > 1 else 1.0
    counts = np.nan_to_num(
        (values * COUNTS_PER_UNIT).round().clip(MISSING + 1, -MISSING - 1), nan=MISSING
    )
    start_s = float(trace.times_s[0]) if count else 0
    return {"start": start_s, "step": step_s, "counts": _packed(counts, "<i2")}


def tile(analysis: Analysis, level: str, start_s: float, filtered: bool = True) -> Json:
    """The signal and the beats of TILE_S[level] seconds."""
    recording, window = analysis.recording, [start_s, start_s + TILE_S[level]]
    leads, rows = shown_leads(recording), slice(*np.searchsorted(analysis.beat_times_s, window))
    traces = {
        lead: read_trace(lead, start_s - 0.1, window[1] + 0.1, filtered)
        for lead in leads
        if level == "fine" or lead is recording.signal
    }
    times_s, labels = analysis.beat_times_s[rows], analysis.shown_labels[rows]
    result: Json = {
        "waves": [
            _wave(traces[lead], level != "fine") if lead in traces else None for lead in leads
        ],
        "times": times_s.round(3).tolist(),
        "peaks": (traces[recording.signal].peaks(times_s, labels) if recording.signal else times_s)
        .round(3)
        .tolist(),
        "rr": np.nan_to_num(analysis.rr_s[rows]).round(3).tolist(),
        "chance": np.where(analysis.readable[rows], analysis.af_probability[rows], -1)
        .astype(float)
        .round(2)
        .tolist(),
        "af": analysis.af[rows].astype(int).tolist(),
        "labels": "".join(labels),
        "reference": [],
        "masks": [],
    }
    if level == "fine" and recording.signal:
        if reference := recording.reference:
            own = slice(*np.searchsorted(reference.beat_times_s, window))
            pairs = (
                reference.beat_times_s[own].round(3).tolist(),
                reference.beat_symbols[own].tolist(),
            )
            result["reference"] = list(zip(*pairs, strict=True))
        if analysis.detector == beat_unet.NAME and len(times_s):
            masks = zip(*beat_unet.masks_within(recording.signal, times_s), strict=True)
            result["masks"] = [_wave(Trace(*mask, calibrated=False), False) for mask in masks]
    return result
