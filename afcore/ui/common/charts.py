"""Colours and parts that all Plotly figures share."""

from typing import Any

import plotly.graph_objects as go
import streamlit as st

from afcore.base.arrays import Spans
from afcore.base.wording import AF_COLOUR, clock_text, round_times

# Streamlit swaps these for the theme's chart colours in the browser, so they suit light and dark.
INK, ACCENT, AMBER, TEAL, VIOLET, GREY = (f"#00000{index}" for index in range(1, 7))
GRID = "rgba(128,138,150,0.22)"
AF_WASH = "rgba(198,47,62,0.10)"
UNREADABLE_WASH = "rgba(128,138,150,0.30)"
# Each lane also has its own name and pattern, so that colour is never the only signal.
LANE_STYLES: dict[str, dict[str, Any]] = {
    "af": {"color": AF_COLOUR},
    "reference": {
        "color": AF_COLOUR,
        "pattern": {"shape": "/", "fgcolor": "#ffffff", "bgcolor": AF_COLOUR, "size": 7},
    },
    "unreadable": {
        "color": "#7c8794",
        "pattern": {"shape": "x", "fgcolor": "#ffffff", "bgcolor": "#7c8794", "size": 7},
    },
}


def figure(height: int, **layout: Any) -> go.Figure:
    base = {"height": height, "margin": {"l": 10, "r": 10, "t": 30, "b": 10}, "showlegend": False}
    # Streamlit hands Plotly each new figure several times; a fixed revision lets it draw once.
    return go.Figure(layout=base | {"datarevision": 1} | layout)


def titled(title: str, x: str, y: str, height: int = 280, **layout: Any) -> go.Figure:
    return figure(
        height, title={"text": title, "font": {"size": 15}}, xaxis_title=x, yaxis_title=y, **layout
    )


def clock_ticks(start_s: float, end_s: float, most: int = 12) -> dict[str, Any]:
    values = round_times(start_s, end_s, most)
    return {"tickvals": values, "ticktext": [clock_text(value) for value in values]}


def lane(spans: Spans, row: float, style: str, **more: Any) -> go.Bar:
    """Spans as bars on row `row` of the second y axis."""
    return go.Bar(
        base=spans[:, 0].round(3).tolist(),
        x=(spans[:, 1] - spans[:, 0]).round(3).tolist(),
        y=[row] * len(spans),
        orientation="h",
        width=0.8,
        yaxis="y2",
        hoverinfo="skip",
        marker=LANE_STYLES[style] | {"line": {"width": 0}},
        unselected={"marker": {"opacity": 1}},
        name=style,
        **more,
    )


def lane_axis(names: list[str], top: float) -> dict[str, Any]:
    rows = list(range(len(names)))
    return {
        "domain": [0, top],
        "range": [len(names) - 0.5, -0.5],
        "tickvals": rows,
        "ticktext": names,
        "fixedrange": True,
        "showgrid": True,
        "gridcolor": GRID,
        "zeroline": False,
        "anchor": "x",
        "automargin": False,
    }


def draw(chart: go.Figure, name: str, key: str | None = None, **options: Any) -> Any:
    """Show a figure, with a button that saves it in the format chosen under Options."""
    form = (st.session_state.get("image_format") or "SVG").lower()
    config = {
        "displaylogo": False,
        "modeBarButtons": [["toImage"]],
        "toImageButtonOptions": {
            "format": form,
            "filename": name,
            "scale": 3 if form == "png" else 1,
        },
    }
    return st.plotly_chart(chart, key=key or name, config=config, **options)
