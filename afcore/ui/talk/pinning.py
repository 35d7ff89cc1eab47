"""This browser's own talk, and the button that adds a view to it."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.locations import data_folder
from afcore.ui.frame.page import plain
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.talk.slides import MAX_CAPTION, Slide
from afcore.ui.talk.storage import Step, added, load_talk, save_change


def _path() -> Path:
    name = hashlib.sha256(f"talk {known_visitor()}".encode()).hexdigest()
    return data_folder() / "talks" / f"{name}.json"


def own_talk() -> list[Slide]:
    return load_talk(_path()) if known_visitor() else []


def change_talk(step: Step, done: str = "") -> None:
    """For callbacks. Shows `done`, or why the talk was not changed."""
    try:
        save_change(_path(), step)
    except (AfcoreError, OSError) as error:
        st.toast(plain(f"The talk was not changed: {error}"))
    else:
        if done:
            st.toast(done)


def show_pin(
    views: Mapping[str, Slide], place: Callable[[], dict[str, Any]] = dict, keeps: bool = False
) -> None:
    """`views` are offered by name; `place` gives the place in view at the moment of pinning.

    With `keeps`, the user is told beforehand that it also keeps the recording.
    """
    view_key = f"pin_view {next(iter(views))}"  # a new first view becomes the choice

    def pin() -> None:
        view, caption = st.session_state[view_key], st.session_state["pin_caption"]
        slide = replace(views.get(view) or next(iter(views.values())), caption=caption)
        change_talk(
            lambda slides: added([replace(slide, **place())], slides),
            "Pinned. Your talk is on the Talk page.",
        )

    with (
        st.popover("Pin", icon=":material/keep:", type="tertiary", disabled=not known_visitor()),
        st.form("pin", clear_on_submit=True, border=False),
    ):
        st.radio("View", list(views), key=view_key)
        st.text_input("Caption", max_chars=MAX_CAPTION, key="pin_caption")
        if keeps:
            st.caption("Pinning an upload keeps it under Records.")
        st.form_submit_button("Add to the talk", on_click=pin)
