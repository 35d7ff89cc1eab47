"""The bar charts and the average beat in the PDF report. All lengths are millimetres."""

from dataclasses import dataclass

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base.wording import AF_COLOUR
from afcore.export.paper import GREY, RULE, WIDTH, Paper
from afcore.presentation.average import AverageBeat, average_beat
from afcore.presentation.bar_charts import BarChart, bar_charts

CHARTS_A_ROW, CHART_HEIGHT = 3, 52
BLUE = "#1f6aa5"
MOST_NAMES = 5  # along a chart of classes


@dataclass(frozen=True)
class Plot:
    """Where a chart's data go, and the range of the values across it."""

    left: float
    top: float
    width: float
    height: float
    least: float
    most: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def x(self, value: float) -> float:
        return self.left + self.width * (value - self.least) / (self.most - self.least)


def _round_values(least: float, most: float, smallest_step: float = 0) -> list[float]:
    """About five multiples of 1, 2 or 5 times a power of ten."""
    rough = max((most - least) / 5, smallest_step)
    power = 10 ** np.floor(np.log10(rough))
    step = next(m * power for m in (1, 2, 5, 10) if m * power >= rough)
    return (step * np.arange(np.ceil(least / step), most / step + 1e-9)).tolist()


def _titled_plot(pdf: Paper, column: int, title: str, across: tuple[float, float]) -> Plot:
    left, width = pdf.l_margin + column * WIDTH / CHARTS_A_ROW, WIDTH / CHARTS_A_ROW
    pdf.label(left, pdf.y + 4, title, 0, "B", 8)
    return Plot(left + 9, pdf.y + 9, width - 15, CHART_HEIGHT - 16, *across)


def _draw_bars(pdf: Paper, column: int, chart: BarChart) -> None:
    bars, step = [bar for bar in chart.bars if np.isfinite(bar.height)], chart.step or 1
    places = [bar.place for bar in chart.bars] or [0]
    title = f"{chart.title} ({chart.across})" if chart.across else chart.title
    margin = 2 * (chart.step or 0)
    plot = _titled_plot(pdf, column, title, (min(places) - margin, max(places) + step + margin))
    tallest = max([1.0 if chart.is_count else 0.1, *(bar.height for bar in bars)])
    pdf.label(plot.left - 9, plot.top - 2, chart.up, 0)
    for value in _round_values(0, tallest, float(chart.is_count)):
        y = plot.bottom - plot.height * value / tallest
        pdf.rule(plot.left, y, plot.left + plot.width, y, RULE)
        pdf.label(plot.left - 1, y + 0.8, f"{value:,.6g}", 1)
    pdf.set_fill_color(AF_COLOUR if chart.is_of_af else BLUE)
    for bar in (bar for bar in bars if bar.height > 0):
        left, height = plot.x(bar.place), max(0.3, plot.height * bar.height / tallest)
        pdf.rect(left, plot.bottom - height, 0.9 * (plot.x(bar.place + step) - left), height, "F")
    if chart.step:
        ticks = {value: f"{value:g}" for value in _round_values(plot.least, plot.most)}
    else:
        named = chart.bars[:: 1 if len(chart.bars) <= 6 else -(-len(chart.bars) // MOST_NAMES)]
        ticks = {bar.place + 0.45: bar.name for bar in named}
    for value, text in ticks.items():
        pdf.label(plot.x(value), plot.bottom + 3, text, size=6.5 if len(ticks) < 5 else 5.2)
    if chart.limit and plot.least < chart.limit < plot.most:
        pdf.rule(plot.x(chart.limit), plot.top, plot.x(chart.limit), plot.bottom, GREY)


def _draw_average(
    pdf: Paper, column: int, average: AverageBeat, limits_s: dict[str, float]
) -> None:
    offsets_s, values = average.offsets_s, average.values
    title = "Average beat, all leads (ms)" if len(values) > 1 else "Average beat (ms)"
    plot = _titled_plot(pdf, column, title, (offsets_s[0], offsets_s[-1]))
    for offset_ms in range(-400, 601, 200):
        pdf.label(plot.x(offset_ms / 1000), plot.bottom + 3, str(offset_ms))
    for at, (name, offset_s) in enumerate(limits_s.items()):
        pdf.rule(plot.x(offset_s), plot.top - 2.2 * (at % 2), plot.x(offset_s), plot.bottom, BLUE)
        pdf.label(plot.x(offset_s), plot.top - 0.6 - 2.2 * (at % 2), name, size=5.2)
    x = np.interp(offsets_s, offsets_s[[0, -1]], [plot.left, plot.left + plot.width])
    for lead in (values - values.min()) / (np.ptp(values) or 1):
        pdf.curve(x, plot.bottom - plot.height * lead, 0.2)


def draw_charts(pdf: Paper, analysis: Analysis) -> None:
    """The summary's bar charts and the average beat, side by side in rows."""
    average, usual = average_beat(analysis), analysis.usual_beat
    charts: list[BarChart | AverageBeat] = [*bar_charts(analysis)]
    charts += [average] if average else []
    for first in range(0, len(charts), CHARTS_A_ROW):
        if pdf.will_page_break(CHART_HEIGHT):
            pdf.add_page()
        for column, chart in enumerate(charts[first : first + CHARTS_A_ROW]):
            if isinstance(chart, BarChart):
                _draw_bars(pdf, column, chart)
            elif usual:
                _draw_average(pdf, column, chart, usual.limits_s)
        pdf.set_y(pdf.y + CHART_HEIGHT)
