"""The Live page: a serial port or a replay, with a scrolling strip and a steady verdict."""

import secrets
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import streamlit as st

from afcore.base.locations import data_folder
from afcore.base.wording import UNKNOWN, parse_clock, percent_text, rate_text, time_text
from afcore.detectors import DEFAULT_DETECTOR, DETECTORS
from afcore.devices.alert import AlertBoard
from afcore.devices.history import History
from afcore.devices.monitor import Monitor
from afcore.devices.streams import Replay, SerialStream, serial_ports
from afcore.io import physionet, samples
from afcore.ui import alerts
from afcore.ui.frame.address import from_url, url_choice
from afcore.ui.frame.page import plain
from afcore.ui.frame.visitor import known_visitor
from afcore.ui.kept.keeping import offer_keeping
from afcore.ui.panels import charts, parts
from afcore.ui.panels.panel import Panel, show_panel, show_parts
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source, UploadedFile
from afcore.ui.records import places
from afcore.ui.records.choosing import chosen_place
from afcore.ui.upload.choosing import choose_upload, open_as_upload
from afcore.ui.viewer.component import live_message, show_live_viewer

REDRAW_S, TREND_REDRAW_S = 0.4, 2.0
SPEEDS = (1, 2, 4)
PATIENCE_S = 180  # a hidden tab may poll only once a minute
STRIP_S = 10
REPLAY, UPLOAD, SERIAL = "Replay a record", "Replay an upload", "Serial port"


@st.cache_resource(show_spinner=False)
def _port_monitors() -> dict[str, Monitor]:
    """A port belongs to the machine, so its monitor outlives a reload of the page."""
    return {}


def _replayable() -> dict[tuple[str, str], str]:
    """The title of each database and record that is at hand, the samples first."""
    titles = {(places.SAMPLES, name): title for name, title in samples.TITLES.items()}
    if folder := places.local_folder():
        titles |= {(places.LOCAL, name): name for name in places.local_records(folder)}
    for database in physionet.DATABASES:
        whole = (n for n in physionet.cached_records(database) if physionet.is_whole(database, n))
        titles |= {(database, name): f"{database}/{name}" for name in whole}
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


def _start_replay(from_upload: bool, detector: str) -> Monitor | None:
    source = choose_upload() if from_upload else _choose_record()
    if source is None:
        return None
    with st.container(horizontal=True, vertical_alignment="bottom"):
        start_s = parse_clock(st.text_input("From", "0:00", width=110))
        is_pressed = st.button("Start", type="primary", icon=":material/play_arrow:")
        if start_s is None:
            st.caption("Give the time as 90 or 1:30.")
        if start_s is None or not is_pressed:
            return None
    st.session_state["live_subject"] = f"Replay of {source.title}"
    st.session_state["live_owner"] = known_visitor() if source.private else None
    return Monitor(
        Replay(source.recording(), start_s),
        detector,
        alerts.alert_board(),
        None,
        REDRAW_S,
        PATIENCE_S,
    )


def _start_serial(detector: str) -> Monitor | None:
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
        st.session_state["live_subject"] = port
        running = _port_monitors().get(port)
        if running and running.running:
            return running if st.button("Watch the running monitor", type="primary") else None
        if not st.button("Start", type="primary", icon=":material/play_arrow:"):
            return None
    path = (
        data_folder() / "recordings" / time.strftime("ecg-%Y%m%d-%H%M%S.txt") if recorded else None
    )
    board = alerts.alert_board()
    patience_s = float("inf") if recorded or board else PATIENCE_S
    _port_monitors()[port] = Monitor(
        SerialStream(port, baud), detector, board, path, REDRAW_S, patience_s
    )
    return _port_monitors()[port]


def _log(history: History) -> Part:
    entries = [f"{time_text(at_s):>9}  {text}" for at_s, text in reversed(list(history.log))]
    return parts.text("\n".join(entries), "log", "live_log")


def _trend(history: History) -> Part:
    rates = list(history.rates)
    first_s = rates[0][0] if rates else 0
    last_s = max(history.elapsed_s, first_s + 60)
    axis = charts.clock_ticks(first_s, last_s, 6, None) | {"range": [first_s, last_s]}
    title = "Heart rate (bpm, mean of 30 s)"
    chart = charts.titled(title, "", "", 140, xaxis=axis, yaxis_tickformat=".0f")
    known = [bpm for _, bpm in rates if bpm]
    chart.update_yaxes(range=[min([55, *known]) - 5, max([105, *known]) + 5])
    times_s, bpms = [at_s for at_s, _ in rates], [bpm for _, bpm in rates]
    chart.add_scatter(x=times_s, y=bpms, mode="lines", line_color=charts.ACCENT, name="")
    return charts.part(chart, "heart-rate")


