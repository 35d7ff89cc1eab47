"""Home: a recording that is already analysed, and the ways in."""

import streamlit as st

from afcore.ui.frame.page import page
from afcore.ui.records.choosing import choose_sample
from afcore.ui.records.places import SAMPLES
from afcore.ui.workspace.view import show_recording

with page("Home"):
    with st.container(horizontal=True, vertical_alignment="center", key="chooser"):
        source = choose_sample()
        st.html(
            '<span class="introduction">afcore finds atrial fibrillation (AF) in ECGs. Open more'
            " under <b>Records</b> or <b>Upload</b>, or take the tour under <b>Talk</b>.</span>"
        )
    show_recording(source, SAMPLES, source.name)
