"""The Talk page: arrange the pinned views, and present them one at a time."""

from functools import partial
from html import escape

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.evaluation import leaderboard
from afcore.ui.evaluation import scores
from afcore.ui.evaluation.pictures import PICTURES, draw_picture
from afcore.ui.frame.downloads import download
from afcore.ui.frame.page import faults_in_words, plain
from afcore.ui.kept.owner import UPLOADS
from afcore.ui.panels import charts
from afcore.ui.panels.panel import show_parts
from afcore.ui.records.places import find_source
from afcore.ui.talk.clicker import show_clicker
from afcore.ui.talk.pinning import change_talk, own_talk
from afcore.ui.talk.slides import MAX_CAPTION, TOUR, Slide, parse_talk, talk_bytes
from afcore.ui.talk.storage import joined, moved_up, recaptioned, removed
from afcore.ui.upload.choosing import uploaded_source
from afcore.ui.workspace import compare, explain, tables
from afcore.ui.workspace.head import show_head
from afcore.ui.workspace.opening import open_recording
from afcore.ui.workspace.viewing import show_slide

CHART_PX, WHY_PX = 560, 400


def _show_scores(slide: Slide) -> None:
    results = leaderboard.all_results()
    if slide.chart in PICTURES and slide.detector in results:
        draw_picture(slide.chart, results)
        return
    if (result := results.get(slide.detector, {}).get(slide.test_set)) is None:
        raise AfcoreError(f"There are no scores for {slide.test_set}. Run `afcore evaluate`.")
    figures = {"": scores.leaderboard_figure(results, slide.test_set), **scores.set_figures(result)}
    chart = figures.get(slide.chart, figures[""])
    charts.draw(charts.enlarged(chart, CHART_PX), slide.chart or "leaderboard")


def _show_record(slide: Slide, step: int, is_tour: bool) -> None:
    """The tour's captions tell of the model's results, so it leaves reviews out."""
    is_upload = slide.database == UPLOADS
    source = (
        uploaded_source(slide.record) if is_upload else find_source(slide.database, slide.record)
    )
    if source is None:
        return
    opened = open_recording(source, slide.detector, slide.beat_detector, unreviewed=is_tour)
    view = slide.shown(opened.first_view().width)
    with st.container(key="head"):
        if slide.view == "strip":
            show_head(opened)
        else:
            st.caption(plain(source.title))
        lanes = compare.method_lanes(opened) if slide.view == "compare" else []
    if slide.view == "why":
        show_parts(
            "evidence",
            *explain.evidence(opened.description.analysis, view.start, view.width, WHY_PX),
        )
    elif slide.view == "reference" and opened.recording.reference:
        show_parts("record_scores", *tables.record_scores(opened.description.model))
    else:
        show_slide(opened, view, step, lanes, slide.view)


def _go(talk: str, step: int | None) -> None:
    st.query_params.from_dict({} if step is None else {"present": talk, "slide": str(step + 1)})


def _present(talk: str, slides: list[Slide]) -> None:
    asked = st.query_params.get("slide", "")
    step = min(max(int(asked[:6]), 1), len(slides)) - 1 if asked.isdecimal() else 0
    slide = slides[step]
    show_clicker(step, len(slides), partial(_go, talk))
    st.html(f'<h1 class="caption">{escape(slide.caption)}</h1>')
    with faults_in_words():  # a missing record must not take the clicker away
        _show_record(slide, step, talk == "tour") if slide.record else _show_scores(slide)


def _slide_row(at: int, slide: Slide) -> None:
    key = f"caption_{slide.id}_{hash(slide)}"

    def recaption() -> None:
        change_talk(partial(recaptioned, slide.id, st.session_state[key]))

    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input(
            f"{at + 1}\\. {plain(slide.subject)}",
            slide.caption,
            MAX_CAPTION,
            key,
            on_change=recaption,
        )
        st.button("Show", f"show_{at}", on_click=_go, args=("talk", at))
        st.button(
            "Move up",
            f"up_{slide.id}",
            on_click=change_talk,
            args=(partial(moved_up, slide.id),),
            disabled=not at,
        )
        st.button(
            "Remove", f"remove_{slide.id}", on_click=change_talk, args=(partial(removed, slide.id),)
        )


def _load() -> None:
    if file := st.session_state["talk_upload"]:
        change_talk(partial(joined, file.getvalue()))


def show_talk() -> None:
    talk = st.query_params.get("present", "")
    slides = parse_talk(TOUR.read_bytes()) if talk == "tour" else own_talk()
    if talk and slides:
        _present(talk, slides)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "Start the talk",
            type="primary",
            icon=":material/play_arrow:",
            on_click=_go,
            args=("talk", 0),
            disabled=not slides,
        )
        st.button("Take the tour", icon=":material/explore:", on_click=_go, args=("tour", 0))
        if st.button("Download the talk", icon=":material/download:", disabled=not slides):
            download("afcore.talk.json", talk_bytes(slides))
        with st.popover("Load a talk", icon=":material/upload_file:"):
            st.file_uploader(
                "Its views are added to yours.",
                key="talk_upload",
                on_change=_load,
                max_upload_size=1,
            )
    st.caption("Page Down, the arrows and Space go on, Page Up goes back, and Esc leaves.")
    if not slides:
        st.info(
            "Press **Pin** beside a recording or on Evaluation to add that view here.",
            icon=":material/keep:",
        )
    for at, slide in enumerate(slides):
        _slide_row(at, slide)
