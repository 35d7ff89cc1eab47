"""Score what is not AF: beat labels, findings, and flutter second by second."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from afcore.analysis.findings import KINDS
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.base.wording import AF_LIKE, GREEN
from afcore.ecg.beat_labels import ATRIAL, NORMAL, UNJUDGED, VENTRICULAR
from afcore.ecg.quality import Cause, Quality
from afcore.evaluation import scoring
from afcore.recording import Reference

# AAMI EC57's classes. Fusion, paced and unknown beats are in none, and are not scored.
CLASSES = {NORMAL: "NLRBejn", ATRIAL: "AaJS", VENTRICULAR: "VEr"}
NO_BEAT = "none"
SERIOUS = ("AFL", "VT", "SVTA", "IVR", "SUDDEN_BRADY")


def _classes(symbols: np.ndarray) -> np.ndarray:
    return np.select([np.isin(symbols, list(s)) for s in CLASSES.values()], list(CLASSES), UNJUDGED)


def _label_counts(analysis: Analysis, reference: Reference) -> dict[str, float]:
    """A missed beat counts as Q. As in EC57, ventricular flutter and fibrillation are left out."""
    truth, found = scoring.match_beats(reference.beat_times_s, analysis.beat_times_s)
    called = np.full(len(reference.beat_times_s), UNJUDGED)
    called[truth] = analysis.beat_labels[found]
    extra = ~arrays.contains(reference.chaos_s, analysis.beat_times_s)
    extra[found] = False
    pairs = Counter(zip(_classes(reference.beat_symbols).tolist(), called.tolist(), strict=True))
    pairs.update((NO_BEAT, label) for label in analysis.beat_labels[extra].tolist())
    return {f"label_{true}_{ours}": n for (true, ours), n in pairs.items() if true != UNJUDGED}


def _as_annotated(analysis: Analysis, reference: Reference) -> Analysis:
    """The annotators' beats and rhythms as an analysis, so that our rules give its findings."""
    duration_s, times_s = analysis.recording.duration_s, reference.beat_times_s
    ones, af = np.ones(len(times_s)), reference.spans(1, duration_s)
    chaos = reference.chaos_s.clip(max=duration_s)
    return replace(
        analysis,
        beat_times_s=times_s,
        af_probability=ones,
        af_spans=af,
        quality=Quality({Cause.UNCLASSIFIED: chaos} if len(chaos) else {}),
        flutter_spans=reference.spans_named(["AFL"], duration_s),
        flutter_probability=ones,
        origins=_classes(reference.beat_symbols),
    )


def _finding_counts(analysis: Analysis, reference: Reference) -> dict[str, float]:
    """Any overlap is a match. Brief and possible AF are right wherever there is AF."""
    truth = _as_annotated(analysis, reference)
    counts: dict[str, Any] = {}
    for name in (kind.name for kind in KINDS):
        true, ours = (source.spans_of(name) for source in (truth, analysis))
        right, seen = (truth.af_spans, analysis.af_spans) if name in AF_LIKE else (true, ours)
        sure = arrays.as_spans(
            [(f.start_s, f.end_s) for f in analysis.findings if f.kind == name and f.certain]
        )
        counts |= {
            f"{name}_true": len(true),
            f"{name}_found": np.sum(arrays.coverage(seen, true) > 0),
            f"{name}_given": len(ours),
            f"{name}_false": np.sum(arrays.coverage(right, ours) == 0),
            f"{name}_sure": len(sure),
            f"{name}_sure_false": np.sum(arrays.coverage(right, sure) == 0),
        }
    return {name: float(count) for name, count in counts.items() if count}


def beat_and_finding_counts(analysis: Analysis, reference: Reference) -> dict[str, float]:
    """Nothing for a record that lacks a waveform or reviewed beats; no labels if it is paced."""
    if not analysis.recording.leads or len(reference.beat_times_s) < 3:
        return {}
    paced = np.mean(np.isin(reference.beat_symbols, ["/", "f"])) > 0.1
    labels = {} if paced else _label_counts(analysis, reference)
    return labels | _finding_counts(analysis, reference)


def score_seconds(analysis: Analysis, reference: Reference) -> scoring.Score:
    """For strips whose rhythms are labelled and whose beats are not: the middle of each second."""
    duration_s = analysis.recording.duration_s
    times_s: Floats = np.arange(0.5, duration_s)
    af = arrays.contains(analysis.af_spans, times_s)
    either = scoring.confusion(
        arrays.contains(reference.spans_named(["AFIB", "AFL"], duration_s), times_s),
        af | arrays.contains(analysis.spans_of("flutter"), times_s),
    )
    counts = {f"either_{cell}": count for cell, count in either.items()}
    is_serious = bool(set(reference.rhythms) & set(SERIOUS))
    counts |= {
        "serious": is_serious,
        "serious_flagged": is_serious and analysis.headline[0] != GREEN,
    }
    counts[scoring.banner_count(reference.spans(1, duration_s), analysis)] = 1
    return scoring.score_times(analysis, reference, times_s, counts)
