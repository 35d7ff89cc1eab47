"""A talk on the screen, one slide at a time."""

from functools import partial

import streamlit as st

from afcore.presentation.slide import SlideText, columns_for
from afcore.ui.frame.page import faults_in_words
from afcore.ui.panels import charts, parts
from afcore.ui.panels.panel import show_parts
from afcore.ui.panels.parts import Part
from afcore.ui.talk.clicker import show_clicker
from afcore.ui.talk.contents import Contents, contents_of
from afcore.ui.talk.slides import Slide
from afcore.ui.viewer.component import show_viewer
from afcore.ui.workspace.head import show_head
from afcore.ui.workspace.viewing import slide_message

TOUR_NAME, OWN_NAME = "tour", "talk"  # in the address


def go_to_slide(talk: str, step: int | None) -> None:
    """For callbacks. `step` counts from 0, and None leaves the talk."""
    st.query_params.from_dict({} if step is None else {"present": talk, "slide": str(step + 1)})


def _parts(contents: Contents) -> list[Part]:
    """All but the banner, its figures and the viewer, which follow the review."""
    text, shown = contents.text, [parts.heading(contents.text.caption)]
    if text.banner:
        return shown
    shown.append(parts.text(text.subject, "subject"))
    if text.figures:
        shown.append(parts.figures(text.figures))
    if text.points:
        shown.append(parts.points(text.points))
    if not contents.charts:
        return shown
    drawn = charts.in_columns(contents.charts, columns_for(len(contents.charts)))
    return [parts.slide(*shown, drawn)]


def _show(contents: Contents) -> None:
    """Every slide has the same first panel, so that two captions are never seen at once."""
    text, _, opened, layers = contents
    with st.container(key="head"):
        show_parts("slide_text", *_parts(contents), subject=text.subject)
        if opened and text.banner:
            show_head(opened)
    if opened:
        show_viewer("slide", opened.view, 0, **slide_message(opened, layers))


def present(talk: str, slides: list[Slide]) -> None:
    asked = st.query_params.get("slide", "")
    step = min(max(int(asked[:6]), 1), len(slides)) - 1 if asked.isdecimal() else 0
    slide, contents = slides[step], None
    show_clicker(step, len(slides), partial(go_to_slide, talk))
    with st.container(gap=None), faults_in_words():  # a fault must not take the clicker away
        contents = contents_of(slide, talk == TOUR_NAME)
    contents = contents or Contents(SlideText(slide.caption, ""), {})
    # The routes hold an open recording weakly, and the last slide's may still be asked for.
    st.session_state["on_screen"] = [*st.session_state.get("on_screen", [])[-1:], contents]
    _show(contents)
