"""Saved scores as tables of text, the same for the terminal, the page and the docs."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from afcore.analysis.findings import KIND_BY_NAME
from afcore.base.wording import BANNERS, UNKNOWN
from afcore.evaluation.scoring import BRIEF_AF, LASTING_AF, NO_AF, STRIP_TRUTHS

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
    "serious_flagged": "Strips with a serious rhythm that are not green",
    "sinus_green": "Sinus strips that are green",
    "v_sensitivity": "V beats: sensitivity",
    "v_predictivity": "V beats: positive predictivity",
    "s_f1": "S beats: F1",
}
HEADLINE = ("accuracy", "precision", "recall", "f1", "specificity")
DETAIL = tuple(name for name in LABELS if name not in HEADLINE)
_FORMATS = dict.fromkeys(("f1", "f1_af_or_flutter", "s_f1"), ".3f")
_FORMATS |= {"r_peak_f1": ".4f", "false_episodes_per_day": ".2f"}
DEVELOPMENT = " (development)"
# The mean of six single cardiologists against their committee, on the same strips of irhythm.
CARDIOLOGISTS = {"f1": 0.47, "f1_af_or_flutter": 0.67}
Rows = list[list[str]]


def is_subset(name: str) -> bool:
    """Whether a set is a part of another, such as "nstdb at 6 and 0 dB"."""
    return " " in name.removesuffix(DEVELOPMENT)


def value_text(name: str, value: float | None) -> str:
    return UNKNOWN if value is None else format(value, _FORMATS.get(name, ".2%"))


def interval_text(name: str, ends: list[float] | None) -> str:
    return f"{value_text(name, ends[0]).rstrip('%')}–{value_text(name, ends[1])}" if ends else ""


def cell_text(result: Mapping[str, Any], name: str) -> str:
    """A value with its 95% interval."""
    value = result["metrics"].get(name)
    interval = interval_text(name, result["intervals"].get(name)) if value is not None else ""
    return value_text(name, value) + (f" ({interval})" if interval else "")


def set_rows(sets: Mapping[str, Any], names: Iterable[str] = HEADLINE) -> Rows:
    """One row a test set, under a row of titles."""
    rows = [
        [name, f"{r['records']:,}", r["unit"], *(cell_text(r, m) for m in names)]
        for name, r in sets.items()
    ]
    return [["Set", "Records", "Per", *(LABELS[name] for name in names)], *rows]


def confusion_rows(sets: Mapping[str, Any]) -> Rows:
    cells = {"tp": "AF found", "fn": "AF missed", "fp": "False AF", "tn": "Rightly not AF"}
    rows = [
        [name, *(f"{result['counts'][cell]:,}" for cell in cells)] for name, result in sets.items()
    ]
    return [["Set", *cells.values()], *rows]


def banner_rows(sets: Mapping[str, Any]) -> Rows:
    """How many records of each truth got each colour."""
    rows = []
    for name, result in sets.items():
        for truth in (LASTING_AF, BRIEF_AF, NO_AF, *STRIP_TRUTHS.values()):
            counts = [result["counts"].get(f"banner {truth} {colour}", 0) for colour in BANNERS]
            if any(counts) and not is_subset(name):
                rows.append([name, truth, *(f"{count:,.0f}" for count in counts)])
    return [["Set", "Truth", *map(str.capitalize, BANNERS)], *rows]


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
    """One row a kind of finding; only the titles if the set has no reviewed beats."""
    counts, rows = Counter(result["counts"]), []
    for name in KIND_BY_NAME if "label_N_N" in counts else ():
        true, found = counts[f"{name}_true"], counts[f"{name}_found"]
        rows.append(
            [
                name,
                f"{found / true:.0%} ({found:.0f} of {true:.0f})" if true else UNKNOWN,
                f"{counts[f'{name}_false'] / counts['days']:.1f}",
                f"{counts[f'{name}_sure_false']:.0f} of {counts[f'{name}_sure']:.0f}",
            ]
        )
    return [["Finding", "Sensitivity", "False alarms a day", "False among the certain"], *rows]


def cardiologist_rows(result: Mapping[str, Any]) -> Rows:
    """Our figures on irhythm beside the cardiologists'."""
    titles = {"f1": "F1, AF alone", "f1_af_or_flutter": LABELS["f1_af_or_flutter"]}
    rows = [
        [titles[m], cell_text(result, m), f"{theirs:.2f}"] for m, theirs in CARDIOLOGISTS.items()
    ]
    return [["Per second", "afcore (development figure)", "A single cardiologist"], *rows]


def detail_rows(sets: Mapping[str, Any], intervals: bool = True) -> Rows:
    """One row a measure, one column a test set."""
    rows = [
        [
            LABELS[name],
            *(
                cell_text(r, name) if intervals else value_text(name, r["metrics"].get(name))
                for r in sets.values()
            ),
        ]
        for name in DETAIL
    ]
    return [["Measure", *sets], *(row for row in rows if set(row[1:]) != {UNKNOWN})]
