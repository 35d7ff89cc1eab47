"""Choices that live in the page's address, so that a link keeps them."""

from collections.abc import Callable
from typing import NoReturn

import streamlit as st

from afcore.detectors import TITLES

MOVES = "moves"  # in the session state: how often a click has changed the address


def go_to(**changes: str | None) -> NoReturn:
    """End a callback: change the address and run the whole page. None removes a name.

    Streamlit adds a step for Back at every write to the address, so this writes once.
    """
    st.session_state[MOVES] = st.session_state.get(MOVES, 0) + 1
    query = st.query_params.to_dict() | changes
    st.query_params.from_dict({name: value for name, value in query.items() if value})
    st.rerun()


def from_url(name: str, options: tuple[str, ...], default: str | None = None) -> str:
    """The first option stands in for a `default` that is not given."""
    value = st.query_params.get(name, "")
    return value if value in options else default or options[0]


def url_choice(
    label: str,
    name: str,
    options: tuple[str, ...],
    current: str,
    go: Callable[..., NoReturn] = go_to,
) -> None:
    """A choice of detector that lives in the address, so that a link keeps it."""
    key = f"url_{name}"
    st.session_state[key] = current
    st.selectbox(
        label,
        options,
        format_func=lambda option: TITLES.get(option, option),
        key=key,
        on_change=lambda: go(**{name: st.session_state[key]}),
    )
