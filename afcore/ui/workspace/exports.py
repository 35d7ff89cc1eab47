"""The Export tab. Its fields travel with the click on a download, so no rerun lies between."""

import streamlit as st

from afcore.base.files import safe_stem
from afcore.detectors import model_version
from afcore.export import MAX_DISCLOSURE_S
from afcore.review.edit import MAX_NOTE
from afcore.ui.frame.components import mount
from afcore.ui.workspace.routes import MAX_NAME, route_of
from afcore.ui.workspace.state import Workspace

# Each download's label, and how its file's name ends.
DOWNLOADS = {
    "PDF report": "pdf",
    "Web page": "html",
    "Episodes CSV": "episodes.csv",
    "Findings CSV": "findings.csv",
    "Segments CSV": "segments.csv",
    "Beats CSV": "beats.csv",
    "Measurements CSV": "measurements.csv",
    "Hours CSV": "hours.csv",
    "JSON": "analysis.json",
    "WFDB annotations": "af",
}


def show_exports(space: Workspace) -> None:
    data = {
        "id": space.identity,
        "route": route_of(space.opened),
        "stem": safe_stem(space.recording.source),
        "downloads": DOWNLOADS,
        "maxName": MAX_NAME,
        **space.reviewed.conclusion(),
        "maxConclusion": MAX_NOTE,
        "canDisclose": bool(space.recording.duration_s <= MAX_DISCLOSURE_S),
    }
    mount(__file__, "exports", data)
    st.caption(f"Exports include your corrections. Model: {model_version(space.model.detector)}.")
