"""The row of controls between the timeline and the strip."""

import numpy as np
import streamlit as st

from afcore.base.arrays import Floats
from afcore.base.wording import clock_text, parse_clock
from afcore.detectors import DETECTORS
from afcore.ecg.beats import BEAT_DETECTORS
from afcore.evaluation.scoring import disagreements
from afcore.recording import Signal
from afcore.review.edits import Edit
from afcore.ui.viewer.strip import Paper
from afcore.ui.workspace.state import Workspace, follow_place


def _neighbour(space: Workspace, onsets_s: Floats, forward: bool) -> float | None:
    places = space.places(onsets_s)
    ahead = (
        places[places > space.start_s + 0.11]
        if forward
        else places[places < space.start_s - 0.11][::-1]
    )
    return float(ahead[0]) if len(ahead) else None


def _jump_button(
    space: Workspace, label: str, onsets_s: Floats, forward: bool, shortcut: str
) -> None:
    target = _neighbour(space, onsets_s, forward)
    st.button(
        label, on_click=space.go_to, args=(target,), disabled=target is None, shortcut=shortcut
    )


def _go_to_time(space: Workspace) -> None:
    def go() -> None:
        seconds = parse_clock(st.session_state["go_to"])
        st.session_state["go_to"] = ""
        if seconds is None or seconds > space.recording.duration_s:
            st.toast(
                f"Type a time from 0:00 to {clock_text(space.recording.duration_s)}, such as 1:30."
            )
        else:
            space.go_to(seconds)

    st.text_input(
        "Go to time",
        key="go_to",
        on_change=go,
        placeholder="Go to h:mm:ss",
        label_visibility="collapsed",
        width=112,
    )


def _judge_buttons(space: Workspace) -> None:
    """Accept or reject the episode in view and go on to the next: one key press an episode."""
    index, spans = space.episode_in_view, space.analysis.episode_spans
    if index is None:
        return

    def judge(action: str) -> None:
        onward_s = space.places(spans[index + 1 :, 0])
        space.edit(Edit(action, *spans[index].tolist()), onward_s[0] if len(onward_s) else None)

    accepted = space.review.confirmed(spans)[index]
    st.markdown(
        f"**Episode {index + 1} of {len(spans)}**{' ✓' if accepted else ''}", width="content"
    )
    for label, shortcut, done in (("Accept", "A", accepted), ("Reject", "X", False)):
        st.button(
            label,
            on_click=judge,
            args=(label.lower(),),
            shortcut=shortcut,
            disabled=done or bool(space.review_fault),
        )


def url_choice(label: str, name: str, options: tuple[str, ...], current: str) -> None:
    """A choice that lives in the address, so that a link keeps it."""
    key = f"url_{name}"
    st.session_state[key] = current
    st.selectbox(
        label,
        options,
        key=key,
        on_change=lambda: st.query_params.update({name: st.session_state[key]}),
    )


def _options(space: Workspace) -> tuple[Signal | None, Paper]:
    recording, signal = space.recording, space.recording.signal
    with st.popover("Options", icon=":material/tune:"):
        left, right = st.columns(2)
        with left:
            speed = st.segmented_control(
                "Speed (mm/s)",
                [12.5, 25, 50],
                default=25,
                required=True,
                key="speed",
                format_func="{:g}".format,
                persist_state="session",
            )
            gain = st.segmented_control(
                "Gain (mm/mV)",
                [5, 10, 20],
                default=10,
                required=True,
                key="gain",
                persist_state="session",
            )
            trace = st.segmented_control(
                "Trace",
                ["Filtered", "Raw"],
                default="Filtered",
                required=True,
                key="trace",
                persist_state="session",
            )
            st.segmented_control(
                "Save figures as",
                ["SVG", "PNG"],
                default="SVG",
                required=True,
                key="image_format",
                persist_state="session",
                help="Point at a figure and press its camera.",
            )
        with right:
            if signal and len(recording.channels) > 1:
                lead = st.selectbox(
                    "Lead shown",
                    recording.channels,
                    recording.channels.index(signal.name),
                    help="The analysis stays that of its own lead.",
                )
                signal = signal if lead == signal.name else space.source.recording(lead).signal
            url_choice("AF detector", "detector", DETECTORS, space.model.detector)
            url_choice("Beat detector", "beats", BEAT_DETECTORS, space.beat_detector)
    return signal, Paper(speed, gain, trace == "Filtered")


def _move_buttons(space: Workspace) -> None:
    recording, onsets_s = space.recording, space.analysis.episode_spans[:, 0]
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        at_end = space.end_s >= recording.duration_s - 0.05
        st.button(
            "Back",
            on_click=space.go_to,
            args=(space.start_s - space.width_s,),
            disabled=space.start_s <= 0,
            shortcut="Left",
        )
        st.button(
            "Forward", on_click=space.go_to, args=(space.end_s,), disabled=at_end, shortcut="Right"
        )
        if len(onsets_s):
            _jump_button(space, "Previous episode", onsets_s, False, "P")
            _jump_button(space, "Next episode", onsets_s, True, "N")
        if recording.reference and recording.reference.rhythms:
            differing = disagreements(space.analysis, recording.reference)
            _jump_button(space, "Next disagreement", np.asarray(differing[:, 0]), True, "D")
        _go_to_time(space)
        st.space("stretch")
        _judge_buttons(space)


def show_controls(space: Workspace) -> tuple[Signal | None, Paper]:
    """Returns the lead to draw and the paper to draw it on."""
    with st.container(horizontal=True, wrap=False, gap="xsmall"):
        follow_place(_move_buttons, space)
        return _options(space)
