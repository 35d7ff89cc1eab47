"""Score the findings: each kind against the reference, and false alarms by their level."""

from collections.abc import Sequence

import numpy as np

from afcore.analysis.findings import AF_LIKE, Finding
from afcore.analysis.findings.finding import NOTABLE, URGENT, spans_of
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.ecg.readability.quality import Cause, Quality
from afcore.evaluation import other_rhythms, scoring
from afcore.recording import Reference

# Our own rules find these in the annotators' beats and rhythms. `block` and `paced` are labelled
# outright. Any other kind, such as `wide_qrs`, has no reference, and is neither true nor false.
FROM_REVIEWED_BEATS = (
    *("unclassified", "ventricular_run", "pause", "flutter", "brief_af", "possible_af"),
    *("slow", "fast", "atrial_run", "frequent_ectopy", "early_beats"),
)
AROUND_BEAT_S = 0.15
Counts = dict[str, float]


def _as_annotated(analysis: Analysis, reference: Reference) -> Analysis:
    """The annotators' beats and rhythms as an analysis, so that our rules give its findings."""
    duration_s, times_s = analysis.recording.duration_s, reference.beat_times_s
    ones, vf = np.ones(len(times_s)), reference.vf_s.clip(max=duration_s)
    # Built afresh, so that nothing the model saw can become a part of the truth.
    return Analysis(
        analysis.recording,
        analysis.detector,
        times_s,
        ones,
        reference.spans(1, duration_s),
        Quality({Cause.UNCLASSIFIED: vf} if len(vf) else {}),
        flutter_spans=reference.spans_named(["AFL"], duration_s),
        flutter_probability=ones,
        origins=other_rhythms.aami_classes(reference.beat_symbols),
    )


def _paced_spans(reference: Reference) -> Spans:
    """The seconds that each run of paced beats covers."""
    runs = arrays.runs(np.isin(reference.beat_symbols, other_rhythms.PACED_BEATS))
    first_and_last = runs - [0, 1]
    return reference.beat_times_s[first_and_last] + [-AROUND_BEAT_S, AROUND_BEAT_S]


def _true_spans(truth: Analysis, reference: Reference) -> dict[str, Spans]:
    """The seconds that each kind with a reference truly covers."""
    duration_s = truth.recording.duration_s
    return {kind: truth.spans_of(kind) for kind in FROM_REVIEWED_BEATS} | {
        "block": reference.spans_named(other_rhythms.BLOCK_RHYTHMS, duration_s),
        "paced": arrays.merge(_paced_spans(reference)),
    }


def _spans(findings: Sequence[Finding]) -> Spans:
    return arrays.as_spans([(finding.start_s, finding.end_s) for finding in findings])


def _touching(spans: Spans, others: Spans) -> int:
    """How many of `spans` overlap any of `others`."""
    return int(np.sum(arrays.coverage(others, spans) > 0))


def _kind_counts(
    analysis: Analysis, found: Sequence[Finding], kind: str, true: Spans, right: Spans
) -> Counts:
    """The hits and misses of one kind: `true` is to be found, and a finding in `right` is true."""
    given = spans_of(finding for finding in found if finding.kind == kind)
    seen = analysis.af_spans if kind in AF_LIKE else given
    sure = _spans([f for f in found if f.kind == kind and f.certain])
    return {
        f"{kind}_true": len(true),
        f"{kind}_found": _touching(true, seen),
        f"{kind}_given": len(given),
        f"{kind}_right": _touching(given, right),
        f"{kind}_false": len(given) - _touching(given, right),
        f"{kind}_sure": len(sure),
        f"{kind}_sure_false": len(sure) - _touching(sure, right),
    }


def _false_alarms(found: Sequence[Finding], truth: Analysis, right: dict[str, Spans]) -> Counts:
    """How many urgent findings touch nothing urgent, and notable ones nothing of their kind."""
    emergencies = arrays.merge(_spans([f for f in truth.findings if f.level == URGENT]))
    urgent = _spans([f for f in found if f.level == URGENT])
    false_notable = 0
    for kind, spans in right.items():
        notable = _spans([f for f in found if (f.kind, f.level) == (kind, NOTABLE)])
        false_notable += len(notable) - _touching(notable, spans)
    return {
        "false_urgent": len(urgent) - _touching(urgent, emergencies),
        "false_notable": false_notable,
    }


def finding_counts(analysis: Analysis, reference: Reference) -> Counts:
    """The findings' hits and false alarms; nothing without a waveform and reviewed beats.

    Any overlap is a match. Brief and possible AF are right wherever there is AF.
    """
    if not other_rhythms.has_reviewed_beats(analysis, reference):
        return {}
    truth = _as_annotated(analysis, reference)
    true = _true_spans(truth, reference)
    right = true | dict.fromkeys(AF_LIKE, truth.af_spans)
    found = [finding for finding in analysis.findings if finding.start_s < reference.end_s]
    days = min(scoring.recorded_days(analysis), reference.end_s / scoring.DAY_S)
    counts = _false_alarms(found, truth, right) | {"alarm_days": days}
    for kind in true:
        counts |= _kind_counts(analysis, found, kind, true[kind], right[kind])
    is_paced, is_called_paced = counts["paced_true"] > 0, counts["paced_given"] > 0
    counts |= {"pacing_judged": 1, "pacing_right": is_paced == is_called_paced}
    return {name: float(count) for name, count in counts.items() if count}


def healthy_counts(analysis: Analysis) -> Counts:
    """The false alarms of a healthy person's day, where every urgent or notable finding is one."""
    levels = [finding.level for finding in analysis.findings]
    return {f"false_{level}": levels.count(level) for level in (URGENT, NOTABLE)} | {
        "alarm_days": scoring.recorded_days(analysis),
        "healthy": 1,
        "healthy_clear": float(analysis.status == "clear"),
    }
