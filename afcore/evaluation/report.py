"""Saved scores as tables of text, the same for the terminal, the page and the docs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from afcore.analysis.findings import KIND_BY_NAME
from afcore.base.wording import STATUS_TITLES, UNKNOWN, counted
from afcore.evaluation.alarms import FALSE_ALARM, TRUE_DANGER
from afcore.evaluation.names import database_of, set_title
from afcore.evaluation.scoring import BRIEF_AF, LASTING_AF, NO_AF, STRIP_TRUTHS, ratio_terms
from afcore.evaluation.strips import RHYTHM_TRUTHS

LABELS = {
    "accuracy": "Accuracy",
    "precision": "Precision",
    "recall": "Recall (sensitivity)",
    "f1": "F1",
    "specificity": "Specificity",
    "episode_sensitivity": "Episode sensitivity",
    "episode_sensitivity_30s": "Episode sensitivity, 30 s or more",
    "episode_predictivity": "Episode positive predictivity",
    "duration_sensitivity": "Duration sensitivity",
    "duration_predictivity": "Duration positive predictivity",
    "burden_error": "Mean burden error",
    "false_episodes_per_day": "False episodes a day",
    "inconclusive": "Inconclusive",
    "inconclusive_of_noisy": "Inconclusive, of noisy strips",
    "r_peak_f1": "R-peak F1",
    "f1_af_or_flutter": "F1, AF or flutter",
    "serious_flagged": "Strips with a serious rhythm that are not clear",
    "atrial_flagged": "Strips of AF, flutter, atrial tachycardia or SVT that are not clear",
    "af_denied": 'AF strips with "AF not detected"',
    "sinus_green": "Sinus strips that are clear",
    "sinus_answered": "Sinus strips that get a verdict",
    "sinus_af": "Sinus strips called AF",
    "sinus_false_rhythm": "Sinus strips with a false rhythm above minor",
    "sinus_urgent": "Sinus strips that are urgent",
    "true_danger_named": "True alarms of asystole, VT or VF that are named",
    "true_danger_clear": "True alarms of asystole, VT or VF that are clear",
    "false_danger_named": "False alarms of asystole, VT or VF that are named",
    "false_alarm_urgent": "False alarms of any kind that are urgent",
    "resting_sinus_clear": "Sinus strips without tachycardia that are clear",
    "healthy_clear": "Healthy days that are clear",
    "emergency_urgent": "Strips ending in 15 s of VT, ventricular flutter or VF that are urgent",
    "onset_urgent": "Strips ending 15 s after such an onset that are urgent",
    "no_emergency_urgent": "Strips of other rhythms or noise that are urgent",
    "false_urgent_per_day": "False urgent findings a day",
    "false_notable_per_day": "False notable findings a day",
    "flutter_f1": "Atrial flutter: F1 by strip",
    "block_f1": "Second- or third-degree AV block: F1 by strip",
    "normal_f1": "Normal rhythm: F1 by strip",
    "other_f1": "Other rhythm: F1 by strip",
    "challenge_f1": "Mean F1 of normal, AF and other",
    "v_sensitivity": "PVCs (V beats): sensitivity",
    "v_predictivity": "PVCs (V beats): positive predictivity",
    "s_f1": "PACs (S beats): F1",
    "s_f1_without_232": "PACs (S beats): F1 without record 232",
    "ventricular_runs_true": "Ventricular runs that are true",
    "paced_f1": "Pacing: F1 by strip",
}
HEADLINE = ("accuracy", "precision", "recall", "f1", "specificity")
DETAIL = tuple(name for name in LABELS if name not in HEADLINE)
# These are shares of so few records or findings that the counts say more than an interval.
COUNTED = (
    *("serious_flagged", "atrial_flagged", "sinus_green", "resting_sinus_clear", "healthy_clear"),
    *("emergency_urgent", "onset_urgent", "no_emergency_urgent"),
    *("af_denied", "sinus_answered", "sinus_af", "sinus_false_rhythm", "sinus_urgent"),
    *("true_danger_named", "true_danger_clear", "false_danger_named", "false_alarm_urgent"),
    "ventricular_runs_true",
)
_FORMATS = {name: ".3f" for name in LABELS if "f1" in name}
_FORMATS |= {name: ".2f" for name in LABELS if name.endswith("_per_day")} | {"r_peak_f1": ".4f"}
DEVELOPMENT, VALIDATION, YOURS = " (development)", " (validation)", " (your copy)"
HARSH_NOISE = "nstdb at 6 and 0 dB"
TRUTHS = (
    *(LASTING_AF, BRIEF_AF, NO_AF, *STRIP_TRUTHS.values(), *RHYTHM_TRUTHS.values()),
    *(TRUE_DANGER, FALSE_ALARM),
)
# Scores that were saved before there was a status count the banner's colour.
COLOUR_TITLES = {"red": "Red", "amber": "Amber", "neutral": "Neutral", "green": "Green"}
# What tells whether afcore keeps quiet on a cheap sensor, and still speaks up in danger.
SENSOR_MEASURES = {
    "motion": ("sinus_af", "sinus_urgent", "sinus_false_rhythm", "sinus_answered"),
    "alarms": (
        *("true_danger_named", "true_danger_clear"),
        *("false_danger_named", "false_alarm_urgent"),
    ),
}
Rows = list[list[str]]


def is_subset(name: str) -> bool:
    """Whether a set is a part of another."""
    return name.startswith(HARSH_NOISE)


def with_af_labels(sets: Mapping[str, Any]) -> dict[str, Any]:
    """The sets that can tell right from wrong about AF."""
    return {name: result for name, result in sets.items() if "accuracy" in result["metrics"]}


def value_text(name: str, value: float | None) -> str:
    return UNKNOWN if value is None else format(value, _FORMATS.get(name, ".2%"))


def interval_text(name: str, ends: list[float] | None) -> str:
    """Empty also where every draw gave one value, which says nothing of other patients."""
    if not ends or ends[0] == ends[1]:
        return ""
    return f"{value_text(name, ends[0]).rstrip('%')}–{value_text(name, ends[1])}"


def cell_text(result: Mapping[str, Any], name: str, intervals: bool = True) -> str:
    """A value with its counts, if it is one of COUNTED, or else with its 95% interval."""
    value = result["metrics"].get(name)
    if value is None:
        return UNKNOWN
    if name in COUNTED:
        part, whole = ratio_terms(name, result["counts"])
        return f"{value:.1%} ({part:,.0f} of {whole:,.0f})"
    interval = interval_text(name, result["intervals"].get(name)) if intervals else ""
    return value_text(name, value) + (f" ({interval})" if interval else "")


def set_rows(sets: Mapping[str, Any], names: Iterable[str] = HEADLINE) -> Rows:
    """One row a test set, under a row of titles."""
    rows = [
        [name, f"{r['records']:,}", r["unit"], *(cell_text(r, m) for m in names)]
        for name, r in with_af_labels(sets).items()
    ]
    return [["Set", "Records", "Per", *(LABELS[name] for name in names)], *rows]


def _inconclusive_text(result: Mapping[str, Any]) -> str:
    return counted(inconclusive_count(result), "strip" if result["unit"] == "strip" else "segment")


def confusion_rows(sets: Mapping[str, Any]) -> Rows:
    cells = {"tp": "AF found", "fn": "AF missed", "fp": "False AF", "tn": "Rightly not AF"}
    rows = [
        [name, *(f"{result['counts'][cell]:,}" for cell in cells), _inconclusive_text(result)]
        for name, result in with_af_labels(sets).items()
    ]
    return [["Set", *cells.values(), "Inconclusive, counted as not AF"], *rows]


def sensor_rows(sets: Mapping[str, Any]) -> Rows:
    """The figures of the AD8232 and of bedside alarms; only the titles if neither was scored."""
    rows = [
        [set_title(name), LABELS[metric], cell_text(result, metric)]
        for database, metrics in SENSOR_MEASURES.items()
        for name, result in sets.items()
        if database_of(name) == database
        for metric in metrics
    ]
    return [["Set", "Measure", "Result"], *rows]


def left_out_lines(sets: Mapping[str, Any]) -> list[str]:
    """A sentence for each label or file that could not be scored."""
    return [f"{name}: {line}" for name, one in sets.items() for line in one.get("left_out", ())]


def inconclusive_count(result: Mapping[str, Any]) -> int:
    """Of strips, or of the 30 s segments of long records. They count as not AF too."""
    return round(
        sum(result["counts"].get(key, 0) for key in ("inconclusive", "noisy_inconclusive"))
    )


def json_rows(results: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The public row of each set."""
    metrics = {"sensitivity": "recall", "specificity": "specificity", "f1": "f1"}
    return [
        {
            "set": name,
            "detector": results["detector"],
            **{cell: result["counts"][cell] for cell in ("tp", "fp", "fn", "tn")},
            "inconclusive": inconclusive_count(result),
            **{key: result["metrics"].get(metric) for key, metric in metrics.items()},
        }
        for name, result in results["sets"].items()
    ]


