"""Colours and parts that all Plotly figures share."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from afcore.base.wording import round_times, time_text

# Streamlit swaps these for the theme's chart colours in the browser, so they suit light and dark.
INK, ACCENT, AMBER, TEAL, VIOLET, GREY = (f"#00000{index}" for index in range(1, 7))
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
    large = {"tickfont_size": 20, "title_font_size": 22}
    chart.update_layout(
        height=height, font_size=22, title_font_size=26, margin_t=56, xaxis=large, yaxis=large
    )
    return chart.update_traces(textfont_size=26)


def clock_ticks(start_s: float, end_s: float, most: int, start_time: str | None) -> dict[str, Any]:
    values = round_times(start_s, end_s, most)
    return {"tickvals": values, "ticktext": [time_text(value, start_time) for value in values]}


def draw(chart: go.Figure, name: str) -> None:
    """Show a figure, with a button that saves it in the format chosen under Options."""
    form = (st.session_state.get("image_format") or "SVG").lower()
    saving = {"format": form, "filename": name, "scale": 3 if form == "png" else 1}
    config = {"displaylogo": False, "modeBarButtons": [["toImage"]], "toImageButtonOptions": saving}
    st.plotly_chart(chart, key=name, config=config)
