"""Score records that end at a bedside alarm, which experts have called true or false."""

from afcore.analysis.findings import URGENT
from afcore.analysis.result import Analysis
from afcore.analysis.status import CLEAR
from afcore.base import arrays
from afcore.evaluation import scoring
from afcore.evaluation.datasets import ALARM_S

# For each alarm that is a danger, the kinds of finding that name it.
NAMED_BY = {
    "asystole": ("pause",),
    "vt": ("ventricular_run", "unclassified"),
    "vf": ("ventricular_run", "unclassified"),
}
TRUE_DANGER, FALSE_ALARM = "True alarm of asystole, VT or VF", "False alarm"


def _is_named(analysis: Analysis, alarm: str) -> bool:
    """Whether a finding of the alarm's kind touches the seconds that set it off."""
    end_s = analysis.recording.duration_s
    ending = arrays.as_spans([end_s - ALARM_S, end_s])
    return bool(arrays.coverage(analysis.spans_of(*NAMED_BY[alarm]), ending)[0] > 0)


def score(analysis: Analysis, label: str) -> scoring.Score:
    """`label` is such as "true vt". These records say nothing about AF."""
    truth, alarm = label.split()
    counts: dict[str, float] = {}
    if alarm in NAMED_BY:
        counts |= {f"{truth}_danger": 1, f"{truth}_danger_named": _is_named(analysis, alarm)}
    if truth == "false":
        counts |= {"false_alarm": 1, "false_alarm_urgent": analysis.status == URGENT}
        counts[scoring.status_count(FALSE_ALARM, analysis)] = 1
    elif alarm in NAMED_BY:
        counts["true_danger_clear"] = analysis.status == CLEAR
        counts[scoring.status_count(TRUE_DANGER, analysis)] = 1
    return scoring.without_af(counts)
