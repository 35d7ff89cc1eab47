"""An open recording in the viewer, on its page or on a slide."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from afcore.base.files import safe_stem
from afcore.presentation.lanes import Lane
from afcore.ui.frame.address import MOVES
from afcore.ui.viewer.component import show_viewer
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.routes import route_of


def _message(opened: OpenRecording) -> dict[str, Any]:
    return {
        "id": opened.identity,
        "name": safe_stem(opened.recording.source),
        "route": route_of(opened),
        "revision": opened.document_revision,
        "chosen": next(iter(opened.chosen), ""),
    }


def show_signal(opened: OpenRecording, lanes: Sequence[Lane] = (), presents: bool = False) -> None:
    """`lanes` are drawn below the recording's own."""
    mode = "present" if presents else "read" if opened.review_fault else "review"
    address = {name: value for name, value in st.query_params.items() if name != "t"}
    opened.lanes = lanes
    message = _message(opened) | {"address": address, "moves": st.session_state.get(MOVES)}
    show_viewer("viewer", opened.view, opened.jumps, mode=mode, **message)


def slide_message(opened: OpenRecording, layers: str) -> dict[str, Any]:
    """What the viewer is told of a slide. Each slide has an open recording of its own."""
    return _message(opened) | {"id": opened.token, "mode": "present", "layers": layers}
