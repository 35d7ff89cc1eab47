"""A Holter summary, hour by hour. Each number comes with the times of the strips behind it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from afcore.analysis.measurements import trends
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans, optional
from afcore.base.wording import UNKNOWN, burden_text, duration_text
from afcore.ecg.beat_labels import ATRIAL, NORMAL, VENTRICULAR
from afcore.presentation.figures import measured_rates

BIGEMINY_BEATS = 3  # early ones, each after one normal beat
WHOLE = "In all"


@dataclass(frozen=True, eq=False)
class Cell:
    """A number as text, and where in the recording (s) it can be seen."""

    text: str
    value: float | None = None
    times_s: Floats = field(default_factory=lambda: np.empty(0))


class HourColumn(NamedTuple):
    """`key` names it in a CSV file. The first cell is the whole recording; others are its hours."""

    key: str
    title: str
    cells: list[Cell]


def _couplets_s(analysis: Analysis, label: str) -> Floats:
    runs = arrays.runs(analysis.beat_labels == label)
    return analysis.beat_times_s[runs[arrays.lengths(runs) == 2, 0]]


def _bigeminy_s(analysis: Analysis, label: str) -> Floats:
    """The first early beat of each stretch."""
    letters = analysis.beat_labels.astype("S1").tobytes().decode()
    pattern = f"(?:{NORMAL}{label}(?!{label})){{{BIGEMINY_BEATS},}}"
    return analysis.beat_times_s[[found.start() + 1 for found in re.finditer(pattern, letters)]]


def _events(analysis: Analysis) -> Iterator[tuple[str, str, Floats]]:
    """The key, the title and the times (s) of all that is counted."""

    def onsets_s(kind: str) -> Floats:
        return np.array([f.start_s for f in analysis.findings if f.kind == kind])

    yield "beats", "Beats", analysis.beat_times_s[analysis.readable]
    origins = (("PVC", VENTRICULAR, "ventricular_run"), ("PAC", ATRIAL, "atrial_run"))
    for name, label, run in origins if analysis.has_waveform else ():
        key = name.lower()
        yield f"{key}s", f"{name}s", analysis.beat_times_s[analysis.beat_labels == label]
        yield f"{key}_couplets", f"{name} couplets", _couplets_s(analysis, label)
        yield f"{key}_bigeminy", f"{name} bigeminy", _bigeminy_s(analysis, label)
        yield f"{key}_runs", f"{name} runs", onsets_s(run)
    if analysis.paced.any():
        yield "paced", "Paced", analysis.beat_times_s[analysis.paced]
    yield "pauses", "Pauses", onsets_s("pause")


def starts_within(spans: Spans, window: Floats) -> Floats:
    """Where (s) each span begins, or enters the window."""
    return arrays.intersect(arrays.as_spans(window), spans)[:, 0]


def _rate_cell(bpm: float, times_s: Floats) -> Cell:
    value = optional(bpm, 1)
    return Cell(UNKNOWN) if value is None else Cell(f"{value:.0f}", value, times_s)


def _rate_columns(analysis: Analysis, windows: Spans) -> list[HourColumn]:
    times_s, rates = measured_rates(analysis)
    order = np.argsort(times_s, kind="stable")
    times_s, rates = times_s[order], rates[order]
    parts = [slice(*edges) for edges in np.searchsorted(times_s, windows)]

    def extreme(rows: slice, sign: int) -> Cell:
        if rows.start == rows.stop:
            return Cell(UNKNOWN)
        at = rows.start + np.argmax(sign * rates[rows])
        return _rate_cell(rates[at], times_s[at : at + 1])

    means = zip(analysis.rates_bpm(windows), windows, strict=True)
    return [
        HourColumn("mean_bpm", "Mean bpm", [_rate_cell(bpm, window[:1]) for bpm, window in means]),
        HourColumn("lowest_bpm", "Lowest bpm", [extreme(rows, -1) for rows in parts]),
        HourColumn("highest_bpm", "Highest bpm", [extreme(rows, 1) for rows in parts]),
    ]


def _time_columns(analysis: Analysis, windows: Spans) -> list[HourColumn]:
    names = [WHOLE, *map(analysis.recording.time_text, windows[1:, 0])]
    readable_s = trends.readable_seconds(analysis, windows).clip(0).tolist()
    burdens = [optional(share, 6) for share in trends.burdens(analysis, windows)]
    burdens[0] = optional(np.nan if analysis.af_burden is None else analysis.af_burden, 6)
    starts = [Cell(name, w[0], w[:1]) for name, w in zip(names, windows, strict=True)]
    readable = [
        Cell(duration_text(s), round(s, 1), starts_within(analysis.quality.unreadable, window))
        for s, window in zip(readable_s, windows, strict=True)
    ]
    af = [
        Cell(burden_text(share), share, starts_within(analysis.af_spans, window))
        for share, window in zip(burdens, windows, strict=True)
    ]
    return [
        HourColumn("start_s", "Hour from", starts),
        HourColumn("readable_s", "Readable", readable),
        HourColumn("af_burden", "AF burden", af),
    ]


def hourly_table(analysis: Analysis) -> list[HourColumn]:
    """The times, the rates and the counts. Without a waveform, beats are not classified."""
    hours, whole = trends.hours(analysis), arrays.as_spans([0, analysis.recording.duration_s])
    windows = np.vstack([whole, hours]) if len(hours) > 1 else whole
    columns = [*_time_columns(analysis, windows), *_rate_columns(analysis, windows)]
    for key, title, times_s in _events(analysis):
        parts = [times_s[slice(*edges)] for edges in np.searchsorted(times_s, windows)]
        columns.append(HourColumn(key, title, [Cell(f"{len(p):,}", len(p), p) for p in parts]))
    return columns


def hourly_texts(columns: list[HourColumn]) -> list[list[str]]:
    """The titles, and then each row in words."""
    by_column = ([column.title, *(cell.text for cell in column.cells)] for column in columns)
    return [list(row) for row in zip(*by_column, strict=True)]
