"""The Live page: a scrolling strip with a steady verdict, and then a summary."""

import secrets
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import streamlit as st

from afcore.base.wording import UNKNOWN, percent_text, rate_text, time_text
from afcore.devices.alert import AlertBoard
from afcore.devices.history import History
from afcore.devices.monitor import Monitor
from afcore.devices.streams import Replay
from afcore.ui import alerts
from afcore.ui.frame.page import plain
from afcore.ui.kept.keeping import offer_keeping
from afcore.ui.live.starting import REDRAW_S, offer_start
from afcore.ui.live.watches import Watch, begin, own_watch
from afcore.ui.panels import charts, parts
from afcore.ui.panels.panel import Panel, show_panel, show_parts
from afcore.ui.panels.parts import Part
from afcore.ui.recordings.sources import Source, UploadedFile
from afcore.ui.upload.choosing import open_as_upload
from afcore.ui.viewer.component import live_message, show_live_viewer

TREND_REDRAW_S = 2.0
SPEEDS = (1, 2, 4)
STRIP_S = 10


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
    is_running, status = monitor.running, monitor.status  # in this order, or the last one is lost
    if not is_running:
        ended = replace(status.banner, items=[status.reason, monitor.summary])
        yield from (parts.banner(ended, subject), parts.event("afcore:live", {"message": None}))
        return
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
    if monitor.running:
        yield parts.again(TREND_REDRAW_S)


def _show_monitor(watch: Watch) -> None:
    monitor, subject, owner = watch.monitor, watch.subject, watch.owner
    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Stop", icon=":material/stop:", on_click=monitor.stop)
        if isinstance(monitor.stream, Replay):
            _replay_controls(monitor.stream)
        if monitor.record:
            _offer_recording(monitor.record)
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


def _show_summary(watch: Watch) -> None:
    monitor = watch.monitor
    history, path = monitor.history, monitor.record
    st.markdown(f"**{plain(watch.subject)}.** {plain(monitor.summary)}")
    if monitor.fault:
        st.warning(plain(monitor.fault))
    from_disk = path is not None and path.is_file() and not history.is_whole

    def recorded() -> UploadedFile:
        data = path.read_bytes() if path and from_disk else history.lines()
        name = path.name if path else time.strftime("live-%H%M%S.txt")
        return UploadedFile(secrets.token_hex(8), name, data)

    with st.container(horizontal=True, vertical_alignment="center"):
        label = "Open for review" if history.is_whole or from_disk else "Review the last part"
        if st.button(label, icon=":material/rate_review:"):
            open_as_upload(recorded())
        began = "" if isinstance(monitor.stream, Replay) else watch.began
        offer_keeping(
            lambda: [_source_of(recorded())], began if history.is_whole or from_disk else ""
        )
        if path:
            _offer_recording(path)
    show_parts("watched", _history(history), subject=watch.subject)


def show_live() -> None:
    watch = own_watch()
    if watch and watch.monitor.running:
        _show_monitor(watch)
        return
    if watch:
        with st.container(border=True):
            _show_summary(watch)
    if started := offer_start():
        begin(started)
        st.rerun()
