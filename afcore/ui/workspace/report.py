"""The Report tab. What is typed there travels over routes, so no rerun can lose or misplace it."""

import streamlit as st

from afcore.base.files import safe_stem
from afcore.export import MAX_DISCLOSURE_S
from afcore.review.edit import MAX_NOTE
from afcore.ui.frame.components import mount
from afcore.ui.workspace.correcting import show_changes
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.routes import MAX_NAME, REVIEW_ENDING, conclusion_state, route_of

# Each choice of data, and how its file's name ends.
DATA = {
    "Episodes (CSV)": "episodes.csv",
    "Findings (CSV)": "findings.csv",
    "Segments (CSV)": "segments.csv",
    "Beats (CSV)": "beats.csv",
    "Measurements (CSV)": "measurements.csv",
    "Hours (CSV)": "hours.csv",
    "Everything (JSON)": "analysis.json",
    "WFDB annotations": "af",
    "Web page with the ECG": "html",
    "The review": REVIEW_ENDING,
}


def show_report(opened: OpenRecording) -> None:
    data = {
        "id": opened.identity,
        "route": route_of(opened),
        "stem": safe_stem(opened.recording.source),
        "choices": DATA,
        "maxName": MAX_NAME,
        "maxText": MAX_NOTE,
        "conclusion": conclusion_state(opened.description),
        "canDisclose": bool(opened.recording.duration_s <= MAX_DISCLOSURE_S),
    }
    left, right = st.columns([3, 2], gap="large")
    with left:
        mount(__file__, "report", data)
    with right:
        show_changes(opened)
