"""Ask for a sampling rate that the file does not give. Suggestions only help; the user decides."""

from dataclasses import replace

import streamlit as st

from afcore.base.limits import MAX_FS
from afcore.ecg.leads import suggest_rates
from afcore.ui.panels import charts
from afcore.ui.recordings.sources import Source

PREVIEW_SAMPLES = 3000
_PLACEHOLDER_FS = 250.0  # only to get at the samples; nothing is analysed at it


def ask_for_rate(source: Source, key: str) -> None:
    """The answer goes into the session state under `key`."""
    source = replace(source, fs=_PLACEHOLDER_FS)
    signal = source.on_best_lead().signal
    assert signal is not None

    def confirm(fs: float) -> None:
        st.session_state[key] = fs
        st.rerun()

    st.warning(
        "This file does not say how fast it was sampled, and the result depends on it. What was the"
        " rate?",
        icon=":material/timer:",
    )
    first = max(0, (signal.length - PREVIEW_SAMPLES) // 2)
    chart = charts.titled(f"From the middle of {signal.length:,} samples", "Sample", "", 240)
    chart.add_scatter(
        x0=first,
        y=signal.read(first, first + PREVIEW_SAMPLES),
        mode="lines",
        line={"color": charts.INK, "width": 1},
        name="",
    )
    charts.draw({"preview": chart}, source.title)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        typed = st.number_input(
            "Sampling rate (Hz)",
            0.01,
            MAX_FS,
            None,
            format="%g",
            placeholder="For example 250",
            width=200,
        )
        if st.button("Use this rate", type="primary"):
            if typed is not None:
                confirm(typed)
            st.caption("Type the rate first.")
    if suggestions := source.remember("rates", lambda: suggest_rates(signal)):
        st.caption(
            "These would be believable, but a heart rate cannot prove a sampling rate. Check your"
            " sketch."
        )
        with st.container(horizontal=True):
            for fs, evidence in suggestions:
                if st.button(f"**{fs:g} Hz** {evidence}"):
                    confirm(fs)
