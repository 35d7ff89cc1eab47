"""An analysis as the ECG viewer takes it: one document for the whole, and tiles of signal.

afcore/ui/viewer/types.js describes both from the other side.
"""

import base64
from collections.abc import Sequence
from typing import Any

import numpy as np

from afcore.analysis.findings import KINDS
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.wording import AF_LIKE, start_of_day_s
from afcore.detectors import beat_unet
from afcore.ecg.beat_labels import ATRIAL, VENTRICULAR
from afcore.ecg.readability.quality import Cause
from afcore.ecg.trace import Trace, read_trace
from afcore.recording import AF_RHYTHM, Recording, Reference, Signal
from afcore.review.queue import Item

Json = dict[str, Any]
# The seconds in a tile of each level: every lead in full, an outline of the first, and a glimpse.
TILE_S = {"fine": 30, "coarse": 600, "glimpse": 8}
OUTLINE_HZ = 40  # pairs of a lowest and a highest value
COUNTS_PER_UNIT, MISSING = 500, -32_768
MOST_POINTS = 20_000  # of any list in the document, which bounds what the first view sends
MOST_SPANS = 4000


def _packed(values: Floats, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def _thinned(times_s: Floats, duration_s: float) -> list[float]:
    """At most one in each cell of a grid, where there are too many to send."""
    if len(times_s) > MOST_SPANS:
        times_s = times_s[np.unique(times_s // (duration_s / MOST_POINTS), return_index=True)[1]]
    return times_s.round(2).tolist()


def lane(name: str, parts: Sequence[tuple[str, str, Spans]], duration_s: float) -> Json:
    """A named row of spans. Each part is a style, the words on it, and its spans (s)."""
    gap_s = duration_s / MOST_SPANS * (sum(len(spans) for *_, spans in parts) > MOST_SPANS)
    rows = [
        {
            "style": style,
            "text": text,
            "edges": arrays.merge(spans, gap_s).round(2).ravel().tolist(),
        }
        for style, text, spans in parts
        if len(spans)
    ]
    return {"name": name, "parts": rows}


def _reference_lane(reference: Reference, duration_s: float) -> Json:
    styles = {AF_RHYTHM: "af", "AFL": "flutter", "N": "normal", "VFL": "danger", "VT": "danger"}
    parts = [
        (styles.get(name, "other"), f"({name[:12]}", reference.spans_named([name], duration_s))
        for name in dict.fromkeys(filter(None, reference.rhythms))
    ]
    return lane("Reference", parts, duration_s)


def _lanes(analysis: Analysis, model: Analysis) -> list[Json]:
    duration_s, reference = analysis.recording.duration_s, analysis.recording.reference
    reviewed = arrays.intersect(analysis.af_spans, analysis.confirmed)
    weak = arrays.intersect(analysis.af_spans, analysis.spans_of("possible_af"))
    unreadable = [
        ("unreadable", f"Unreadable: {c}", s)
        for c, s in analysis.quality.by_cause.items()
        if c != Cause.UNCLASSIFIED
    ]
    af = [
        ("af", "AF", arrays.subtract(arrays.subtract(analysis.af_spans, weak), reviewed)),
        ("possible", "Possible AF", weak),
        ("af", "✓ Reviewed AF", reviewed),
    ]
    styles = {"unclassified": "danger", "ventricular_run": "danger", "flutter": "flutter"}
    findings = [
        (styles.get(kind.name, "other"), kind.title, analysis.spans_of(kind.name))
        for kind in reversed(KINDS)
        if kind.name not in AF_LIKE and kind.plural
    ]
    others = arrays.as_spans(
        [(u.start_s, u.end_s) for u in analysis.other_leads if u.why == "unreadable"]
    )
    stand_in = (
        [("normal", f"From {analysis.other_leads[0].channel}", others)] if len(others) else []
    )
    overruled = [("normal", "The model's AF", arrays.subtract(model.af_spans, analysis.af_spans))]
    lanes = [
        lane("AF", stand_in + unreadable + overruled + af, duration_s),
        lane("Findings", findings, duration_s),
    ]
    return lanes + (
        [_reference_lane(reference, duration_s)] if reference and reference.rhythms else []
    )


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
        names, symbols = np.array(reference.rhythms), reference.beat_symbols
        places |= {
            f"Reference ({n[:12]}": reference.rhythm_starts_s[names == n]
            for n in sorted(set(names) - {""})
        }
        places |= {
            f"Reference {s} beat": reference.beat_times_s[symbols == s]
            for s in sorted(set(symbols) - {"N"})
        }
    duration_s = analysis.recording.duration_s
    return [
        {"name": name, "times": _thinned(at, duration_s)} for name, at in places.items() if len(at)
    ]


def _rates(analysis: Analysis) -> str:
    duration_s = analysis.recording.duration_s
    centres = arrays.tile(duration_s, max(0.5, duration_s / MOST_POINTS)).mean(axis=1)
    reach_s = max(2.0, duration_s / MOST_POINTS)
    rates = analysis.rates_bpm(centres[:, None] + [-reach_s, reach_s])
    return _packed(np.nan_to_num(rates).round().clip(0, 255), "u1")


def shown_leads(recording: Recording) -> list[Signal]:
    """In the file's order, whichever was analysed."""
    order = {name: index for index, name in enumerate(recording.channels)}
    return sorted(recording.leads, key=lambda lead: order.get(lead.name, 0))


def document(
    analysis: Analysis,
    model: Analysis,
    items: Sequence[Item] = (),
    lanes: Sequence[Json] = (),
    marks: dict[str, Floats] | None = None,
) -> Json:
    """`analysis` is `model` with any review applied. `lanes` and `marks` add to its own."""
    recording, leads = analysis.recording, shown_leads(analysis.recording)
    return {
        "duration": recording.duration_s,
        "clock": start_of_day_s(recording.start_time),
        "leads": [{"name": lead.name, "calibrated": lead.unit == "mV"} for lead in leads],
        "main": leads.index(recording.signal) if recording.signal else 0,
        "tileSeconds": TILE_S,
        "rates": _rates(analysis),
        "hasFamilies": analysis.families is not None and len(analysis.families) > 0,
        "mayRejudge": len(analysis.changed_s) > 0,
        "lanes": [*_lanes(analysis, model), *lanes],
        "marks": _marks(analysis, marks or {}),
        "items": [
            {
                "kind": i.kind,
                "subject": i.subject,
                "actions": i.actions,
                "start": i.start_s,
                "end": i.end_s,
                "text": i.text,
            }
            | {"decision": i.decision, "edit": i.edit and i.edit.to_row()}
            for i in items
        ],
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
