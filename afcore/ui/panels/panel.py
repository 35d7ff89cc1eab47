"""A piece of a page that keeps itself up to date over a route, without a rerun.

A rerun carries the page, the address and the widgets as they were when it was sent. One that a
timer or a saved edit sends can follow a click that leads elsewhere. It then undoes the click, or,
if it is a fragment's, draws into a page that is gone and crashes it. So no page has a fragment.
"""

import secrets
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import streamlit as st

from afcore.export import viewer_code
from afcore.export.viewer_data import Json
from afcore.ui.panels.parts import Part

Describe = Callable[[], Iterable[Part]]
# Only its session holds a panel, so a token ends with the session.
PANELS: "WeakValueDictionary[str, Panel]" = WeakValueDictionary()
# What the viewer tells the page; see viewer/streamlit.js.
EDITED, MOVED = "afcore:edited", "afcore:moved"
_HERE = Path(__file__).parent
_STYLE = "".join((_HERE / name).read_text("utf-8") for name in ("panel.css", "grids.css"))


@dataclass(eq=False)
class Panel:
    """`describe` and `stamp` also run outside any script, so they may not call Streamlit.

    `stamp` changes whenever the parts would, and `follows` names the events that may change it.
    `owner` is the secret of the only browser that may ask, if the parts tell of an upload.
    """

    describe: Describe
    stamp: Callable[[], str] | None = None
    follows: Sequence[str] = ()
    owner: str | None = None
    _parts: Sequence[Part] = field(default=(), init=False)

    def contents(self, since: str | None = None) -> Json:
        """Empty if `since` is still the stamp."""
        stamp = self.stamp() if self.stamp else None
        if stamp is not None and stamp == since:
            return {}
        self._parts = parts = list(self.describe())
        return {"stamp": stamp, "parts": [part.to_json() for part in parts]}

    def click(self, click: Json) -> None:
        for top in self._parts:
            for part in top.with_descendants():
                if part.on_click and part.name == click["part"]:
                    part.on_click(click)


def _route_to(key: str, panel: Panel) -> str:
    """The same at every run, since the browser may still be asking for the last run's."""
    token = st.session_state.setdefault(f"token {key}", secrets.token_urlsafe(24))
    PANELS[token] = st.session_state[f"panel {key}"] = panel
    return f"panel/{token}"


def _mount(key: str, panel: Panel, route: str, subject: str, **layout: Any) -> None:
    def clicked() -> None:
        if click := st.session_state[key].get("click"):
            panel.click(click)

    # Streamlit keeps its components for one server, so this is said at every run. Plotly's
    # styles do not reach into a shadow root.
    component = st.components.v2.component(
        "afcore_panel", js=viewer_code.script("panel.js", _HERE), css=_STYLE, isolate_styles=False
    )
    data = {
        # The browser may have moved on from the last run's parts, so equal ones are news too.
        "run": secrets.token_hex(4),
        "route": route,
        "follows": panel.follows,
        "saving": {
            "format": (st.session_state.get("image_format") or "SVG").lower(),
            "subject": subject,
        },
        "contents": panel.contents(),
    }
    component(key=key, data=data, on_click_change=clicked, **layout)


def show_panel(key: str, panel: Panel, subject: str = "", **layout: Any) -> None:
    """`subject` says, in a saved picture of one of its charts, whose that is."""
    _mount(key, panel, _route_to(key, panel), subject, **layout)


def show_parts(key: str, *parts: Part, subject: str = "") -> None:
    """Parts that stay as they are until the next run, and so need no route."""
    _mount(key, Panel(lambda: parts), "", subject)
