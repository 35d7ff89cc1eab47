"""Sweep playback. The browser animates it alone, so it stays smooth whatever the server does."""

import json

import numpy as np
import streamlit as st

from afcore.base import arrays
from afcore.base.wording import AF_COLOUR
from afcore.ecg.trace import read_trace
from afcore.recording import Signal
from afcore.ui.common.page import ASSETS
from afcore.ui.workspace.state import Workspace

PLAYED_S = 180


def show_playback(space: Workspace, signal: Signal) -> None:
    analysis, start_s = space.analysis, space.start_s
    trace = read_trace(signal, start_s, start_s + PLAYED_S, st.session_state.get("trace") != "Raw")
    if not np.isfinite(trace.values).any() or len(trace.values) < 2:
        st.info("There is no signal here. Click the timeline to play from another place.")
        return
    window = arrays.as_spans([start_s, start_s + PLAYED_S])
    rows = slice(*np.searchsorted(analysis.beat_times_s, window[0]))
    times_s, af = analysis.beat_times_s[rows], analysis.af[rows]
    peaks_s, heights = trace.peaks(times_s)
    borders = np.r_[start_s, (times_s[1:] + times_s[:-1]) / 2, trace.times_s[-1]]
    unreadable = arrays.intersect(analysis.quality.unreadable, window)
    # A beat's block is due when the sweep reaches its R-peak.
    mask = (
        np.column_stack([borders[:-1], borders[1:], times_s])[af] if af.any() else np.empty((0, 3))
    )
    data = {
        "start": start_s,
        "width": space.width_s,
        "mmPerS": space.mm_per_s,
        "mmPerMv": st.session_state.get("gain") or 10,
        "fs": 1 / (trace.times_s[1] - trace.times_s[0]),
        "middle": np.mean(np.nanpercentile(trace.values, [0.5, 99.5])),
        "values": [None if np.isnan(value) else value for value in trace.values.round(3).tolist()],
        "beats": np.column_stack([peaks_s - start_s, np.nan_to_num(heights), af]).round(3).tolist(),
        "mask": (mask - start_s).round(3).tolist(),
        "unreadable": (unreadable[:, [0, 1, 0]] - start_s).round(3).tolist(),
        "afColour": AF_COLOUR,
        "dark": st.context.theme.type == "dark",
    }
    markup = (ASSETS / "playback.html").read_text("utf-8")
    with st.container(key="playback"):
        st.iframe(markup.replace("__DATA__", json.dumps(data, separators=(",", ":"))), height=300)
