"""The bar charts of a Holter summary. Each bar comes with the times of the strips behind it."""

from dataclasses import dataclass

import numpy as np

from afcore.analysis.measurements import af_profile, trends
from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats, Spans
from afcore.presentation.hours import starts_within

RR_STEP_MS, LONGEST_RR_MS = 20, 2000


@dataclass(frozen=True, eq=False)
class Bar:
    """One bar of a chart: what it stands for, its place and height, and its strips (s)."""

    name: str
    place: float
    height: float
    times_s: Floats


@dataclass(frozen=True, eq=False)
class BarChart:
    """Without a `step`, the bars are named classes, and their places count from 0."""

    title: str
    across: str
    up: str
    bars: list[Bar]
    step: float | None = None
    is_of_af: bool = True
    is_count: bool = False  # whether its heights are whole numbers
    limit: float | None = None  # a place that gets a line


def _classes(places: Floats, times_s: Floats, weights: Floats) -> list[tuple[float, float, Floats]]:
    """Each place that occurs, with the sum of its weights and its times."""
    return [
        (place, float(weights[places == place].sum()), times_s[places == place])
        for place in np.unique(places[np.isfinite(places)]).tolist()
    ]


def _rr_chart(analysis: Analysis) -> BarChart:
    rr_ms = 1000 * np.where(analysis.readable, analysis.rr_s, np.nan)
    places = (np.floor(rr_ms / RR_STEP_MS) * RR_STEP_MS).clip(max=LONGEST_RR_MS)
    bars = [
        Bar(f"RR from {ms:.0f} ms", ms, count, times_s)
        for ms, count, times_s in _classes(places, analysis.beat_times_s, np.ones(len(places)))
    ]
    across = f"ms; longer ones at {LONGEST_RR_MS}" if np.any(places == LONGEST_RR_MS) else "ms"
    return BarChart(
        "RR intervals", across, "Beats", bars, RR_STEP_MS, is_of_af=False, is_count=True
    )


def _af_rate_chart(analysis: Analysis) -> BarChart:
    places = af_profile.rate_classes(af_profile.rates_in_af(analysis))
    bars = [
        Bar(f"AF from {bpm:.0f} bpm", bpm, minutes, times_s)
        for bpm, minutes, times_s in _classes(places, analysis.beat_times_s, analysis.rr_s / 60)
    ]
    return BarChart(
        "Ventricular rate in AF",
        "bpm",
        "Minutes",
        bars,
        af_profile.RATE_STEP_BPM,
        limit=af_profile.FAST_BPM,
    )


def _episode_chart(analysis: Analysis) -> BarChart:
    classes, onsets_s = af_profile.length_classes(analysis), analysis.episode_spans[:, 0]
    bars = [Bar("Under 30 s", 0, len(analysis.brief_spans), analysis.brief_spans[:, 0])]
    for at, name in enumerate(list(af_profile.LENGTHS_S)[: max(2, classes.max(initial=0) + 1)]):
        bars.append(Bar(name, at + 1, int(np.sum(classes == at)), onsets_s[classes == at]))
    return BarChart("AF episodes by length", "", "Number", bars, is_count=True)


def _burden_chart(analysis: Analysis, period: str, windows: Spans, names: list[str]) -> BarChart:
    rows = zip(names, trends.burdens(analysis, windows), windows, strict=True)
    bars = [
        Bar(name, at, 100 * share, starts_within(analysis.af_spans, window))
        for at, (name, share, window) in enumerate(rows)
    ]
    return BarChart(f"AF burden by {period}", "", "%", bars)


def bar_charts(analysis: Analysis) -> list[BarChart]:
    """The RR histogram and, where there is AF, what guides its treatment."""
    charts, hours, days = [_rr_chart(analysis)], trends.hours(analysis), trends.days(analysis)
    if analysis.af_profile is None:
        return charts
    charts += [_af_rate_chart(analysis), _episode_chart(analysis)]
    if len(hours) > 1:
        names = list(map(analysis.recording.time_text, hours[:, 0]))
        charts.append(_burden_chart(analysis, "hour", hours, names))
    if analysis.af_profile.burden_by_day:
        names = [f"Day {number + 1}" for number in range(len(days))]
        charts.append(_burden_chart(analysis, "day", days, names))
    return charts
