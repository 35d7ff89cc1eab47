"""A JSON result as lines for the terminal. A cohort keeps only that of each recording."""

from collections.abc import Mapping, Sequence
from typing import Any

from afcore.analysis.evidence import HOLTER_FROM_S
from afcore.analysis.findings import MINOR, Finding, worst_first
from afcore.analysis.measurements import measurement_sentences
from afcore.analysis.result import Episode
from afcore.analysis.verdict import AF
from afcore.base.wording import duration_text, rate_text, time_text
from afcore.presentation.figures import figures_of
from afcore.review.queue import Item

LISTED = 10


def _item_line(item: Item, start_time: str | None) -> str:
    line = f"{item.text} at {time_text(item.start_s, start_time)}"
    line += f", {duration_text(item.end_s - item.start_s)}"
    return f"{line}, {rate_text(item.rate_bpm)}" if item.rate_bpm else line


def _listed(items: Sequence[Item], start_time: str | None) -> list[str]:
    lines = [_item_line(item, start_time) for item in items[:LISTED]]
    rest = f"--json lists the other {len(items) - LISTED:,}."
    return [*lines, rest] if len(items) > LISTED else lines


def _stretch_lines(result: Mapping[str, Any]) -> list[str]:
    rows = result["episodes"] if result["verdict"] == AF else []
    episodes = [Item.of_episode(Episode(**row)) for row in rows]
    findings = map(Item.of_finding, worst_first([Finding(**row) for row in result["findings"]]))
    stretches = [item for item in findings if item.level != MINOR and item.is_stretch]
    return [*_listed(episodes, result["start_time"]), *_listed(stretches, result["start_time"])]


def result_text(result: Mapping[str, Any]) -> str:
    """The headline, and under it one item a line."""
    is_strip = result["duration_s"] <= HOLTER_FROM_S
    keys = ("heart_rate_bpm", "readable_fraction")
    figures = figures_of({key: result[key] for key in (keys if is_strip else ("af_burden", *keys))})
    read = f"{duration_text(result['duration_s'])} of {result['channel'] or 'beat times'}"
    lines = [
        f"{result['source']}: {result['headline']}",
        *result["statement"],
        result["minor"],
        " · ".join(f"{figure.label} {figure.text}" for figure in figures),
        *measurement_sentences(result, is_strip),
        f"Read {read} at {result['fs']:.6g} Hz ({result['fs_source']});"
        f" detector {result['detector']}",
        *_stretch_lines(result),
        "A review was applied." if "review" in result else "",
        *(f"Note: {warning}" for warning in result["warnings"]),
    ]
    return "\n  ".join(filter(None, lines)) + "\n"
