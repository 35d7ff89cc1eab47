"""Put the viewer on a page. types.js has the form of what it is told."""

import math
import secrets
from dataclasses import asdict
from typing import Any

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.export import viewer_code, viewer_data
from afcore.export.viewer_data import TILE_S, Json
from afcore.presentation.description import Description
from afcore.ui.viewer.view import View


def show_viewer(key: str, view: View, jump: object, **message: Any) -> None:
    """The viewer opens on `view`, and goes there again whenever `jump` changes."""
    # Streamlit keeps its components for one server, so this is said at every run.
    component = st.components.v2.component(
        "afcore_viewer", js=viewer_code.script("streamlit.js"), css=viewer_code.style()
    )
    data = {"view": asdict(view), "jump": str(jump), **message}
    component(key=key, data=data)


def show_live_viewer() -> None:
    """It is empty until a panel hands it a `live_message`."""
    show_viewer("live_viewer", View(0, 0), 0, id="live", mode="live")


def live_message(analysis: Analysis, width_s: float) -> Json:
    """The last seconds of a signal that is still arriving. They travel with the message."""
    duration_s, revision = analysis.recording.duration_s, secrets.token_hex(4)
    level = "fine" if analysis.recording.leads else "coarse"
    return {
        "id": "live",
        "mode": "live",
        "name": "live",
        "view": asdict(View(max(0.0, duration_s - width_s), width_s)),
        "jump": revision,
        "revision": revision,
        "doc": viewer_data.document(Description(analysis)),
        "tiles": {
            f"{level} {start_s} filtered": viewer_data.tile(analysis, level, start_s)
            for start_s in range(0, math.ceil(duration_s), TILE_S[level])
        },
    }