def _history(history: History) -> Part:
    return parts.columns(_trend(history), _log(history), shares=(3, 2))


def _replay_controls(replay: Replay) -> None:
    label, icon = ("Resume", "play_arrow") if replay.paused else ("Pause", "pause")
    st.button(
        label,
        icon=f":material/{icon}:",
        on_click=setattr,
        args=(replay, "paused", not replay.paused),
    )
    replay.speed = st.segmented_control(
        "Speed",
        SPEEDS,
        default=int(replay.speed),
        format_func="{}×".format,
        required=True,
        key="live_speed",
        label_visibility="collapsed",
    )


def _above_strip(monitor: Monitor, subject: str) -> Iterator[Part]:
    status = monitor.status
    analysis = status.analysis
    yield parts.banner(status.banner, subject)
    yield parts.figures(
        {
            "Elapsed": time_text(monitor.history.elapsed_s),
            "Heart rate": rate_text(status.heart_rate_bpm),
            "Leads": "✕ Off" if status.lead_off else "✓ On" if analysis else UNKNOWN,
            "Readable": percent_text(analysis.readable_fraction if analysis else None, 0),
            "Sampling rate": f"{analysis.recording.fs:.0f} Hz" if analysis else UNKNOWN,
        }
    )
    message = live_message(analysis, STRIP_S) if analysis else None
    yield parts.event("afcore:live", {"message": message})
    yield parts.again(REDRAW_S)


def _below_strip(monitor: Monitor, board: AlertBoard | None) -> Iterator[Part]:
    if monitor.status.analysis:
        yield parts.text("The verdict covers the last 30 s, and is renewed every 3 s.", "caption")
    yield from alerts.fault_parts(board)
    yield _history(monitor.history)
    yield parts.again(TREND_REDRAW_S)


def _show_monitor(monitor: Monitor) -> None:
    subject, owner = st.session_state["live_subject"], st.session_state.get("live_owner")
    show_panel("live_status", Panel(partial(_above_strip, monitor, subject), owner=owner))
    show_live_viewer()
    below = partial(_below_strip, monitor, alerts.alert_board())
    show_panel("live_history", Panel(below, owner=owner), subject)


def _offer_recording(path: Path) -> None:
    st.caption(f"Recording file: {plain(str(path))}", width="content")
    st.download_button(
        "Download it", path.read_bytes, path.name, on_click="ignore", icon=":material/download:"
    )


def _source_of(file: UploadedFile) -> Source:
    return Source(file.name, file.name, uploads={file.name: file})


def _show_summary(monitor: Monitor) -> None:
    history, path = monitor.history, monitor.record
    st.markdown(f"**{plain(st.session_state['live_subject_ended'])}.** {history.summary()}")
    from_disk = path is not None and path.is_file() and not history.is_whole

    def recorded() -> UploadedFile:
        data = path.read_bytes() if path and from_disk else history.lines()
        name = path.name if path else time.strftime("live-%H%M%S.txt")
        return UploadedFile(secrets.token_hex(8), name, data)

    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Open for review" if history.is_whole or from_disk else "Review the last part"
        if st.button(label, icon=":material/rate_review:"):
            open_as_upload(recorded())
        began = st.session_state["live_began"] if not isinstance(monitor.stream, Replay) else ""
        offer_keeping(
            lambda: [_source_of(recorded())], began if history.is_whole or from_disk else ""
        )
        if path:
            _offer_recording(path)
    show_parts("watched", _history(history))


def show_live() -> None:
    monitor: Monitor | None = st.session_state.get("monitor")
    if monitor:
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Stop", icon=":material/stop:"):
                st.session_state.pop("monitor").stop()
                st.session_state["last_watch"] = monitor
                st.session_state["live_subject_ended"] = st.session_state["live_subject"]
                st.rerun()
            if isinstance(monitor.stream, Replay):
                _replay_controls(monitor.stream)
            if monitor.record:
                _offer_recording(monitor.record)
        _show_monitor(monitor)
        return
    if ended := st.session_state.get("last_watch"):
        with st.container(border=True):
            _show_summary(ended)
    detector = from_url("detector", DETECTORS, DEFAULT_DETECTOR)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        kind = st.segmented_control(
            "Signal", [REPLAY, UPLOAD, SERIAL], default=REPLAY, required=True
        )
        with st.container(width=200):
            url_choice("AF detector", "detector", DETECTORS, detector)
    if monitor := (
        _start_serial(detector) if kind == SERIAL else _start_replay(kind == UPLOAD, detector)
    ):
        st.session_state["monitor"] = monitor
        st.session_state["live_began"] = time.strftime("%Y-%m-%dT%H:%M:%S")
        st.rerun()
