"""Where live lines come from: a serial port, or a recording that is played."""

import re
import time
from datetime import datetime
from typing import Protocol

import numpy as np
import serial

from afcore.base.errors import AfcoreError
from afcore.base.wording import time_text
from afcore.devices.ports import Follower, why_closed
from afcore.ecg.leads import with_best_lead_first
from afcore.recording import Recording

POLL_S = 0.05
MAX_LINE_BYTES = 200
OWN_TIME = b"ms:"  # how the lines of afcore's logger begin
_OWN_TIME = re.compile(OWN_TIME + rb"(\d{1,12}(?:\.\d+)?)(?=,)")
SLACK_MS = 2000  # by which a clock that went on may seem behind


class Stream(Protocol):
    """A source of a logger's lines."""

    trouble: str  # why nothing arrives, if that is known

    def read(self) -> list[bytes] | None:
        """The lines that arrive within a moment, each with a time; None when it has ended."""
        ...

    def clock_s(self) -> float:
        """The time by the stream's own clock, which for a replay can stand still or run fast."""
        ...

    def close(self) -> None: ...


class _LoggerClock:
    """Keeps the times of our logger's lines going when its board restarts with the port."""

    def __init__(self) -> None:
        self._last: tuple[float, float] | None = None  # a line's ms as passed on, and its arrival
        self._offset_ms, self.was_interrupted = 0, False

    def carried_on(self, line: bytes, now_s: float) -> bytes:
        if not (timed := _OWN_TIME.match(line)):
            return line
        own_ms = float(timed[1])
        if self.was_interrupted and self._last:
            expected_ms = self._last[0] + 1000 * (now_s - self._last[1])
            if own_ms + self._offset_ms < max(self._last[0], expected_ms - SLACK_MS):
                self._offset_ms = round(expected_ms - own_ms)
        self._last, self.was_interrupted = (own_ms + self._offset_ms, now_s), False
        if not self._offset_ms:
            return line
        return b"ms:%.12g%s" % (self._last[0], line[timed.end() :])


class SerialStream:
    """Opens the port again by itself whenever it goes away."""

    def __init__(self, port: str, baud: int) -> None:
        self._place, self._baud, self._clock = Follower(port), baud, _LoggerClock()
        self._port: serial.Serial | None = None
        self._unfinished, self._joined = b"", False
        self.trouble = ""

    @property
    def name(self) -> str:
        """That of its port now."""
        return self._place.name

    def _open(self) -> serial.Serial:
        if not self._place.find():
            raise FileNotFoundError(self.name)
        port = serial.Serial(self.name, self._baud, timeout=POLL_S, exclusive=True)
        self._place.note_opened()
        self._unfinished, self._joined, self._clock.was_interrupted = b"", False, True
        return port

    def read(self) -> list[bytes]:
        try:
            self._port = self._port or self._open()
            data = self._port.read(4096)
        except (OSError, ValueError) as error:
            self.close()
            self.trouble = why_closed(self.name, error)
            time.sleep(0.3)
            return []
        self.trouble = (
            f"Nothing usable arrives on {self.name}; check the board, and that it runs at"
            f" {self._baud} baud."
        )
        *lines, rest = (self._unfinished + data).replace(b"\r", b"\n").split(b"\n")
        self._unfinished = rest[:MAX_LINE_BYTES]
        if lines and not self._joined:  # the port opened in the middle of the first line
            lines, self._joined = lines[1:], True
        # Other sketches' lines get their arrival time, just as CoolTerm would stamp them.
        stamp = f"{datetime.now():%H:%M:%S.%f}"[:-3].encode() + b"\t"
        now_s = self.clock_s()
        return [
            self._clock.carried_on(line, now_s) if line.startswith(OWN_TIME) else stamp + line
            for line in lines
            if 0 < len(line) < MAX_LINE_BYTES
        ]

    def clock_s(self) -> float:
        return time.monotonic()

    def close(self) -> None:
        if self._port is not None:
            self._port.close()
            self._port = None


class Replay:
    """A recording as a logger's lines, from `start_s` on. `speed` 1 is real time."""

    def __init__(self, recording: Recording, start_s: float = 0) -> None:
        recording = with_best_lead_first(recording)
        if recording.signal is None:
            raise AfcoreError(
                "This record has beat times and no waveform to replay. Choose another."
            )
        if start_s >= recording.duration_s:
            length = time_text(recording.duration_s)
            raise AfcoreError(f"This recording ends at {length}. Start at an earlier time.")
        self._signal, self._start_s = recording.signal, start_s
        self._next, self._played_s = int(start_s * recording.fs), 0.0
        self._read_s: float | None = None
        self.speed, self.paused = 1.0, False
        self.trouble = ""

    def read(self) -> list[bytes] | None:
        signal = self._signal
        if self._next >= signal.length:
            self.trouble = "The replay has ended."
            return None
        before_s = time.monotonic() if self._read_s is None else self._read_s
        time.sleep(2 * POLL_S)
        self._read_s = time.monotonic()
        if self.paused:
            return []
        self._played_s += self.speed * (self._read_s - before_s)
        first, self._next = self._next, int((self._start_s + self._played_s) * signal.fs)
        form = b"ms:%%.3f,%s:%%.7g,lead_off:%%d" % (b"ecg_mV" if signal.unit == "mV" else b"ecg")
        values = signal.read(first, self._next)
        times_ms = 1000 * (first + np.arange(len(values))) / signal.fs
        rows = np.column_stack([times_ms, np.nan_to_num(values), np.isnan(values)])
        return [form % tuple(row) for row in rows.tolist()]

    def clock_s(self) -> float:
        return self._played_s

    def close(self) -> None:
        pass
