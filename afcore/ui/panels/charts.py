"""Colours and parts that all Plotly figures share."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go

from afcore.base.wording import round_times, time_text
from afcore.detectors import DEFAULT_DETECTOR
from afcore.evaluation.names import method_title
from afcore.evaluation.report import value_text
from afcore.export.viewer_data import Json
from afcore.ui.panels import parts
from afcore.ui.panels.panel import show_parts
from afcore.ui.panels.parts import Part

# plots.js swaps these for the theme's chart colours, so they suit light and dark.
INK, ACCENT, AMBER, TEAL, VIOLET, GREY = (f"#00000{index}" for index in range(1, 7))
OWN_BAR, BAR = "#1f6aa5", "#6b7785"  # white text reads on both, in either theme
GRID = "rgba(128,138,150,0.22)"


def figure(height: int, **layout: Any) -> go.Figure:
    base = {"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "showlegend": False}
    return go.Figure(layout=base | layout)


def titled(title: str, x: str, y: str, height: int = 280, **layout: Any) -> go.Figure:
    return figure(
        height, title={"text": title, "font": {"size": 15}}, xaxis_title=x, yaxis_title=y, **layout
    )


def enlarged(chart: go.Figure, height: int | None = None, size: int = 20) -> go.Figure:
    """For the back of a lecture room. `size` is that of the smallest type, in pixels.

    Without a height it fills its place on a slide, and grows with the window.
    """
    large = {"tickfont_size": size, "tickfont_color": INK, "title_font_size": 1.1 * size}
    top = max(chart.layout.margin.t, 2.6 * size)
    chart.update_layout(font_size=size, title_font_size=1.3 * size, margin_t=top)
    chart.update_xaxes(**large).update_yaxes(**large)
    chart.update_annotations(font_size=size, font_color=INK).update_shapes(label_font_size=size)
    chart.layout.height = height
    return chart.update_traces(textfont_size=size)


def error_bars(results: Sequence[Mapping[str, Any]], measure: str) -> dict[str, Any]:
    """Each saved result's 95% interval; of no length where there were too few patients for one."""
    below, above = [], []
    for result in results:
        value = result["metrics"][measure]
        low, high = result["intervals"].get(measure) or (value, value)
        below.append(value - low)
        above.append(high - value)
    return {"arrayminus": below, "array": above, "color": INK, "thickness": 2.5, "width": 0}


def labelled_bars(values: Sequence[float], rows: Sequence[str], **more: Any) -> go.Bar:
    """Level bars, each with its text at its foot, clear of any interval."""
    inside = {"textposition": "inside", "insidetextanchor": "start", "textangle": 0}
    return go.Bar(x=values, y=rows, orientation="h", name="", **inside, **more)


def detector_bars(scored: Mapping[str, Mapping[str, Any]], measure: str) -> go.Bar:
    """One bar with its interval for each detector's result on a set; afcore's own stands out."""
    values = [result["metrics"][measure] for result in scored.values()]
    return labelled_bars(
        values,
        [method_title(detector) for detector in scored],
        text=[value_text(measure, value) for value in values],
        error_x=error_bars(list(scored.values()), measure),
        marker_color=[OWN_BAR if detector == DEFAULT_DETECTOR else BAR for detector in scored],
        textfont_color="white",
    )


def clock_ticks(start_s: float, end_s: float, most: int, start_time: str | None) -> dict[str, Any]:
    values = round_times(start_s, end_s, most)
    return {"tickvals": values, "ticktext": [time_text(value, start_time) for value in values]}


def as_json(chart: go.Figure) -> Json:
    """For plots.js, which brings the template."""
    return json.loads(chart.update_layout(template=None).to_json())


def part(chart: go.Figure, name: str, on_point: Callable[[Json], object] | None = None) -> Part:
    """A figure for a panel. `on_point` gets the `x` and the `index` of a point that was clicked."""
    data = {"figure": as_json(chart), "name": name, "isClickable": on_point is not None}
    return Part("chart", data, name, on_point)


def in_columns(figures: Mapping[str, go.Figure], count: int) -> Part:
    """Figures by name, `count` of them side by side."""
    drawn = (part(chart, name) for name, chart in figures.items())
    return parts.columns(*drawn, shares=(1,) * count)


def draw(figures: Mapping[str, go.Figure], subject: str, count: int = 1) -> None:
    """Each has a camera, whose picture is named after it and says `subject`."""
    show_parts(f"chart_{next(iter(figures))}", in_columns(figures, count), subject=subject)
