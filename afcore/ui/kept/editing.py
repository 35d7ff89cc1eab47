"""Change or delete several kept recordings at once."""

from collections.abc import Sequence
from typing import Any

import streamlit as st

from afcore.base.wording import counted
from afcore.io.details import LONGEST_TEXT
from afcore.keeping.kept import Kept, Key, checked
from afcore.keeping.store import Store
from afcore.presentation.names import LABEL_NAMES
from afcore.ui.frame.address import go_to
from afcore.ui.frame.page import faults_in_words
from afcore.ui.kept.owner import KEPT

CHOSEN, DOOMED = "chosen_recordings", "recordings_to_delete"
FIELDS = {
    "label": "Label",
    "person": "Person",
    "time": "Time",
    "symptoms": "Symptoms",
    "title": "Name",
    "collection": "Collection",
}


def _chosen() -> set[Key]:
    return st.session_state.setdefault(CHOSEN, set())


def choose(keys: Sequence[Key]) -> None:
    """Adds them to the choice, or takes them out if all are in it."""
    chosen = _chosen()
    st.session_state[CHOSEN] = chosen - set(keys) if chosen >= set(keys) else chosen | set(keys)
    st.session_state.pop(DOOMED, None)


def chosen_among(recordings: Sequence[Kept]) -> set[Key]:
    """Only what is in view can be changed."""
    return _chosen() & {kept.key for kept in recordings}


def _value(field: str) -> str:
    look: dict[str, Any] = {"label_visibility": "collapsed", "width": 260}
    if field == "label":
        names = LABEL_NAMES | {"": "no label"}
        return st.selectbox("New label", names, format_func=names.__getitem__, **look)
    hint = "2026-03-31 14:05" if field == "time" else ""
    return st.text_input(
        "New value", max_chars=LONGEST_TEXT, placeholder=hint, key=f"new {field}", **look
    )


def _apply(store: Store, keys: set[Key], field: str, text: str, is_whole: bool) -> None:
    text = checked(field, text)
    store.change(keys, lambda entry: entry.with_value(field, text))
    st.session_state[CHOSEN] = set()
    if field == "collection" and is_whole:  # so it was renamed
        go_to(db=KEPT + text)
    st.rerun()


def _confirm_deleting(store: Store, keys: set[Key]) -> None:
    st.warning(
        f"Delete {counted(len(keys), 'recording')}, with the signal and the review? This cannot be"
        " undone. A file of several recordings is removed with the last of them."
    )
    with st.container(horizontal=True):
        if st.button("Yes, delete", type="primary"):
            store.delete(st.session_state.pop(DOOMED))
            st.session_state[CHOSEN] = set()
            st.rerun()
        st.button("Cancel", on_click=st.session_state.pop, args=(DOOMED, None))


def show_editing(store: Store, recordings: Sequence[Kept]) -> None:
    """While it is shown, a click on a row chooses it."""
    keys, everything = chosen_among(recordings), [kept.key for kept in recordings]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button(
            "All or none",
            on_click=choose,
            args=(everything,),
            help="Also those that a filter hides.",
        )
        st.markdown(f"{len(keys):,} chosen" if keys else "Click rows to choose them.", width=170)
        field = st.selectbox(
            "What", FIELDS, format_func=FIELDS.__getitem__, label_visibility="collapsed", width=150
        )
        text = _value(field)
        applies = st.button("Apply", type="primary", disabled=not keys)
        if st.button("Delete", icon=":material/delete:", disabled=not keys):
            st.session_state[DOOMED] = keys
    with faults_in_words():
        if applies:
            _apply(store, keys, field, text, len(keys) == len(everything))
        if keys and st.session_state.get(DOOMED) == keys:
            _confirm_deleting(store, keys)
