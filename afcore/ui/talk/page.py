"""The Talk page: arrange the pinned views, start the talk, and take it away."""

from functools import partial

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.wording import counted
from afcore.ui.frame.downloads import download
from afcore.ui.frame.page import plain
from afcore.ui.talk.contents import what_is_missing
from afcore.ui.talk.pinning import change_talk, own_talk
from afcore.ui.talk.presenting import OWN_NAME, TOUR_NAME, go_to_slide, present
from afcore.ui.talk.saving import FORMS, save_slides
from afcore.ui.talk.slides import MAX_CAPTION, TOUR, Slide, parse_talk, talk_bytes
from afcore.ui.talk.storage import Step, added, joined, moved_to, recaptioned, removed

LOADED = "loaded_talk"  # in the session state: the slides of a file, until the user has chosen


def _place(at: int, slide: Slide, count: int) -> None:
    key = f"place_{slide.id}_{at}"

    def move() -> None:
        change_talk(partial(moved_to, slide.id, st.session_state[key] - 1))

    st.selectbox("Place", range(1, count + 1), at, key=key, on_change=move, width=90)


def _slide_row(at: int, slide: Slide, count: int) -> None:
    key = f"caption_{slide.id}_{hash(slide)}"

    def recaption() -> None:
        change_talk(partial(recaptioned, slide.id, st.session_state[key]))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        _place(at, slide, count)
        st.text_input(plain(slide.subject), slide.caption, MAX_CAPTION, key, on_change=recaption)
        st.button("Show", f"show_{at}", on_click=go_to_slide, args=(OWN_NAME, at))
        st.button(
            "Remove", f"remove_{slide.id}", on_click=change_talk, args=(partial(removed, slide.id),)
        )
    with st.container():
        if missing := what_is_missing(slide):
            words = f"Slide {at + 1} cannot be shown. {missing}"
            st.warning(plain(words), icon=":material/warning:")


def _load() -> None:
    """Into an empty talk at once."""
    if not (file := st.session_state["talk_upload"]):
        return
    try:
        slides = parse_talk(file.getvalue())
        if own_talk():
            st.session_state[LOADED] = slides
        else:
            change_talk(partial(joined, slides))
    except AfcoreError as error:
        st.toast(plain(f"The talk was not changed: {error}"))


def _settle_loaded(step: Step) -> None:
    st.session_state.pop(LOADED, None)
    change_talk(step)


def _offer_loading() -> None:
    with st.popover("Load a talk", icon=":material/upload_file:"):
        st.file_uploader("A talk's file", key="talk_upload", on_change=_load, max_upload_size=1)
        if (loaded := st.session_state.get(LOADED)) is None:
            return
        st.write(f"It has {counted(len(loaded), 'slide')}. Add them to yours, or replace yours?")
        steps: dict[str, Step] = {
            "Add": partial(joined, loaded),
            "Replace": lambda _: added(loaded, []),
        }
        with st.container(horizontal=True):
            for label, step in steps.items():
                st.button(label, on_click=_settle_loaded, args=(step,))


def _offer_clearing(slides: list[Slide]) -> None:
    """Only the slides in view go, and none that another tab has pinned since."""

    def cleared(now: list[Slide]) -> list[Slide]:
        return [slide for slide in now if slide.id not in {seen.id for seen in slides}]

    if slides:
        with st.popover("Clear", icon=":material/delete:"):
            label = f"Remove {counted(len(slides), 'slide')}"
            st.button(label, type="primary", on_click=change_talk, args=(cleared,))


def _buttons(slides: list[Slide]) -> str | None:
    """Returns the form in which the slides are to be saved, if one was just pressed."""
    st.button(
        "Start the talk",
        type="primary",
        icon=":material/play_arrow:",
        on_click=go_to_slide,
        args=(OWN_NAME, 0),
        disabled=not slides,
    )
    st.button("Take the tour", icon=":material/explore:", on_click=go_to_slide, args=(TOUR_NAME, 0))
    pressed = [form for form in FORMS if st.button(form, icon=":material/slideshow:")]
    if st.button("Download the talk", icon=":material/download:", disabled=not slides):
        download("afcore.talk.json", talk_bytes(slides))
    _offer_loading()
    _offer_clearing(slides)
    return pressed[0] if pressed else None


def show_talk() -> None:
    talk, tour = st.query_params.get("present", ""), parse_talk(TOUR.read_bytes())
    slides = tour if talk == TOUR_NAME else own_talk()
    if talk and slides:
        present(talk, slides)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        form = _buttons(slides)
    st.caption("Page Down, the arrows and Space go on, Page Up goes back, and Esc leaves.")
    saving = st.container()
    if not slides:
        st.info(
            "Press **Pin** beside a recording or on Evaluation to add that view here. Until then,"
            " PowerPoint and PDF save the tour.",
            icon=":material/keep:",
        )
    for at, slide in enumerate(slides):
        _slide_row(at, slide, len(slides))
    if form:
        with saving:
            save_slides(slides or tour, form, is_tour=not slides)
