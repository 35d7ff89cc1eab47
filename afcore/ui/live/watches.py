"""The server's watches. Each belongs to the browser that began it, also after a reload."""

import threading
import time
from dataclasses import dataclass, field

import streamlit as st

from afcore.devices.monitor import Monitor
from afcore.devices.streams import SerialStream
from afcore.ui.frame.visitor import known_visitor

MOST_ENDED = 8  # each may hold 64 MB of signal
_BY_OWNER: dict[str, "Watch"] = {}  # the oldest first
_LOCK = threading.Lock()


def _owner() -> str:
    if (visitor := known_visitor()) is None:
        st.stop()  # the page runs again when the browser has answered
    return visitor


@dataclass(frozen=True)
class Watch:
    """`owner` is a browser's secret, and `began` the time in ISO 8601."""

    monitor: Monitor
    subject: str
    owner: str = field(default_factory=_owner)
    began: str = field(default_factory=lambda: time.strftime("%Y-%m-%dT%H:%M:%S"))


def own_watch() -> Watch | None:
    """This browser's last one, which may have ended."""
    return _BY_OWNER.get(_owner())


def begin(watch: Watch) -> None:
    with _LOCK:
        earlier = _BY_OWNER.pop(watch.owner, None)
        ended = [owner for owner, other in _BY_OWNER.items() if not other.monitor.running]
        for owner in ended[:-MOST_ENDED]:
            del _BY_OWNER[owner]
        _BY_OWNER[watch.owner] = watch
    if earlier:  # as when two tabs start at once
        earlier.monitor.stop()


def is_port_watched(port: str) -> bool:
    with _LOCK:
        streams = [watch.monitor.stream for watch in _BY_OWNER.values() if watch.monitor.running]
    return any(isinstance(stream, SerialStream) and stream.name == port for stream in streams)
