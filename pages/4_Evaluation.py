"""Evaluation: how well each detector does on patients it has not seen."""

import streamlit as st

from afcore.ui.evaluation.results import show_detector, show_leaderboard, show_overview
from afcore.ui.frame.page import page

TABS = {"Overview": show_overview, "One detector": show_detector, "Leaderboard": show_leaderboard}

with page("Evaluation"):
    first = "One detector" if "detector" in st.query_params else "Overview"
    tabs = st.tabs(list(TABS), default=first, key="evaluation_tab", on_change="rerun")
    for tab, show in zip(tabs, TABS.values(), strict=True):
        if tab.open:
            with tab:
                show()
