"""Home: a recording that is already analysed, and the ways in."""

import streamlit as st

from afcore.ui.frame.page import page
from afcore.ui.records.choosing import choose_sample
from afcore.ui.records.fetching import is_real_af_wanted, open_real_af
from afcore.ui.records.places import SAMPLES
from afcore.ui.workspace.view import show_recording

with page("Home"):
    with st.container(horizontal=True, vertical_alignment="center", key="chooser"):
        source, is_wanted = choose_sample(), is_real_af_wanted()
        st.html(
            '<span class="introduction">afcore finds atrial fibrillation (AF) in ECGs. Take the'
            " tour under <b>Talk</b>.</span>"
        )
    with st.container():
        if is_wanted:
            open_real_af()
    show_recording(source, SAMPLES, source.name)
