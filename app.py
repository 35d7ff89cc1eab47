"""Home: a recording that is already analysed, and the ways in."""

import streamlit as st

from afcore.ui.common.page import page
from afcore.ui.records import choose_sample
from afcore.ui.workspace.view import show_recording

with page("Home"):
    with st.container(horizontal=True, vertical_alignment="center", key="chooser"):
        source = choose_sample()
        st.markdown(
            "afcore finds atrial fibrillation (AF) in ECGs. This is a sample: open PhysioNet "
            "under **Records**, or your own file under **Upload**."
        )
    show_recording(source)
