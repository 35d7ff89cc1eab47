"""The strip: ECG paper with R-peaks, the per-beat AF mask and the reference labels."""

import html
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.wording import AF_COLOUR, clock_text
from afcore.detectors import beat_unet
from afcore.ecg.trace import Trace, read_trace
from afcore.recording import Signal
from afcore.ui.common import charts

BIG_SQUARE_MM = 5
PAPER_HEIGHT_MM = 30
TALLEST_PAPER_MM = 240  # the squares shrink on a narrow page, which then shows more of them
_MAJOR, _MINOR = "rgba(214,96,96,0.42)", "rgba(214,96,96,0.15)"
Lane = tuple[str, Spans, str]


@dataclass(frozen=True)
class Paper:
    mm_per_s: float = 25
    mm_per_mv: float = 10
    filtered: bool = True


def _ruling(window: Floats, middle: float, paper: Paper, step_mm: int) -> dict[str, Any]:
    """All the lines of one weight as a single path: Plotly is slow to draw a grid line by line."""
    step_s, step_mv = step_mm / paper.mm_per_s, step_mm / paper.mm_per_mv
    reach_mv = TALLEST_PAPER_MM / 2 / paper.mm_per_mv
    (left, right), low, high = window, middle - reach_mv, middle + reach_mv
    times_s = np.arange(np.ceil(left / step_s), right / step_s + 1e-6) * step_s
    heights = np.arange(np.ceil(low / step_mv), high / step_mv) * step_mv
    lines = [f"M{at:.3f},{low:.3f}V{high:.3f}" for at in times_s]
    lines += [f"M{left:.3f},{at:.3f}H{right:.3f}" for at in heights]
    colour = _MAJOR if step_mm == BIG_SQUARE_MM else _MINOR
    line = {"color": colour, "width": 1}
    return {"type": "path", "path": "".join(lines), "line": line, "layer": "below"}


def _add_paper(chart: go.Figure, trace: Trace, paper: Paper, window: Floats) -> None:
    """Squares stay square at any width of the page."""
    every_s = max(1, round(5 * BIG_SQUARE_MM / paper.mm_per_s))
    ticks_s = np.arange(np.ceil(window[0] / every_s), window[1] / every_s + 1e-6) * every_s
    known = trace.values[np.isfinite(trace.values)]
    middle = float(np.mean(np.percentile(known, [0.1, 99.9]))) if len(known) else 0.0
    half = PAPER_HEIGHT_MM / 2 / paper.mm_per_mv
    chart.update_layout(
        xaxis={
            "tickvals": ticks_s.tolist(),
            "ticktext": [clock_text(at) for at in ticks_s],
            "constrain": "domain",
            "tickangle": 0,
            "showgrid": False,
            "zeroline": False,
        },
        yaxis={
            "range": [middle - half, middle + half],
            "dtick": 2 * BIG_SQUARE_MM / paper.mm_per_mv,
            "scaleanchor": "x",
            "scaleratio": paper.mm_per_mv / paper.mm_per_s,
            "showticklabels": trace.calibrated,
            "ticksuffix": " mV",
            "constrain": "range",
            "showgrid": False,
            "zeroline": False,
        },
        shapes=[_ruling(window, middle, paper, step_mm) for step_mm in (1, BIG_SQUARE_MM)],
    )


def _add_beats(chart: go.Figure, analysis: Analysis, rows: slice, x: Floats, y: Floats) -> None:
    af, readable = analysis.af[rows], analysis.readable[rows]
    texts = np.array(
        [
            (f"RR {1000 * rr:.0f} ms ({60 / rr:.0f} bpm)" if rr > 0 else "RR unknown")
            + (f"<br>AF probability {p:.0%}" if judged else "<br>Unreadable")
            for rr, p, judged in zip(
                analysis.rr_s[rows], analysis.af_probability[rows], readable, strict=True
            )
        ],
        dtype=str,
    )
    kinds = (
        ("AF beat", af, "diamond", AF_COLOUR),
        ("Beat", readable & ~af, "circle", charts.ACCENT),
        ("Unreadable beat", ~readable, "circle-open", charts.GREY),
    )
    for name, shown, symbol, colour in kinds:
        chart.add_scatter(
            x=x[shown],
            y=y[shown],
            mode="markers",
            name=name,
            hovertext=texts[shown].tolist(),
            hoverinfo="text",
            marker={"symbol": symbol, "color": colour, "size": 10 if symbol == "diamond" else 8},
            unselected={"marker": {"opacity": 1}},
        )


def _shade(chart: go.Figure, analysis: Analysis, window: Spans) -> None:
    box = {
        "type": "rect",
        "y0": 0,
        "y1": 1,
        "yref": "y domain",
        "line": {"width": 0},
        "layer": "below",
    }
    shapes = [
        box | {"x0": a, "x1": b, "fillcolor": charts.AF_WASH}
        for a, b in arrays.intersect(analysis.af_spans, window).tolist()
    ]
    for cause, spans in analysis.quality.by_cause.items():
        for start, end in arrays.intersect(spans, window).tolist():
            roomy = end - start > arrays.lengths(window)[0] / 5
            label = {"text": f"Unreadable: {cause}" if roomy else "?", "textposition": "top center"}
            shapes.append(
                box | {"x0": start, "x1": end, "fillcolor": charts.UNREADABLE_WASH, "label": label}
            )
    chart.layout.shapes += tuple(shapes)


