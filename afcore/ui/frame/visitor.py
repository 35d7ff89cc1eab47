"""A secret of this browser, which keeps its reviews of uploads apart from everyone else's."""

import re

import streamlit as st

from afcore.ui.frame.components import mount

COOKIE = "afcore_visitor"
_SECRET = re.compile("[0-9a-f]{32}")


def known_visitor() -> str | None:
    """None until `greet_visitor` has heard from the browser."""
    greeted = (st.session_state.get("greeting") or {}).get("secret")
    secrets = (st.context.cookies.get(COOKIE), st.session_state.get("visitor"), greeted)
    return next((s for s in secrets if isinstance(s, str) and _SECRET.fullmatch(s)), None)


def greet_visitor() -> None:
    """Ask the browser for its secret, unless its cookie has brought it."""
    if secret := known_visitor():
        st.session_state["visitor"] = secret
    else:
        mount(__file__, "greeting", COOKIE, on_secret_change=lambda: None)
