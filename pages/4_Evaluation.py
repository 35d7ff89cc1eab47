"""Evaluation: how well each detector does on patients it has not seen."""

import streamlit as st

from afcore.ui.common.page import page
from afcore.ui.evaluation.results import show_detector, show_leaderboard

with page("Evaluation"):
    one, every = st.tabs(["One detector", "Leaderboard"], key="evaluation_tab", on_change="rerun")
    with one if one.open else every:
        (show_detector if one.open else show_leaderboard)()
