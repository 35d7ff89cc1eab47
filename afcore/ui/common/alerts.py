"""The alert board in the dashboard. Its address comes only from whoever started the server."""

import os

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.devices.alert import AlertBoard


@st.cache_resource(show_spinner=False)
def _board_at(address: str) -> AlertBoard:
    return AlertBoard(address)


def alert_board() -> AlertBoard | None:
    address = os.environ.get("AFCORE_ALERT_URL")
    return _board_at(address) if address else None


def show_fault(board: AlertBoard | None) -> None:
    if board and board.fault:
        st.warning(board.fault, icon=":material/notifications_off:")


def announce(analysis: Analysis) -> None:
    """Tell the board once for each analysis, and the user if the board did not hear."""
    if (board := alert_board()) is None:
        return
    if st.session_state.get("announced") is not analysis:
        st.session_state["announced"] = analysis
        board.show(analysis.headline[0])
    st.fragment(run_every=1 if board.busy else None)(show_fault)(board)
