"""Cut a record that runs into VT, ventricular flutter or fibrillation into labelled strips."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.evaluation.cases import Case
from afcore.recording import AF_RHYTHM, UNLABELLED, Recording, Reference, Signal

STRIP_S, ENDING_S = 30.0, 15.0
VENTRICULAR_RHYTHMS = ("VT", "VFL", "VF", "VFIB")
ASYSTOLE, NOISE = "ASYS", "NOISE"
ROUNDING_S = 1e-6


def _seconds_in(spans: Spans, start_s: float, end_s: float) -> float:
    return float(arrays.coverage(spans, arrays.as_spans([start_s, end_s]))[0])


def _calm_kind(reference: Reference, start_s: float, end_s: float) -> str:
    """The kind of a strip that holds no emergency; empty if it holds one, or unlabelled time."""
    emergencies = reference.spans_named([*VENTRICULAR_RHYTHMS, ASYSTOLE], end_s)
    unlabelled = reference.spans(UNLABELLED, end_s)
    unsure = (emergencies, reference.vf_s.clip(max=end_s), unlabelled)
    if any(_seconds_in(spans, start_s, end_s) > 0 for spans in unsure):
        return ""
    for kind, rhythm in (("af", AF_RHYTHM), ("noisy", NOISE)):
        if _seconds_in(reference.spans_named([rhythm], end_s), start_s, end_s) > STRIP_S / 2:
            return kind
    return "other"


def labelled_strips(case: Case, reference: Reference, duration_s: float) -> Iterator[Case]:
    """A strip for each 30 s, and one that ends 15 s after each onset of a ventricular rhythm.

    A strip that holds asystole or a ventricular rhythm, but does not end in 15 s of the latter,
    may rightly be urgent or not, and is left out.
    """
    named = reference.spans_named(VENTRICULAR_RHYTHMS, duration_s)
    ventricular = arrays.merge(np.vstack([named, reference.vf_s.clip(max=duration_s)]))
    onsets_s = ventricular[arrays.lengths(ventricular) >= ENDING_S, 0]
    after_onsets_s = {end_s for end_s in (onsets_s + ENDING_S).tolist() if end_s >= STRIP_S}
    regular_s = np.arange(STRIP_S, duration_s + ROUNDING_S, STRIP_S).tolist()
    for end_s in sorted(after_onsets_s.union(regular_s)):
        strip = replace(case, kind="other", start_s=end_s - STRIP_S)
        if end_s in after_onsets_s:
            yield replace(strip, rhythm="ventricular_onset")
        elif _seconds_in(ventricular, end_s - ENDING_S, end_s) >= ENDING_S - ROUNDING_S:
            yield replace(strip, rhythm="ventricular")
        elif kind := _calm_kind(reference, strip.start_s, end_s):
            yield replace(strip, kind=kind)


def strip_of(recording: Recording, start_s: float) -> Recording:
    """The 30 s of every lead from `start_s`, as a recording without labels."""
    leads = []
    for lead in recording.leads:
        first = round(start_s * lead.fs)
        values = lead.read(first, first + round(STRIP_S * lead.fs))
        leads.append(Signal.from_array(values, lead.fs, lead.name, lead.unit))
    return Recording.of_leads(leads, recording.fs_source, recording.source)
