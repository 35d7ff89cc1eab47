"""Colours and parts that all Plotly figures share."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from afcore.base.wording import round_times, time_text
from afcore.detectors import DEFAULT_DETECTOR
from afcore.evaluation.names import method_title
from afcore.evaluation.report import value_text
from afcore.export.viewer_data import Json
from afcore.ui.panels.parts import Part

# Streamlit, or plots.js, swaps these for the theme's chart colours, so they suit light and dark.
INK, ACCENT, AMBER, TEAL, VIOLET, GREY = (f"#00000{index}" for index in range(1, 7))
OWN_BAR, BAR = "#1f6aa5", "#6b7785"  # white text reads on both, in either theme
GRID = "rgba(128,138,150,0.22)"


def figure(height: int, **layout: Any) -> go.Figure:
    base = {"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "showlegend": False}
    # Streamlit hands Plotly each new figure several times; a fixed revision lets it draw once.
    return go.Figure(layout=base | {"datarevision": 1} | layout)


def titled(title: str, x: str, y: str, height: int = 280, **layout: Any) -> go.Figure:
    return figure(
        height, title={"text": title, "font": {"size": 15}}, xaxis_title=x, yaxis_title=y, **layout
    )


def enlarged(chart: go.Figure, height: int) -> go.Figure:
    """For the back of a lecture room."""
    large = {"tickfont_size": 20, "tickfont_color": INK, "title_font_size": 22}
    chart.update_layout(height=height, font_size=22, title_font_size=26, margin_t=56)
    chart.update_xaxes(**large).update_yaxes(**large).update_annotations(
        font_size=20, font_color=INK
    )
    return chart.update_traces(textfont_size=26)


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


def part(chart: go.Figure, name: str, on_point: Callable[[Json], object] | None = None) -> Part:
    """A figure for a panel. `on_point` gets the `x` and the `index` of a point that was clicked."""
    drawn = json.loads(chart.update_layout(template=None, datarevision=None).to_json())
    data = {"figure": drawn, "name": name, "isClickable": on_point is not None}
    return Part("chart", data, name, on_point)


def draw(chart: go.Figure, name: str) -> None:
    """Show a figure, with a button that saves it in the format chosen under Options."""
    form = (st.session_state.get("image_format") or "SVG").lower()
    saving = {"format": form, "filename": name, "scale": 3 if form == "png" else 1}
    config = {"displaylogo": False, "modeBarButtons": [["toImage"]], "toImageButtonOptions": saving}
    st.plotly_chart(chart, key=name, config=config)
