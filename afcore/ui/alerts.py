"""The alert board in the dashboard. Its address comes only from whoever started the server."""

import os
from collections.abc import Iterator

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.devices.alert import AlertBoard
from afcore.ui.panels import parts
from afcore.ui.panels.panel import Panel, show_panel
from afcore.ui.panels.parts import Part


@st.cache_resource(show_spinner=False)
def _board_at(address: str) -> AlertBoard:
    return AlertBoard(address)


def alert_board() -> AlertBoard | None:
    address = os.environ.get("AFCORE_ALERT_URL")
    return _board_at(address) if address else None


def fault_parts(board: AlertBoard | None) -> Iterator[Part]:
    if board and board.fault:
        yield parts.text(board.fault, "warning")


def announce(analysis: Analysis) -> None:
    """Tell the board once for each analysis, and the user if the board did not hear."""
    if (board := alert_board()) is None:
        return
    if st.session_state.get("announced") is not analysis:
        st.session_state["announced"] = analysis
        board.show(analysis.status)

    def describe() -> Iterator[Part]:
        if board.busy:
            yield parts.again(1)
        yield from fault_parts(board)

    show_panel("board", Panel(describe))
