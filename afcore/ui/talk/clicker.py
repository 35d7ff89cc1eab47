"""A presenter's keys, and the few buttons that stand for them."""

from collections.abc import Callable

import streamlit as st

from afcore.base.wording import DISCLAIMER
from afcore.ui.frame.components import mount
from afcore.ui.frame.page import ASSETS


def show_clicker(at: int, count: int, go: Callable[[int | None], object]) -> None:
    """Hides all other controls. `go` gets the step to show, from 0, or None to leave."""

    def pressed() -> None:
        if (step := st.session_state["clicker"].get("step")) is not None:
            go(None if step["to"] is None else max(0, min(int(step["to"]), count - 1)))

    st.html(ASSETS / "presenting.css")
    data = {"at": at, "count": count, "note": DISCLAIMER}
    mount(__file__, "clicker", data, on_step_change=pressed)
