"""An analysis in a notebook: its plot, its tables and its display."""

from html import escape

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.errors import AfcoreError
from afcore.base.wording import AF_COLOUR
from afcore.ecg.trace import read_trace
from afcore.export.bands import bands_trace
from afcore.export.tables import result_tables
from afcore.presentation.description import Description
from afcore.presentation.names import record_name
from afcore.review.edits import Review

LONGEST_TRACE_S, MOST_POINTS = 600, 20_000  # a longer stretch is shown by its heart rate
INK, BLUE, GREY = "#1b2430", "#1f6aa5", "#8a929c"


def table(analysis: Analysis, name: str) -> pd.DataFrame:
    if name not in (tables := result_tables(analysis)):
        raise AfcoreError(f"There is no table {name!r}. Choose one of: {', '.join(tables)}.")
    return tables[name]


def _curves(analysis: Analysis, start_s: float, end_s: float) -> tuple[list[go.Scatter], str]:
    """With the title of their axis."""
    rows = slice(*np.searchsorted(analysis.beat_times_s, [start_s, end_s]))
    beats_s, signal, line = analysis.beat_times_s[rows], analysis.recording.signal, {"width": 1}
    if signal is None or end_s - start_s > LONGEST_TRACE_S:
        every = len(beats_s) // MOST_POINTS + 1
        rates, marker = 60 / analysis.rr_s[rows][::every], {"color": INK, "size": 3}
        dots = go.Scatter(x=beats_s[::every], y=rates, mode="markers", marker=marker, name="Beats")
        return [dots], "Heart rate (bpm)"
    trace = read_trace(signal, start_s, end_s)
    peaks_s = trace.peaks(beats_s, analysis.shown_labels[rows])
    heights = np.interp(peaks_s, trace.times_s, trace.values) if len(trace.values) else None
    drawn = trace.outline(MOST_POINTS / 2 / (end_s - start_s))
    return [
        go.Scatter(x=drawn.times_s, y=drawn.values, line=line | {"color": INK}, name="ECG"),
        go.Scatter(x=peaks_s, y=heights, mode="markers", marker_color=BLUE, name="R-peaks"),
    ], "mV" if trace.calibrated else "Not calibrated"


def plot(analysis: Analysis, start_s: float | None, end_s: float | None) -> go.Figure:
    duration_s = analysis.recording.duration_s
    start_s, end_s = max(start_s or 0, 0), duration_s if end_s is None else min(end_s, duration_s)
    if not start_s < end_s:
        raise AfcoreError(f"Give a start before the end, within the {duration_s:.0f} s recorded.")
    window, (curves, unit) = arrays.as_spans([start_s, end_s]), _curves(analysis, start_s, end_s)
    masks = (
        ("AF", analysis.af_spans, AF_COLOUR),
        ("Unreadable", analysis.quality.unreadable, GREY),
    )
    look = {"yaxis": "y2", "opacity": 0.2}
    bands = [
        bands_trace(arrays.intersect(spans, window), 1, name=name, fillcolor=colour, **look)
        for name, spans, colour in masks
    ]
    layout = {
        "title": escape(f"{record_name(analysis.recording)}: {analysis.headline[1]}", quote=False),
        "template": "plotly_white",
        "height": 360,
        "xaxis": {"title": "Time (s)", "range": [start_s, end_s]},
        "yaxis": {"title": unit},
        "yaxis2": {"overlaying": "y", "range": [0, 1], "visible": False},
    }
    return go.Figure([*curves, *(band for band in bands if len(band.x))], layout)


def banner_html(analysis: Analysis) -> str:
    """The banner and the figures."""
    description = Description(analysis, Review(""))
    banner = description.banner
    figures = " · ".join(f"{f.label} <b>{escape(f.text)}</b>" for f in description.figures)
    return (
        f'<div style="background:{banner.colour};color:#fff;padding:.5em 1em;border-radius:.5em">'
        f"<b>{escape(banner.title)}</b><br>{escape(' '.join(banner.lines))}</div><p>{figures}</p>"
    )


def show(analysis: Analysis) -> None:
    """Only IPython calls this, so it is installed."""
    from IPython.display import HTML, display

    display(HTML(banner_html(analysis)))
    if analysis.recording.duration_s > 0:
        display(plot(analysis, None, None))
