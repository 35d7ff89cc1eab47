"""Why this verdict: the evidence in the stretch that the strip shows."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats, Mask
from afcore.base.wording import AF_COLOUR
from afcore.ecg.trace import read_trace
from afcore.presentation import explanation
from afcore.presentation.average import average_of
from afcore.presentation.description import Description
from afcore.recording import Signal
from afcore.ui.panels import charts, parts
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.opening import follow

LONGEST_S = 120
TOO_FEW = "The strip in view has too few readable beats to measure. Move it, or zoom out."
LEGEND = {"x": 1, "xanchor": "right", "y": 1, "bgcolor": "rgba(0,0,0,0)"}


class Reasons(NamedTuple):
    """`stretch` says from when to when. The points are by title, and the figures by name."""

    stretch: str
    points: dict[str, str]
    figures: dict[str, go.Figure]


def _markers(af: Iterable[bool]) -> dict[str, object]:
    return {
        "color": [AF_COLOUR if beat else charts.ACCENT for beat in af],
        "symbol": ["diamond" if beat else "circle" for beat in af],
        "size": 8,
    }


def _with_key(chart: go.Figure, af: Mask) -> go.Figure:
    """A legend that tells the markers of AF from the others."""
    framed = {"itemclick": False, "borderwidth": 1, "bordercolor": charts.GREY}  # so it is no beat
    chart.update_traces(showlegend=False)
    for is_af in np.unique(af):
        name = explanation.IN_AF if is_af else explanation.OUTSIDE_AF
        chart.add_scatter(x=[None], y=[None], mode="markers", marker=_markers([is_af]), name=name)
    return chart.update_layout(showlegend=True, legend=LEGEND | framed)


def _rr_figures(
    times_s: Floats, rr_ms: Floats, af: Mask, start_time: str | None
) -> list[go.Figure]:
    reach = [min(300, np.nanmin(rr_ms) - 50), max(1200, np.nanmax(rr_ms) + 50)]
    series = charts.titled("RR intervals", "Time", "ms", yaxis_range=reach)
    series.update_xaxes(charts.clock_ticks(times_s[0], times_s[-1], 4, start_time))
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
    return [_with_key(series, af), _with_key(poincare, af)]


def _average_beats(signal: Signal, beats_s: dict[str, Floats]) -> go.Figure:
    """One curve a rhythm, so that an onset shows the beat before and after."""
    is_calibrated = signal.unit == "mV"
    chart = charts.titled(
        "Average beat",
        "ms from the R-peak",
        "mV" if is_calibrated else "",
        yaxis_showticklabels=is_calibrated,
        showlegend=True,
        legend=LEGEND,
    )
    for name, times_s in beats_s.items():
        if average := average_of([signal], times_s):
            is_af = name == explanation.IN_AF
            line = {"color": AF_COLOUR} if is_af else {"color": charts.ACCENT, "dash": "dot"}
            x_ms = 1000 * average.offsets_s
            chart.add_scatter(x=x_ms, y=average.values[0], mode="lines", line=line, name=name)
    label = {"text": "Before the QRS", "textposition": "top center"}
    return chart.add_vrect(-280, -70, fillcolor="rgba(31,106,165,0.12)", line_width=0, label=label)


def _wave_figures(
    signal: Signal, start_s: float, end_s: float, beats_s: dict[str, Floats]
) -> list[go.Figure]:
    trace = read_trace(signal, start_s, end_s)
    spectrum = charts.titled("Spectrum", "Hz", "dB", showlegend=True, legend=LEGEND)
    for name, shown, colour, dash in (
        ("Raw", read_trace(signal, start_s, end_s, False), charts.GREY, "dot"),
        ("Filtered", trace, charts.ACCENT, "solid"),
    ):
        hertz, level = explanation.spectrum_db(shown)
        spectrum.add_scatter(
            x=hertz,
            y=level.clip(level.max() - 70),
            mode="lines",
            name=name,
            line={"color": colour, "dash": dash},
        )
    return [_average_beats(signal, beats_s), spectrum]


def _measured_rows(analysis: Analysis, start_s: float, end_s: float) -> slice | None:
    """Of the beats in a stretch; None if too few are readable."""
    rows = slice(*np.searchsorted(analysis.beat_times_s, [start_s, end_s]))
    return rows if np.isfinite(analysis.rr_s[rows]).sum() >= explanation.FEWEST_BEATS else None


def reasons(analysis: Analysis, start_s: float, width_s: float) -> Reasons | None:
    """None if the stretch has too few readable beats."""
    recording, end_s = analysis.recording, start_s + min(width_s, LONGEST_S)
    if (rows := _measured_rows(analysis, start_s, end_s)) is None:
        return None
    times_s, rr_s = analysis.beat_times_s[rows], analysis.rr_s[rows]
    sides = explanation.sides(analysis, start_s, end_s)
    figures = _rr_figures(times_s, 1000 * rr_s, analysis.af[rows], recording.start_time)
    if recording.signal:
        beats_s = {name: analysis.beat_times_s[own] for name, own in sides.items()}
        figures += _wave_figures(recording.signal, start_s, end_s, beats_s)
    names = ("rr-intervals", "poincare", "average-beat", "spectrum")
    return Reasons(
        f"From {recording.time_text(start_s)} to {recording.time_text(end_s)}",
        {name: explanation.describe(analysis, own) for name, own in sides.items()},
        dict(zip(names, figures, strict=False)),
    )


def _in_view(opened: OpenRecording, description: Description) -> Iterator[Part]:
    if (found := reasons(description.analysis, opened.start_s, opened.view.width)) is None:
        yield parts.text(TOO_FEW, "info")
        return
    yield parts.text(f"{found.stretch}:")
    yield parts.points(found.points)
    yield charts.in_columns(found.figures, len(found.figures))


def show_why(opened: OpenRecording) -> None:
    follow(opened, "why", _in_view, moves=True)
