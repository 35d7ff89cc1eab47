"""The Summary tab: the trend, the counts, the histograms and the measurements."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from afcore.analysis.measurements import trends
from afcore.base import arrays
from afcore.base.wording import AF_COLOUR
from afcore.export.bands import bands_trace
from afcore.export.viewer_data import Json
from afcore.presentation.bar_charts import BarChart, bar_charts
from afcore.presentation.description import Description
from afcore.presentation.hours import hourly_table
from afcore.presentation.lanes import STYLES, legend
from afcore.presentation.table import Column, Table
from afcore.ui.panels import charts, grids, parts
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.opening import follow

TREND_POINTS, TREND_PX, BARS_PX = 720, 300, 230
CHARTS_A_ROW = 3
FEW = 5  # below it, an axis of counts would show halves


def measurements(opened: OpenRecording, description: Description) -> Part:
    """With the way to the average beat that the intervals are measured on."""
    usual = description.analysis.usual_beat
    row = [parts.text("\n".join(description.measurement_lines))]
    if usual and len(usual.times_s):
        row.append(parts.button("Average beat", opened.show_average_beat))
    return parts.row(*row, name="measurements")


def trend_figure(description: Description) -> go.Figure:
    """The heart rate over the whole recording, tinted as the strip is."""
    recording = description.recording
    times_s, rates = trends.rate_trend(description.analysis, TREND_POINTS)
    top = 20 * np.ceil(np.nanmax(np.r_[rates, 100]) / 20) + 20
    place = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
    chart = charts.titled("Heart rate", "", "bpm", TREND_PX, showlegend=True, legend=place)
    chart.update_xaxes(charts.clock_ticks(0, recording.duration_s, 12, recording.start_time))
    chart.update_layout(xaxis_range=[0, recording.duration_s], yaxis_range=[20, top])
    least_s = recording.duration_s / TREND_POINTS / 2  # so that the shortest stretch can be seen
    for style, spans in reversed(legend(description.lanes).items()):
        widened = np.column_stack([spans[:, 0], np.maximum(spans[:, 1], spans[:, 0] + least_s)])
        look = {"name": STYLES[style].meaning, "fillcolor": STYLES[style].light, "opacity": 0.35}
        chart.add_trace(bands_trace(arrays.merge(widened), top, hoverinfo="skip", **look))
    return chart.add_scatter(
        x=times_s,
        y=rates.round(),
        mode="lines+markers",
        line={"color": charts.ACCENT, "width": 1.5},
        marker={"size": 1},  # only a point with a marker can be clicked
        hovertext=list(map(recording.time_text, times_s)),
        hovertemplate="%{y} bpm at %{hovertext}<extra></extra>",
        showlegend=False,
    )


def bar_figure(data: BarChart) -> go.Figure:
    chart = charts.titled(data.title, data.across, data.up, BARS_PX, bargap=0.08)
    names = [bar.name for bar in data.bars]
    chart.add_bar(
        x=[bar.place + data.step / 2 for bar in data.bars] if data.step else names,
        y=[bar.height for bar in data.bars],
        width=data.step,
        marker_color=AF_COLOUR if data.is_of_af else charts.ACCENT,
        hovertext=names,
        hovertemplate=f"%{{hovertext}}: %{{y:,.3~r}} {data.up}<extra></extra>",
    )
    if data.is_count and all(bar.height < FEW for bar in data.bars):
        chart.update_yaxes(dtick=1)
    if data.limit:
        chart.add_vline(data.limit, line_dash="dot", line_color=charts.GREY)
    return chart if data.step else chart.update_xaxes(type="category", nticks=8)


def _counts(opened: OpenRecording, description: Description) -> Part:
    columns = hourly_table(description.analysis)

    def go_to(row: int, column: int) -> None:
        period = f" from {columns[0].cells[row].text}" if row else ""
        opened.show_all(f"{columns[column].title}{period}", columns[column].cells[row].times_s)

    rows = [
        [(cell.text, cell.value, len(cell.times_s) > 0 and cell.value is not None) for cell in row]
        for row in zip(*(column.cells for column in columns), strict=True)
    ]
    table = Table([Column(column.title, kind="link") for column in columns], rows)
    return grids.grid("hours", table, height="420px", on_cell=go_to)


def _bars(opened: OpenRecording, data: BarChart) -> Part:
    def go_to(point: Json) -> None:
        bar = data.bars[point["index"]]
        opened.show_all(bar.name if data.step else f"AF: {bar.name}", bar.times_s)

    return charts.part(bar_figure(data), data.title.lower().replace(" ", "-"), go_to)


def _summary(opened: OpenRecording, description: Description) -> Iterator[Part]:
    if not description.analysis.is_holter:
        yield measurements(opened, description)
        return
    trend = trend_figure(description)
    yield charts.part(trend, "heart-rate", lambda point: opened.show(point["x"]))
    yield measurements(opened, description)
    yield _counts(opened, description)
    hint = "Click a number, a bar or the trend to see it. Next goes on to the others."
    yield parts.text(hint, "caption")
    drawn = [_bars(opened, data) for data in bar_charts(description.analysis)]
    for first in range(0, len(drawn), CHARTS_A_ROW):
        row = drawn[first : first + CHARTS_A_ROW]
        yield parts.columns(*row, shares=(1,) * max(2, len(row)))


def show_summary(opened: OpenRecording) -> None:
    follow(opened, "summary", _summary)
