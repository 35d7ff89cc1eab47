"""Tables that show words, sort by value, and may be clicked."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd
import streamlit as st

from afcore.base.wording import UNKNOWN

ROW_PX = 35
share = "{:.1%}".format
whole_share = "{:.0%}".format
bpm = "{:.0f} bpm".format


def show_grid(
    name: str,
    table: pd.DataFrame,
    words: Mapping[str, Callable[[Any], str]] | None = None,
    on_row: Callable[[int], object] | None = None,
    most_px: int = 320,
    **options: Any,
) -> None:
    """`words` turns the numbers of some columns into text; `on_row` gets a clicked row's place."""
    key = f"grid_{name}"

    def clicked() -> None:
        if on_row and (cells := st.session_state[key].selection.cells):
            on_row(min(cells[0][0], len(table) - 1))

    numbers = table.astype(dict.fromkeys(words or (), float))
    with st.container(key=f"table_{name}"):
        st.dataframe(
            numbers.style.format(dict(words), na_rep=UNKNOWN) if words else table,
            hide_index=True,
            key=key,
            on_select=clicked if on_row else "ignore",
            selection_mode="single-cell",
            height=min(most_px, ROW_PX * (len(table) + 1) + 3),
            row_height=ROW_PX,
            placeholder=UNKNOWN,
            **options,
        )
