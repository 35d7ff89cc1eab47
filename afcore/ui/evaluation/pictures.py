"""The pictures that sum up the saved scores, large enough for a lecture room."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go

from afcore.base.wording import BANNER_COLOURS, STATUS_BANNERS
from afcore.detectors import DEFAULT_DETECTOR
from afcore.evaluation import names, report
from afcore.evaluation.leaderboard import Results
from afcore.presentation.names import detector_text
from afcore.ui.panels import charts

MEASURES = {"recall": "Sensitivity: AF found", "specificity": "Specificity: the rest left alone"}
LABEL_ROOM = 0.22  # of an axis, to the right of 100%, for the values
FEWEST_LABELLED = 0.08  # of a bar; a narrower part has no room for its share
STATUS_COLOURS = {
    **{title: BANNER_COLOURS[STATUS_BANNERS[key]] for key, title in report.STATUS_TITLES.items()},
    **{title: BANNER_COLOURS[key] for key, title in report.COLOUR_TITLES.items()},
}


def _panels(title: str, headings: list[str], rows: list[str], **axis: Any) -> go.Figure:
    """Panels side by side that share their rows, the first row on top."""
    chart = charts.titled(title, "", "").set_subplots(
        1, len(headings), shared_yaxes=True, subplot_titles=headings, horizontal_spacing=0.03
    )
    chart.update_yaxes(
        type="category", categoryarray=rows, range=[len(rows) - 0.5, -0.5], dtick=1, showgrid=False
    )
    return chart.update_xaxes(showgrid=True, gridcolor=charts.GRID, **axis)


def _add_measure(chart: go.Figure, column: int, sets: Mapping[str, Any], measure: str) -> None:
    """A dot with its interval for each set, and the values in a column beside them."""
    having = {name: result for name, result in sets.items() if measure in result["metrics"]}
    rows = [names.set_title(name) for name in having]
    values = [result["metrics"][measure] for result in having.values()]
    errors = charts.error_bars(list(having.values()), measure)
    dots = {"color": charts.ACCENT, "size": 15}
    chart.add_scatter(
        x=values, y=rows, error_x=errors, mode="markers", marker=dots, name="", row=1, col=column
    )
    ends = [value - below for value, below in zip(values, errors["arrayminus"], strict=True)]
    lowest = min([0.8, *ends]) - 0.03
    room = LABEL_ROOM * (1 - lowest)
    texts = [f"{value:.1%}" if value < 0.999 else f"{value:.2%}" for value in values]
    beside = [1 + 0.6 * room] * len(rows)
    chart.add_scatter(
        x=beside,
        y=rows,
        text=texts,
        mode="text",
        textfont_color=charts.INK,
        hoverinfo="skip",
        row=1,
        col=column,
    )
    step = 5 if lowest > 0.7 else 20
    ticks = [percent / 100 for percent in range(0, 101, step)]
    chart.update_xaxes(range=[lowest, 1 + 1.2 * room], tickvals=ticks, row=1, col=column)


def by_set(results: Results) -> go.Figure:
    """Sensitivity and specificity with their intervals; the sets that hold AF come first."""
    sets = {
        name: result
        for name, result in results[DEFAULT_DETECTOR].items()
        if not report.is_subset(name) and MEASURES.keys() & result["metrics"].keys()
    }
    order = sorted(sets, key=lambda name: "recall" not in sets[name]["metrics"])
    rows = [names.set_title(name) for name in order]
    title = "How well afcore finds AF, with 95% intervals"
    chart = _panels(title, list(MEASURES.values()), rows, tickformat=".0%")
    for column, measure in enumerate(MEASURES, 1):
        _add_measure(chart, column, sets, measure)
    return chart


def _reported_row(reported: names.Reported) -> str:
    return f"{reported.title} (reported)"


def beside_others(results: Results) -> go.Figure:
    """F1 on each set for which others report one; on the first set if there is none such."""
    own = [name for name in results[DEFAULT_DETECTOR] if not report.is_subset(name)]
    reports = {
        name: r for r in names.REPORTED for name in own if names.database_of(name) == r.test_set
    }
    shown = list(reports) or own[:1]
    rows = [*map(names.method_title, results), *map(_reported_row, reports.values())]
    headings = [names.set_title(name).replace(" (", "<br>(") for name in shown]
    title = "F1 for AF, beside published detectors and cardiologists"
    chart = _panels(title, headings, rows, range=[0, 1.02], tickvals=[0, 0.5, 1])
    for column, name in enumerate(shown, 1):
        scored = {
            detector: sets[name]
            for detector, sets in results.items()
            if "f1" in sets.get(name, {}).get("metrics", {})
        }
        chart.add_trace(charts.detector_bars(scored, "f1"), row=1, col=column)
        if reported := reports.get(name):
            outline = {"color": charts.GRID, "line": {"color": charts.GREY, "width": 2}}
            bar = charts.labelled_bars([reported.f1], [_reported_row(reported)], marker=outline)
            chart.add_trace(
                bar.update(text=[f"{reported.f1:g}"], textfont_color=charts.INK), row=1, col=column
            )
    return chart.update_layout(barmode="overlay")


def status_by_truth(results: Results) -> go.Figure:
    """Of the records with each true rhythm, in all sets together, the share with each status."""
    pooled: dict[str, Counter[str]] = defaultdict(Counter)
    for (_, truth), counts in report.status_counts(results[DEFAULT_DETECTOR]).items():
        pooled[truth].update(counts)
    truths = [truth for truth in dict.fromkeys(report.TRUTHS) if truth in pooled]
    rows = [f"{truth} ({pooled[truth].total():,})" for truth in truths]
    title = "The status against the true rhythm (records)"
    chart = _panels(title, [""], rows, tickformat=".0%", range=[0, 1])
    for status in next(iter(pooled.values()), ()):
        shares = [pooled[truth][status] / pooled[truth].total() for truth in truths]
        bars = charts.labelled_bars(shares, rows, marker_color=STATUS_COLOURS[status])
        texts = [f"{share:.0%}" if share >= FEWEST_LABELLED else "" for share in shares]
        chart.add_trace(bars.update(name=status, text=texts, textfont_color="white"))
    legend = {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    return chart.update_layout(barmode="stack", showlegend=True, legend=legend | {"font_size": 20})


PICTURES = {"by-set": by_set, "beside-others": beside_others, "status": status_by_truth}


def picture(name: str, results: Results, height: int | None = None) -> go.Figure:
    chart = PICTURES[name](results).update_layout(margin_t=100, title_y=0.97)
    return charts.enlarged(chart, height)


def picture_subject(name: str) -> str:
    detectors = "All detectors" if name == "beside-others" else detector_text(DEFAULT_DETECTOR)
    return f"afcore's saved scores, on each set · {detectors}"
