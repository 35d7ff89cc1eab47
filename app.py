"""Home: a recording that is already analysed, and the ways in."""

import streamlit as st

from afcore.ui.common.page import page
from afcore.ui.records.choosing import choose_sample
from afcore.ui.records.places import SAMPLES
from afcore.ui.workspace.view import show_recording

with page("Home"):
    with st.container(horizontal=True, vertical_alignment="center", key="chooser"):
        source = choose_sample()
        st.markdown(
            "afcore finds atrial fibrillation (AF) in ECGs. This is a sample: open PhysioNet "
            "under **Records**, your own file under **Upload**, or the tour under **Talk**."
        )
    show_recording(source, SAMPLES, source.name)
