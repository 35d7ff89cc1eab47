"""The banner, the figures and the notes. They follow the review, and keep their height."""

from collections.abc import Callable, Iterator
from functools import partial

import streamlit as st

from afcore.analysis import summary
from afcore.base.wording import counted, duration_text, percent_text
from afcore.review.queue import review_state
from afcore.ui.panels import parts
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.state import Workspace

PRESENTED_FIGURES = ("AF burden", "Episodes", "Heart rate", "Readable")


def _notes(space: Workspace) -> Iterator[Part]:
    """The whole reason, the cautions, the model's own result and the header's notes."""
    analysis, model = space.analysis, space.model
    is_reviewed = bool(review_state(space.items, space.review))
    alone = (
        f"The model alone: {model.headline[1]}, burden {percent_text(model.af_burden)},"
        f" {counted(len(model.episodes), 'episode')}."
    )
    notes = [*analysis.warnings, analysis.reason, analysis.minor, alone if is_reviewed else ""]
    yield parts.text("\n\n".join(filter(None, [*notes, "\n".join(space.recording.notes)])))


def _show_notes(space: Workspace) -> None:
    cautions = space.model.warnings  # which no edit changes
    label = counted(len(cautions), "caution") if cautions else "Notes"
    icon = ":material/warning:" if cautions else ":material/info:"
    with st.popover(label, icon=icon, type="tertiary"):
        space.follow("notes", _notes)


def _banner(space: Workspace) -> Iterator[Part]:
    analysis = space.analysis
    subject = f"{space.source.title}, {duration_text(space.recording.duration_s)}"
    subject = " · ".join(filter(None, [subject, review_state(space.items, space.review)]))
    yield parts.banner(
        analysis.verdict, *analysis.headline, analysis.reason, analysis.minor, subject
    )
    if space.opened.review_fault:
        words = "The saved review cannot be used, so correcting is off. The Review tab says why."
        yield parts.text(words, "warning")


def _figures(space: Workspace, only_main: bool) -> Iterator[Part]:
    values = summary.key_figures(space.analysis)
    yield parts.figures({name: values[name] for name in PRESENTED_FIGURES} if only_main else values)


def show_head(space: Workspace, buttons: Callable[[], None] | None = None) -> None:
    """`buttons` stand beside the figures. Without any, only the main figures are shown."""
    space.follow("banner", _banner)
    with st.container(horizontal=True, wrap=False, key="figures", vertical_alignment="center"):
        space.follow("key_figures", partial(_figures, only_main=not buttons), width="content")
        st.space("stretch")
        _show_notes(space)
        if buttons:
            buttons()