def _per_beat(spans: Spans, times_s: Floats, width_s: float) -> Spans:
    """Cut a mask into one block a beat."""
    borders = (times_s[1:] + times_s[:-1]) / 2
    return arrays.subtract(spans, borders[:, None] + np.array([-1, 1]) * width_s / 900)


def _add_reference(chart: go.Figure, analysis: Analysis, window: Floats) -> None:
    """The database's own letter for each beat, and its name for each rhythm."""
    reference = analysis.recording.reference
    if reference is None:
        return
    rows = slice(*np.searchsorted(reference.beat_times_s, window))
    marks = [
        (at, symbol, 1.0)
        for at, symbol in zip(
            reference.beat_times_s[rows], reference.beat_symbols[rows], strict=True
        )
        if analysis.recording.signal
    ]
    first, last = np.searchsorted(reference.rhythm_starts_s, window, side="right")
    for index in range(max(0, first - 1), last):
        if name := reference.rhythms[index]:
            marks.append((max(reference.rhythm_starts_s[index], window[0]), f"({name[:12]}", 0.0))
    chart.update_layout(
        annotations=[
            {
                "x": at,
                "y": top,
                "yref": "y domain",
                "text": html.escape(text),
                "showarrow": False,
                "font": {"size": 12, "color": charts.GREY},
                "yanchor": "top" if top else "bottom",
                "xanchor": "center" if top else "left",
            }
            for at, text, top in marks[-80:]
        ]
    )


def _add_sample_masks(chart: go.Figure, signal: Signal, beats_s: Floats) -> None:
    """beat-unet's own output: 128 values over each beat, from 0 at the bottom to 1 at the top."""
    times_s, masks = (
        np.pad(rows, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
        for rows in beat_unet.masks_within(signal, beats_s)
    )
    chart.update_layout(
        yaxis3={
            "overlaying": "y",
            "range": [-0.1, 1.2],
            "side": "right",
            "tickvals": [0, 0.5, 1],
            "title": {"text": "beat-unet mask", "standoff": 4},
            "showgrid": False,
            "zeroline": False,
        },
        margin_r=56,
    )
    chart.add_scatter(
        x=times_s,
        y=masks,
        yaxis="y3",
        mode="lines",
        name="beat-unet mask",
        line={"color": AF_COLOUR, "width": 3},
        opacity=0.7,
    )


def strip_figure(
    analysis: Analysis,
    signal: Signal | None,
    start_s: float,
    end_s: float,
    paper: Paper,
    lanes: list[Lane],
    paper_px: int = 210,
) -> go.Figure:
    """Without a signal, each beat is drawn at the height of its RR interval."""
    window, lanes_px = arrays.as_spans([start_s, end_s]), 19 * len(lanes)
    split = lanes_px / (lanes_px + paper_px)
    chart = charts.figure(
        paper_px + lanes_px + 30,
        margin={"l": 96, "r": 16, "t": 4, "b": 26},
        barmode="overlay",
        xaxis={"range": [start_s, end_s], "anchor": "y2", "automargin": False},
        yaxis={"domain": [split + 0.015, 1], "automargin": False},
        yaxis2=charts.lane_axis([name for name, _, _ in lanes], split),
        dragmode="select",
        clickmode="event",
        selectdirection="h",
        hovermode="closest",
        hoverdistance=40,
    )
    rows = slice(*np.searchsorted(analysis.beat_times_s, window[0]))
    times_s = analysis.beat_times_s[rows]
    if signal is None:
        x, y = times_s, analysis.rr_s[rows]
        chart.update_layout(
            xaxis=charts.clock_ticks(start_s, end_s),
            yaxis={"ticksuffix": " s RR", "rangemode": "tozero", "gridcolor": charts.GRID},
        )
        chart.add_scatter(
            x=x, y=y, mode="lines", line={"color": charts.GREY, "width": 1}, hoverinfo="skip"
        )
    else:
        trace = read_trace(signal, start_s, end_s, paper.filtered)
        _add_paper(chart, trace, paper, window[0])
        chart.add_scatter(
            x=trace.times_s,
            y=trace.values.astype(np.float32),
            mode="lines",
            name="ECG",
            line={"color": charts.INK, "width": 1.3},
            hoverinfo="skip",
        )
        x, y = trace.peaks(times_s)
        if analysis.detector == beat_unet.NAME and len(times_s) and analysis.recording.signal:
            _add_sample_masks(chart, analysis.recording.signal, times_s)
    _add_beats(chart, analysis, rows, x, y)
    for row, (_, spans, style) in enumerate(lanes):
        shown = arrays.intersect(spans, window)
        chart.add_trace(
            charts.lane(
                _per_beat(shown, times_s, end_s - start_s) if style == "af" else shown, row, style
            )
        )
    _shade(chart, analysis, window)
    _add_reference(chart, analysis, window[0])
    return chart


def scale_text(signal: Signal | None, paper: Paper) -> str:
    if signal is None:
        return "No waveform: each beat is drawn at its RR interval."
    height = (
        f"{BIG_SQUARE_MM / paper.mm_per_mv:g} mV"
        if signal.unit == "mV"
        else "an uncalibrated height"
    )
    band = "filtered 0.5–35 Hz" if paper.filtered else "raw"
    return (
        f"Signal: {signal.name}, {band}. A large square is {BIG_SQUARE_MM / paper.mm_per_s:g} s by"
        f" {height}."
    )
