"""Choose what to watch: a serial port, or a record or an upload to replay."""

import time

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.locations import data_folder
from afcore.base.wording import parse_clock
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.devices.monitor import Monitor
from afcore.devices.ports import serial_ports
from afcore.devices.streams import Replay, SerialStream
from afcore.io import physionet, samples
from afcore.ui import alerts
from afcore.ui.frame.address import from_url, url_choice
from afcore.ui.live.watches import Watch, is_port_watched
from afcore.ui.recordings.sources import Source
from afcore.ui.records import places
from afcore.ui.records.choosing import chosen_place
from afcore.ui.upload.choosing import choose_upload

REDRAW_S = 0.4
PATIENCE_S = 180  # a hidden tab may poll only once a minute
REPLAY, UPLOAD, SERIAL = "Replay a record", "Replay an upload", "Serial port"


def _replayable() -> dict[tuple[str, str], str]:
    """The title of each database and record that is at hand, the samples first."""
    titles = {(places.SAMPLES, name): title for name, title in samples.TITLES.items()}
    if folder := places.local_folder():
        titles |= {(places.LOCAL, name): name for name in places.local_records(folder)}
    for key in physionet.known_databases():
        titles |= {(key, name): f"{key}/{name}" for name in physionet.cached_records(key)}
    return titles


def _choose_record() -> Source | None:
    """The record in the address, or else the first sample."""

    def keep() -> None:
        database, record = st.session_state["live_record"]
        st.query_params.update(db=database, record=record)

    titles = _replayable()
    place = chosen_place() if st.query_params.get("record") else next(iter(titles))
    titles.setdefault(place, place[1])  # such as one of several recordings in a file
    st.session_state["live_record"] = place
    st.selectbox(
        "Record",
        list(titles),
        format_func=titles.__getitem__,
        key="live_record",
        on_change=keep,
        width=520,
    )
    return places.find_source(*place)


def _start_replay(from_upload: bool, detector: str) -> Watch | None:
    source = choose_upload() if from_upload else _choose_record()
    if source is None:
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start_s = parse_clock(typed := st.text_input("From", "0m00s", 20, width=110))
        is_pressed = st.button("Start", type="primary", icon=":material/play_arrow:")
    if start_s is None:
        raise AfcoreError(f"{typed!r} is not a time. Give it as 250, 4:10 or 4m10s.")
    if not is_pressed:
        return None
    replay, board = Replay(source.recording(), start_s), alerts.alert_board()
    monitor = Monitor(replay, detector, board, None, REDRAW_S, PATIENCE_S)
    return Watch(monitor, f"Replay of {source.title}")


def _start_serial(detector: str) -> Watch | None:
    if not (ports := serial_ports()):
        st.info(
            "No serial port was found. Plug the logger into the computer that runs afcore, then"
            " reload.",
            icon=":material/usb:",
        )
        return None
    st.warning(
        "Run the computer on battery, unplugged from the mains, while electrodes are on a person.",
        icon=":material/battery_alert:",
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        port = st.selectbox("Port", ports, width=260)
        baud = st.selectbox(
            "Baud rate",
            [115_200, 57_600, 38_400, 19_200, 9600],
            width=140,
            help="9600 for the original sketch.",
        )
        recorded = st.checkbox("Record to disk")
        is_taken = is_port_watched(port)
        is_pressed = st.button(
            "Start", type="primary", icon=":material/play_arrow:", disabled=is_taken
        )
    if is_taken:
        st.info("Another browser is watching this port. Only it can see or stop that recording.")
    if is_taken or not is_pressed:
        return None
    name, board = time.strftime("ecg-%Y%m%d-%H%M%S.txt"), alerts.alert_board()
    path = data_folder() / "recordings" / name if recorded else None
    patience_s = float("inf") if recorded or board else PATIENCE_S
    monitor = Monitor(SerialStream(port, baud), detector, board, path, REDRAW_S, patience_s)
    return Watch(monitor, port)


def offer_start() -> Watch | None:
    """The watch that has just been started, if any."""
    detector = from_url("detector", DETECTORS, DEFAULT_DETECTOR)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.segmented_control(
            "Signal", [REPLAY, UPLOAD, SERIAL], default=REPLAY, required=True
        )
        with st.container(width=200):
            url_choice("AF detector", "detector", DETECTORS, detector)
    return _start_serial(detector) if kind == SERIAL else _start_replay(kind == UPLOAD, detector)
