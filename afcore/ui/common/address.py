"""Choices that live in the page's address, so that a link keeps them."""

import streamlit as st


def from_url(name: str, options: tuple[str, ...], default: str | None = None) -> str:
    """The first option stands in for a `default` that is not given."""
    value = st.query_params.get(name, "")
    return value if value in options else default or options[0]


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
