"""Why this verdict: the evidence in the stretch that the strip shows."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from afcore.base.arrays import Floats, Mask
from afcore.base.wording import AF_COLOUR, clock_text
from afcore.ecg import measures
from afcore.ecg.trace import read_trace
from afcore.recording import Signal
from afcore.ui.common import charts
from afcore.ui.workspace.state import Workspace


def _markers(af: Mask) -> dict[str, object]:
    return {
        "color": [AF_COLOUR if beat else charts.ACCENT for beat in af],
        "symbol": ["diamond" if beat else "circle" for beat in af],
        "size": 8,
    }


def _rr_figures(times_s: Floats, rr_ms: Floats, af: Mask) -> list[go.Figure]:
    reach = [min(300, np.nanmin(rr_ms) - 50), max(1200, np.nanmax(rr_ms) + 50)]
    series = charts.titled("RR intervals", "Time", "ms", yaxis_range=reach)
    series.update_xaxes(charts.clock_ticks(times_s[0], times_s[-1], 6))
    series.add_scatter(
        x=times_s,
        y=rr_ms,
        mode="lines+markers",
        marker=_markers(af),
        line={"color": charts.GREY, "width": 1},
        name="",
    )
    poincare = charts.titled(
        "Poincaré plot", "RR (ms)", "Next RR (ms)", xaxis_range=reach, yaxis_range=reach
    )
    poincare.add_scatter(
        x=reach, y=reach, mode="lines", line={"color": charts.GREY, "dash": "dot"}, hoverinfo="skip"
    )
    poincare.add_scatter(
        x=rr_ms[:-1], y=rr_ms[1:], mode="markers", marker=_markers(af[1:]), name=""
    )
    return [series, poincare]


def _wave_figures(signal: Signal, start_s: float, end_s: float, beats_s: Floats) -> list[go.Figure]:
    trace = read_trace(signal, start_s, end_s)
    offsets_s, rows = measures.aligned_beats(trace, beats_s)
    average = charts.titled(
        "Average beat",
        "ms from the R-peak",
        "mV" if trace.calibrated else "",
        yaxis_showticklabels=trace.calibrated,
    )
    for row in rows[:20].astype(np.float32):
        average.add_scatter(
            x=1000 * offsets_s,
            y=row,
            mode="lines",
            line={"color": charts.GRID, "width": 1},
            hoverinfo="skip",
        )
    if len(rows):
        average.add_scatter(
            x=1000 * offsets_s,
            y=pd.DataFrame(rows).median(),
            mode="lines",
            line={"color": charts.INK, "width": 2},
            name="",
        )
    average.add_vrect(
        -280,
        -70,
        fillcolor="rgba(31,106,165,0.12)",
        line_width=0,
        label={"text": "P wave", "textposition": "top center"},
    )
    legend = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"}
    spectrum = charts.titled("Spectrum", "Hz", "dB", showlegend=True, legend=legend)
    for name, shown, colour, dash in (
        ("Raw", read_trace(signal, start_s, end_s, False), charts.GREY, "dot"),
        ("Filtered", trace, charts.ACCENT, "solid"),
    ):
        hertz, level = measures.spectrum_db(shown)
        spectrum.add_scatter(
            x=hertz,
            y=level.clip(level.max() - 70),
            mode="lines",
            name=name,
            line={"color": colour, "dash": dash},
        )
    return [average, spectrum]


def show_evidence(space: Workspace) -> None:
    analysis, signal = space.analysis, space.recording.signal
    rows = slice(*np.searchsorted(analysis.beat_times_s, [space.start_s, space.end_s]))
    times_s, rr_s = analysis.beat_times_s[rows], analysis.rr_s[rows]
    if np.isfinite(rr_s).sum() < 4:
        st.info(
            "The strip in view has too few readable beats to measure. Move it, or slow the paper."
        )
        return
    st.caption(
        f"From {clock_text(space.start_s)} to {clock_text(space.end_s)}. In AF the intervals follow"
        " no pattern, the Poincaré plot is a cloud, and the average beat has no P wave. Early"
        " beats give separate clusters instead."
    )
    figures = _rr_figures(times_s, 1000 * rr_s, analysis.af[rows])
    if signal:
        figures += _wave_figures(
            signal, space.start_s, space.end_s, times_s[analysis.readable[rows]]
        )
    names = ("rr-intervals", "poincare", "average-beat", "spectrum")
    for column, chart, name in zip(st.columns(len(figures)), figures, names, strict=False):
        with column:
            charts.draw(chart, name)
    with st.spinner("Loading NeuroKit2"):
        values = measures.hrv_figures(rr_s, times_s)
    with st.container(horizontal=True):
        for name, unit in measures.HRV_FIGURES.items():
            st.metric(
                name, f"{values[name]:.0f} {unit}" if unit else f"{values[name]:.3f}", border=True
            )
