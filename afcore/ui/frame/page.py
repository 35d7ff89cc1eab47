"""What every page shares: the frame and safe text."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import streamlit as st
from starlette.formparsers import MultiPartParser

from afcore.base.errors import AfcoreError
from afcore.base.limits import MAX_UPLOAD_BYTES
from afcore.base.wording import DISCLAIMER
from afcore.ui.frame.visitor import greet_visitor

ASSETS = Path(__file__).parent
HOME, RECORDS, UPLOAD = "home.py", "pages/1_Records.py", "pages/2_Upload.py"
LIVE, EVALUATION, TALK = "pages/3_Live.py", "pages/4_Evaluation.py", "pages/5_Talk.py"
PAGES = {
    HOME: ("Home", "home"),
    RECORDS: ("Records", "database"),
    UPLOAD: ("Upload", "upload_file"),
    LIVE: ("Live", "ecg"),
    EVALUATION: ("Evaluation", "fact_check"),
    TALK: ("Talk", "co_present"),
}
VISIT = "visit"  # in the session state: how often the page has changed
# The script is no component, since those load too late to hear the first keys.
_KEYS_SCRIPT = (ASSETS / "keys.js").read_text("utf-8")
_BRAND = f'<span class="brand">afcore</span><script type="module">{_KEYS_SCRIPT}</script>'
_MARKUP = re.compile(r"[\\`*_\[\]{<>$~|#&!@:]|(?<=www)\.")
# Streamlit makes symbols of "->" or ":smile:" even when they are escaped, unless they are split.
_WITHIN_SYMBOL = re.compile(r"(?<=[-<>~])(?=[-=>])|(?<=:)(?=[\w+/-]+:)")
_FOR_COMMANDS = re.compile(r" \(--[^()]* on the command line\)")
_EMPTY_SPAN = ":gray[]"

# The web server would otherwise pass every upload over 1 MB through a temporary file.
MultiPartParser.spool_max_size = MAX_UPLOAD_BYTES + 1


def plain(text: str) -> str:
    """Markdown that shows exactly `text`."""
    return _EMPTY_SPAN.join(_MARKUP.sub(r"\\\g<0>", part) for part in _WITHIN_SYMBOL.split(text))


def show_error(error: Exception) -> None:
    """Without the advice for the command line, or for going to the page that is open."""
    text = _FOR_COMMANDS.sub("", str(error))
    if st.session_state.get("page") == "Upload":
        text = text.replace(" on the Upload page", "")
    st.error(plain(text), icon=":material/error:")


def _navigation(title: str) -> None:
    """The link to each other page holds the address at which it was left."""
    with st.container(horizontal=True, wrap=False, vertical_alignment="center", key="navigation"):
        st.html(_BRAND, width="content", unsafe_allow_javascript=True)
        for path, (label, icon) in PAGES.items():
            query = None if label == title else st.session_state.get(f"address {label}")
            st.page_link(path, label=label, icon=f":material/{icon}:", query_params=query)
        with st.container(width="content"):
            greet_visitor()
        st.space("stretch")
        st.caption(DISCLAIMER, width="content")


def _note_visit(title: str) -> None:
    """An open recording keeps its own place, so the address is kept without it."""
    if st.session_state.get("page") != title:
        st.session_state["page"] = title
        st.session_state[VISIT] = st.session_state.get(VISIT, 0) + 1
    st.session_state[f"address {title}"] = {
        name: value
        for name, value in st.query_params.items()
        if name not in ("t", "present", "slide")
    }


@contextmanager
def faults_in_words() -> Iterator[None]:
    try:
        yield
    except AfcoreError as error:
        show_error(error)
    except Exception:
        logging.getLogger("afcore").exception("A page failed")
        st.error("afcore met a fault of its own. Reload the page; the terminal has the details.")


@contextmanager
def page(title: str) -> Iterator[None]:
    """Frame a page, and turn whatever goes wrong in it into a sentence."""
    # Our own icon: the browser would fetch a named one from the internet.
    st.set_page_config(f"{title} · afcore", str(ASSETS / "icon.svg"), layout="wide")
    st.html(ASSETS / "style.css")
    st.html(ASSETS / "streamlit.css")
    _note_visit(title)
    _navigation(title)
    with faults_in_words():
        yield
