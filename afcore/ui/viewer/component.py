"""The viewer's side in Python: answer what it asks for. types.js has the messages' form."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.export import viewer_code, viewer_data
from afcore.export.viewer_data import TILE_S, Json
from afcore.ui.common.sources import own_memory

MOST_TILES = 32


@dataclass(frozen=True)
class Showing:
    """`identity` names the recording, and `token` changes whenever `document` would."""

    identity: str
    token: str
    mode: str
    name: str
    analysis: Analysis
    document: Callable[[], Json]


def last_ask(key: str, identity: str) -> dict[str, Any]:
    """What the viewer under `key` last said about this recording; empty if nothing."""
    ask = (st.session_state.get(key) or {}).get("ask")
    return ask if isinstance(ask, dict) and ask.get("id") == identity else {}


def _tile(showing: Showing, key: str) -> Json | None:
    level, start, trace = key.split()
    if level not in TILE_S or not 0 <= float(start) <= showing.analysis.recording.duration_s:
        return None
    return own_memory("tiles", 2 * MOST_TILES).get(
        (showing.token, key),
        lambda: viewer_data.tile(showing.analysis, level, float(start), trace != "raw"),
    )


def _first_tiles(analysis: Analysis, start_s: float, width_s: float) -> list[str]:
    level = "fine" if analysis.recording.leads else "coarse"
    size = TILE_S[level]
    first, stop = max(0, math.floor((start_s - 2) / size)), (start_s + min(width_s, 60) + 2) / size
    return [f"{level} {index * size} filtered" for index in range(first, math.ceil(stop))]


def show_viewer(
    showing: Showing, key: str, go: Json, on_ask: Callable[[], None] | None = None, **more: Any
) -> None:
    """`go` is the place to show, whenever its "n" changes; `more` joins the message."""
    ask = last_ask(key, showing.identity)
    message = {"id": showing.identity, "token": showing.token, "mode": showing.mode, **more}
    message |= {"name": showing.name, "n": ask.get("n"), "go": go}
    wanted = ask.get("tiles", [])[:MOST_TILES]
    if ask.get("have") != showing.token:
        message["doc"] = showing.document()
    if not ask:
        wanted = _first_tiles(showing.analysis, go["start"], go["width"])
    message["tiles"] = {name: tile for name in wanted if (tile := _tile(showing, name))}
    # Streamlit keeps its components for one server, so this is said at every run.
    component = st.components.v2.component(
        "afcore_viewer", js=viewer_code.script("streamlit.js"), css=viewer_code.style()
    )
    component(key=key, data=message, on_ask_change=on_ask or (lambda: None))
