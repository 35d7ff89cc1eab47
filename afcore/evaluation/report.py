"""Saved scores as tables of text, the same for the terminal, the page and the docs."""

from collections.abc import Iterable, Mapping
from typing import Any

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
}
HEADLINE = ("accuracy", "precision", "recall", "f1", "specificity")
DETAIL = tuple(name for name in LABELS if name not in HEADLINE)
_FORMATS = {"f1": ".3f", "r_peak_f1": ".4f", "false_episodes_per_day": ".2f"}
Rows = list[list[str]]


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
            if any(counts) and " " not in name:
                rows.append([name, truth, *(f"{count:,.0f}" for count in counts)])
    return [["Set", "Truth", *map(str.capitalize, BANNERS)], *rows]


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
