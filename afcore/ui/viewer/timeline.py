"""The whole recording in one figure: heart rate, AF, reference AF and unreadable time."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.base.wording import clock_text
from afcore.ui.common import charts
from afcore.ui.common.sources import own_memory
from afcore.ui.workspace.state import Workspace, follow_place

COLUMNS = 480


def visible(spans: Spans, duration_s: float) -> Spans:
    """Spans at the figure's resolution: none too thin to see, and never more than fit."""
    pixel_s = duration_s / 1200
    widened = np.column_stack([spans[:, 0], np.maximum(spans[:, 1], spans[:, 0] + pixel_s)])
    return arrays.merge(widened, gap=pixel_s / 2)


def lanes_of(space: Workspace) -> list[tuple[str, Spans, str]]:
    """Each lane's name, spans and style."""
    recording, lanes = space.recording, [("AF", space.analysis.af_spans, "af")]
    if any(edit.action != "note" for edit in space.review.edits):
        lanes = [
            ("Reviewed AF", space.analysis.af_spans, "af"),
            ("Model AF", space.model.af_spans, "af"),
        ]
    if recording.reference and recording.reference.rhythms:
        lanes.append(
            ("Reference AF", recording.reference.spans(1, recording.duration_s), "reference")
        )
    return lanes


def timeline_figure(space: Workspace, font_size: int = 12) -> go.Figure:
    analysis, duration_s = space.analysis, space.recording.duration_s
    columns = arrays.tile(duration_s, max(0.5, duration_s / COLUMNS))
    centres = columns.mean(axis=1)
    reach_s = max(1.5, duration_s / COLUMNS / 2)
    rates = analysis.rates_bpm(centres[:, None] + [-reach_s, reach_s])
    lanes = [*lanes_of(space), ("Unreadable", analysis.quality.unreadable, "unreadable")]
    lanes_px, rate_px = (font_size + 3) * len(lanes), 62
    split = lanes_px / (lanes_px + rate_px)
    ticks = {"tickfont": {"size": font_size}}
    chart = charts.figure(
        lanes_px + rate_px + font_size + 18,
        margin={"l": 8 * font_size, "r": 16, "t": 4, "b": font_size + 12},
        xaxis={
            "range": [0, duration_s],
            "fixedrange": True,
            "anchor": "y2",
            "automargin": False,
            **ticks,
            **charts.clock_ticks(0, duration_s),
        },
        yaxis={
            "domain": [split + 0.03, 1],
            "fixedrange": True,
            "ticksuffix": " bpm",
            "nticks": 4,
            "automargin": False,
            "gridcolor": charts.GRID,
            **ticks,
        },
        yaxis2=charts.lane_axis([name for name, _, _ in lanes], split) | ticks,
        yaxis3={"range": [0, 1], "visible": False, "fixedrange": True},
        barmode="overlay",
        plot_bgcolor="rgba(0,0,0,0)",
    )
    chart.add_scatter(
        x=centres,
        y=rates.astype(np.float32),
        mode="lines",
        line={"color": charts.ACCENT, "width": 1.4},
        hoverinfo="skip",
    )
    chart.add_traces(
        [
            charts.lane(visible(spans, duration_s), row, style)
            for row, (_, spans, style) in enumerate(lanes)
        ]
    )
    # Invisible full-height bars make every place clickable.
    labels = [
        clock_text(at) + (f", {bpm:.0f} bpm" if bpm > 0 else "")
        for at, bpm in zip(centres, rates, strict=True)
    ]
    chart.add_bar(
        x=centres,
        y=np.ones(len(centres), np.int8),
        width=columns[0, 1],
        yaxis="y3",
        hovertext=labels,
        hoverinfo="text",
        marker={"color": "rgba(0,0,0,0)", "line": {"width": 0}},
    )
    return chart


def _show_place(space: Workspace, margin: go.layout.Margin) -> None:
    """Frame the strip's place from outside the figure.

    Streamlit replaces a figure that changes, which is slow and loses a click made meanwhile.
    """
    start, width = (s / space.recording.duration_s for s in (space.start_s, space.width_s))
    st.html(
        f'<div class="place" style="inset:{margin.t}px {margin.r}px {margin.b}px {margin.l}px">'
        f'<div style="left:{start:.3%};width:{min(width, 1):.3%}"></div></div>'
    )


def show_timeline(space: Workspace, font_size: int = 12) -> None:
    def jump() -> None:
        # A second click on the same spot comes as an empty selection.
        if points := st.session_state["timeline"].selection.points:
            st.session_state["timeline_click_s"] = points[-1]["x"]
        if (click_s := st.session_state.get("timeline_click_s")) is not None:
            space.go_to(click_s - space.width_s / 2)

    chart = own_memory("timelines", 2).get(
        (space.analysis, font_size), lambda: timeline_figure(space, font_size)
    )
    with st.container(key="overview", gap=None):
        charts.draw(chart, "timeline", on_select=jump, selection_mode="points")
        follow_place(_show_place, space, chart.layout.margin)
