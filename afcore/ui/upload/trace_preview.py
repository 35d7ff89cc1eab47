"""A quick look at how a file was read: a few seconds of its trace with their beats."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from afcore.base.arrays import Floats
from afcore.base.wording import counted, rate_text
from afcore.ecg.detection.beats import find_beats
from afcore.ecg.leads import MIN_FS
from afcore.ecg.trace import read_trace
from afcore.recording import Recording, Signal
from afcore.ui.panels import charts

SHOWN_S = 10.0
SEARCHED_S = 120.0  # for the first sample that is not missing
SHOWN_INTERVALS = 100
HEIGHT_PX = 220


def _title(beats_s: Floats) -> str:
    rate = f" at {rate_text(60 / float(np.median(np.diff(beats_s))))}" if len(beats_s) > 1 else ""
    return f"{counted(len(beats_s), 'beat')}{rate}"


def _waveform(signal: Signal) -> tuple[go.Figure, str]:
    first = int(np.argmax(np.isfinite(signal.read(0, int(SEARCHED_S * signal.fs) + 1))))
    values = signal.read(first, first + int(SHOWN_S * signal.fs) + 1)
    shown = Signal.from_array(values, signal.fs, unit=signal.unit)
    chart = charts.figure(HEIGHT_PX, xaxis_title="Seconds", yaxis_title=signal.unit)
    line = {"color": charts.INK, "width": 1}
    if signal.fs < MIN_FS:
        chart.add_scatter(x=np.arange(len(values)) / signal.fs, y=values, line=line, name="")
        return chart, f"{signal.fs:.4g} Hz is too slow for an ECG. Check the time and its unit"
    trace, beats_s = read_trace(shown, 0, SHOWN_S), find_beats(shown)[0].times_s
    chart.add_scatter(x=trace.times_s, y=trace.values, mode="lines", line=line, name="")
    peaks_s = trace.peaks(beats_s, np.zeros(len(beats_s)))
    heights = np.interp(peaks_s, trace.times_s, trace.values)
    chart.add_scatter(x=peaks_s, y=heights, mode="markers", marker_color=charts.TEAL, name="Beat")
    return chart, f"{signal.fs:.6g} Hz, {_title(beats_s)}"


def _intervals(beats_s: Floats) -> tuple[go.Figure, str]:
    chart = charts.figure(HEIGHT_PX, xaxis_title="Seconds", yaxis_title="RR interval (ms)")
    chart.add_scatter(
        x=beats_s[1:], y=1000 * np.diff(beats_s), mode="markers", marker_color=charts.INK, name=""
    )
    return chart, _title(beats_s)


def show_trace(recording: Recording) -> None:
    """Draw the first seconds of the first lead, or the first RR intervals."""
    if recording.signal:
        chart, words = _waveform(recording.signal)
    else:
        assert recording.beat_times_s is not None
        chart, words = _intervals(recording.beat_times_s[: SHOWN_INTERVALS + 1])
    st.markdown(f"**Preview:** {words}.")
    charts.draw({"layout-preview": chart.update_layout(margin_t=10)}, recording.source)
