"""The Summary tab: the trend, the counts, the histograms and the measurements."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from afcore.analysis import holter
from afcore.analysis.findings import MINOR
from afcore.analysis.measurements import af_profile, trends
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.base.wording import AF_COLOUR, AF_LIKE, BANNER_COLOURS, PURPLE, UNKNOWN
from afcore.export.viewer_data import Json
from afcore.ui.panels import charts, grids, parts
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.state import Workspace

TREND_POINTS, TREND_PX, BARS_PX = 720, 300, 230
MOST_MARKS = 500
CHARTS_A_ROW = 3
FEW = 5  # below it, an axis of counts would show halves


def measurements(space: Workspace) -> Part:
    """With the way to the average beat that the intervals are measured on."""
    usual = space.analysis.usual_beat
    row = [parts.text("\n".join(holter.measurement_lines(space.analysis)))]
    if usual and len(usual.times_s):
        row.append(parts.button("Average beat", space.show_average_beat))
    return parts.row(*row, name="measurements")


def _band(spans: Spans, top: float, name: str, colour: str, gap_s: float) -> go.Scatter:
    """Stretches of time as one filled trace, which draws far quicker than a shape each."""
    x = arrays.merge(spans, gap_s).repeat(2, axis=1).ravel()
    y = np.tile([0, top, top, 0], len(x) // 4)
    style = {"fill": "tozeroy", "fillcolor": colour, "line": {"width": 0}, "mode": "lines"}
    return go.Scatter(x=x, y=y, name=name, hoverinfo="skip", **style)


def _finding_marks(analysis: Analysis, top: float) -> list[go.Scatter]:
    shown = [f for f in analysis.findings if f.level != MINOR and f.kind not in AF_LIKE]
    marks = []
    for level, colour in (("notable", charts.INK), ("urgent", BANNER_COLOURS[PURPLE])):
        if own := [finding for finding in shown if finding.level == level][:MOST_MARKS]:
            marks.append(
                go.Scatter(
                    x=[finding.start_s for finding in own],
                    y=[0.96 * top] * len(own),
                    name=f"{level.capitalize()} finding",
                    mode="markers",
                    marker={"symbol": "triangle-down", "size": 11, "color": colour},
                    hovertext=[finding.summary for finding in own],
                    hoverinfo="text",
                )
            )
    return marks


def trend_figure(analysis: Analysis) -> go.Figure:
    """The heart rate over the whole recording, with AF, noise and the findings on it."""
    recording = analysis.recording
    times_s, rates = trends.rate_trend(analysis, TREND_POINTS)
    top = 20 * np.ceil(np.nanmax(np.r_[rates, 100]) / 20) + 20
    legend = {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
    chart = charts.titled("Heart rate", "", "bpm", TREND_PX, showlegend=True, legend=legend)
    chart.update_xaxes(charts.clock_ticks(0, recording.duration_s, 12, recording.start_time))
    chart.update_layout(xaxis_range=[0, recording.duration_s], yaxis_range=[20, top])
    for name, spans, colour in (
        ("Unreadable", analysis.quality.unreadable, "rgba(124,135,148,0.35)"),
        ("AF", analysis.af_spans, "rgba(198,47,62,0.28)"),
    ):
        if len(spans):
            chart.add_trace(_band(spans, top, name, colour, recording.duration_s / 2000))
    chart.add_scatter(
        x=times_s,
        y=rates.round(),
        mode="lines+markers",
        line={"color": charts.ACCENT, "width": 1.5},
        marker={"size": 1},  # only a point with a marker can be clicked
        hovertext=list(map(recording.time_text, times_s)),
        hovertemplate="%{y} bpm at %{hovertext}<extra></extra>",
        showlegend=False,
    )
    return chart.add_traces(_finding_marks(analysis, top))


def bar_figure(data: holter.BarChart) -> go.Figure:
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
    if data.up == "Number" and max(bar.height for bar in data.bars) < FEW:
        chart.update_yaxes(dtick=1)
    if data.across == "bpm":
        chart.add_vline(af_profile.FAST_BPM, line_dash="dot", line_color=charts.GREY)
    return chart if data.step else chart.update_xaxes(type="category", nticks=8)


def _counts(space: Workspace) -> Part:
    table = holter.hourly_table(space.analysis)
    titles, rows = list(table), list(zip(*table.values(), strict=True))

    def go_to(row: int, column: int) -> None:
        period = f" from {rows[row][0].text}" if row else ""
        space.show_all(f"{titles[column]}{period}", rows[row][column].times_s)

    cells = [
        [(f.text, f.value, len(f.times_s) > 0 and f.text != UNKNOWN) for f in row] for row in rows
    ]
    columns = [grids.Column(title, kind="link") for title in titles]
    return grids.grid("hours", columns, cells, height="420px", on_cell=go_to)


def _bars(space: Workspace, data: holter.BarChart) -> Part:
    def go_to(point: Json) -> None:
        bar = data.bars[point["index"]]
        space.show_all(bar.name if data.step else f"AF: {bar.name}", bar.times_s)

    return charts.part(bar_figure(data), data.title.lower().replace(" ", "-"), go_to)


def _summary(space: Workspace) -> Iterator[Part]:
    trend = trend_figure(space.analysis)
    yield charts.part(trend, "heart-rate", lambda point: space.show(point["x"]))
    yield measurements(space)
    yield _counts(space)
    hint = "Click a number, a bar or the trend to see it. Next goes on to the others."
    yield parts.text(hint, "caption")
    drawn = [_bars(space, data) for data in holter.bar_charts(space.analysis)]
    for first in range(0, len(drawn), CHARTS_A_ROW):
        row = drawn[first : first + CHARTS_A_ROW]
        yield parts.columns(*row, shares=(1,) * max(2, len(row)))


def show_summary(space: Workspace) -> None:
    space.follow("summary", _summary)