def status_counts(sets: Mapping[str, Any]) -> dict[tuple[str, str], dict[str, int]]:
    """How many records got each status, by its title, for each set and truth that has any."""
    has_status = any(key.startswith("status ") for r in sets.values() for key in r["counts"])
    prefix, titles = ("status", STATUS_TITLES) if has_status else ("banner", COLOUR_TITLES)
    table = {}
    for name, result in sets.items():
        for truth in TRUTHS:
            counts = {
                title: round(result["counts"].get(f"{prefix} {truth} {key}", 0))
                for key, title in titles.items()
            }
            if any(counts.values()) and not is_subset(name):
                table[name, truth] = counts
    return table


def status_rows(sets: Mapping[str, Any]) -> Rows:
    """One row a set and truth, one column a status; only the titles if none was counted."""
    table = status_counts(sets)
    titles = next(iter(table.values()), {})
    rows = [[*key, *(f"{n:,}" for n in counts.values())] for key, counts in table.items()]
    return [["Set", "Truth", *titles], *rows]


def label_rows(result: Mapping[str, Any]) -> Rows:
    """The confusion matrix of the beat labels; only its titles if the set has none."""
    truths = {"N": "N", "S": "S", "V": "V", "none": "No beat"}
    rows = [
        [title, *(f"{result['counts'].get(f'label_{true}_{ours}', 0):,.0f}" for ours in "NSVQ")]
        for true, title in truths.items()
    ]
    titles = ["Reference", "Called N", "Called S", "Called V", "Q or missed"]
    return [titles, *(rows if "label_N_N" in result["counts"] else [])]


