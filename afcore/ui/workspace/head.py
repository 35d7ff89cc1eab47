"""The banner, the figures and the notes. They follow the review."""

from collections.abc import Callable, Iterator

import streamlit as st

from afcore.base.wording import counted
from afcore.presentation.description import Description
from afcore.presentation.figures import slide_figures
from afcore.presentation.names import facts
from afcore.ui.panels import parts
from afcore.ui.panels.parts import Part
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.opening import follow


def _notes(opened: OpenRecording, description: Description) -> Iterator[Part]:
    """The cautions, the model's own result and the header's notes."""
    model, notes = description.model, list(description.analysis.warnings)
    if description.review_state:
        notes.append(f"The model alone: {model.headline[1]}. {model.reason}")
    notes += [" · ".join(facts(model.recording)), "\n".join(model.recording.notes)]
    yield parts.text("\n\n".join(filter(None, notes)))


def _show_notes(opened: OpenRecording) -> None:
    cautions = opened.description.model.warnings  # which no edit changes
    label = counted(len(cautions), "caution") if cautions else "Notes"
    icon = ":material/warning:" if cautions else ":material/info:"
    with st.popover(label, icon=icon, type="tertiary"):
        follow(opened, "notes", _notes)


def _banner(opened: OpenRecording, description: Description) -> Iterator[Part]:
    yield parts.banner(description.banner, opened.subject)
    if opened.review_fault:
        words = "The saved review cannot be used, so correcting is off. The Report tab says why."
        yield parts.text(words, "warning")


def _all_figures(opened: OpenRecording, description: Description) -> Iterator[Part]:
    yield parts.figures({figure.label: figure.text for figure in description.figures})


def _main_figures(opened: OpenRecording, description: Description) -> Iterator[Part]:
    yield parts.figures(slide_figures(description.analysis))


def show_head(opened: OpenRecording, buttons: Callable[[], None] | None = None) -> None:
    """`buttons` stand beside the figures. Without any, only the main figures are shown."""
    follow(opened, "banner", _banner)
    with st.container(horizontal=True, wrap=False, key="figures", vertical_alignment="center"):
        follow(opened, "key_figures", _all_figures if buttons else _main_figures, width="content")
        st.space("stretch")
        _show_notes(opened)
        if buttons:
            buttons()
