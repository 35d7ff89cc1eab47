"""Our own components: a script, and perhaps a style sheet, beside the module that shows it."""

from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from afcore.export import viewer_code


@cache
def _style(path: Path) -> str | None:
    return path.read_text("utf-8") if path.exists() else None


def mount(module_file: str, key: str, data: object, **options: Any) -> None:
    """Streamlit keeps its components for one server, so each is registered at every run."""
    path = Path(module_file).resolve()
    script, style = (
        viewer_code.script(f"{path.stem}.js", path.parent),
        _style(path.with_suffix(".css")),
    )
    component = st.components.v2.component(f"afcore_{path.stem}", js=script, css=style)
    component(key=key, data=data, **options)