def finding_rows(result: Mapping[str, Any]) -> Rows:
    """One row a kind that was present or reported; none if the set has no reviewed beats."""
    counts, rows = Counter(result["counts"]), []
    days = counts["alarm_days"] or counts["days"]
    # Pacing is scored by strip: mitdb's four paced records prompted a rule, and cannot test it.
    for name in (name for name in KIND_BY_NAME if name != "paced"):
        true, found = counts[f"{name}_true"], counts[f"{name}_found"]
        if true or counts[f"{name}_given"]:
            rows.append(
                [
                    name,
                    f"{found / true:.0%} ({found:.0f} of {true:.0f})" if true else UNKNOWN,
                    f"{counts[f'{name}_false'] / days:.1f}" if days else UNKNOWN,
                    f"{counts[f'{name}_sure_false']:.0f} of {counts[f'{name}_sure']:.0f}",
                ]
            )
    return [["Finding", "Sensitivity", "False alarms a day", "False among the certain"], *rows]


def detail_rows(sets: Mapping[str, Any], intervals: bool = True) -> Rows:
    """One row a measure, one column a test set."""
    rows = [
        [LABELS[name], *(cell_text(result, name, intervals) for result in sets.values())]
        for name in DETAIL
    ]
    return [["Measure", *sets], *(row for row in rows if set(row[1:]) != {UNKNOWN})]
