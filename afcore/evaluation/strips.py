"""Score a strip that has one label: its verdict, its status and its class of rhythm."""

from afcore.analysis.findings import MINOR
from afcore.analysis.result import Analysis
from afcore.analysis.verdict import AF, INCONCLUSIVE, NO_AF
from afcore.evaluation import datasets, scoring
from afcore.evaluation.cases import Case

Counts = dict[str, float]
# The rows of the table of statuses for labels that are finer than a strip's kind.
RHYTHM_TRUTHS = {
    "atrial_tachycardia": "Atrial tachycardia",
    "svt": "SVT",
    "sinus_irregular": "Sinus arrhythmia",
    "sinus_fast": "Sinus tachycardia",
    "ventricular": "VT, ventricular flutter or VF",
    "ventricular_onset": "The first 15 s of VT, ventricular flutter or VF",
}
ATRIAL_ARRHYTHMIAS = ("af", "flutter", "atrial_tachycardia", "svt")
RESTING_SINUS = ("sinus", "sinus_irregular")
VENTRICULAR = ("ventricular", "ventricular_onset")


def _challenge_class(analysis: Analysis) -> str:
    """The answer in the 2017 challenge's classes. "Other" is no AF, with any finding."""
    if analysis.verdict == AF:
        return "af"
    if analysis.verdict == INCONCLUSIVE:
        return "noisy"
    return "other" if analysis.findings else "sinus"


def _challenge_counts(analysis: Analysis, kind: str) -> Counts:
    called = _challenge_class(analysis)
    normal = scoring.one_call("normal", kind == "sinus", called == "sinus")
    return normal | scoring.one_call("other", kind == "other", called == "other")


def _resting_counts(analysis: Analysis, rhythm: str) -> Counts:
    is_clear = analysis.status == "clear"
    if rhythm in ATRIAL_ARRHYTHMIAS:
        return {"atrial": 1, "atrial_flagged": not is_clear}
    if rhythm in RESTING_SINUS:
        return {"resting_sinus": 1, "resting_sinus_clear": is_clear}
    return {}


def _sinus_counts(analysis: Analysis) -> Counts:
    """A false rhythm is AF, or any finding above minor but a tachycardia, which may be true."""
    is_af = analysis.verdict == AF
    is_named = any(f.level != MINOR and f.kind != "fast" for f in analysis.findings)
    return {
        "sinus": 1,
        "sinus_green": analysis.status == "clear",
        "sinus_answered": analysis.verdict != INCONCLUSIVE,
        "sinus_af": is_af,
        "sinus_false_rhythm": is_af or is_named,
        "sinus_urgent": analysis.status == "urgent",
    }


def _urgent_counts(analysis: Analysis, rhythm: str) -> Counts:
    is_urgent = analysis.status == "urgent"
    if rhythm not in VENTRICULAR:
        return {"no_emergency": 1, "no_emergency_urgent": is_urgent}
    counts: Counts = {"emergency": 1, "emergency_urgent": is_urgent}
    if rhythm == "ventricular_onset":
        counts |= {"onset": 1, "onset_urgent": is_urgent}
    return counts


def score(analysis: Analysis, case: Case) -> scoring.Score:
    """The strip's AF score, with the counts for whatever else its database labels."""
    result = scoring.score_strip(analysis, case.kind, RHYTHM_TRUTHS.get(case.rhythm, ""))
    has_flutter = len(analysis.spans_of("flutter")) > 0
    counts = scoring.one_call("flutter", case.kind == "flutter", has_flutter)
    if case.database == "cinc2017":
        counts = _challenge_counts(analysis, case.kind)
    elif case.database in datasets.CUT_INTO_STRIPS:
        counts = _urgent_counts(analysis, case.rhythm)
    elif case.database == "rdb":
        counts |= _resting_counts(analysis, case.rhythm)
    elif case.database in datasets.LABEL_PACING:
        is_called = len(analysis.spans_of("paced")) > 0
        counts |= scoring.one_call("paced", case.rhythm == datasets.PACED, is_called)
    if case.kind == "sinus":
        counts |= _sinus_counts(analysis)
    elif case.kind == "af":
        counts |= {"af_strips": 1, "af_denied": analysis.verdict == NO_AF}
    result.counts.update(counts)
    return result
