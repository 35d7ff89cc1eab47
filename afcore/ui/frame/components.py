"""Our own components: a script, and perhaps a style sheet, beside the module that shows it."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st


@cache
def _text(path: Path) -> str | None:
    return path.read_text("utf-8") if path.exists() else None


def mount(module_file: str, key: str, data: object, **callbacks: Any) -> None:
    """Streamlit keeps its components for one server, so each is registered at every run."""
    path = Path(module_file)
    script, style = (_text(path.with_suffix(suffix)) for suffix in (".js", ".css"))
    component = st.components.v2.component(f"afcore_{path.stem}", js=script, css=style)
    component(key=key, data=data, **callbacks)
