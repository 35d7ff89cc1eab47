"""Run a live verdict in the background: read, record, judge and alert."""

import logging
import queue
import threading
import time
from functools import cached_property
from pathlib import Path
from typing import Self

from afcore.analysis.findings import URGENT
from afcore.analysis.verdict import INCONCLUSIVE
from afcore.base.errors import AfcoreError
from afcore.detectors import load_detector
from afcore.devices.alert import AlertBoard
from afcore.devices.history import History
from afcore.devices.live import RENEWAL_S, LiveVerdict, Status
from afcore.devices.recorder import Recorder
from afcore.devices.streams import Stream

ENDED = "Ended"
REMINDER_S = 15  # puts right a board that restarted, and keeps its green light from expiring


def _repeat_s(board: AlertBoard, status: str) -> float:
    """How soon the board is told the same again. An urgent finding keeps it sounding."""
    return RENEWAL_S if board.fault or status == URGENT else REMINDER_S


class Monitor:
    """Reading has its own thread, so a slow analysis never delays a stamp or the recording.

    With `patience_s`, it stops once nobody has asked for its status for that long.
    """

    def __init__(
        self,
        stream: Stream,
        detector: str,
        board: AlertBoard | None = None,
        record: Path | None = None,
        redraw_s: float = RENEWAL_S,
        patience_s: float = float("inf"),
    ) -> None:
        load_detector(detector)
        self.stream, self._board, self._patience_s = stream, board, patience_s
        self._live = LiveVerdict(detector, redraw_s)
        self._recorder = Recorder(record) if record else None
        self._batches: queue.Queue[tuple[list[bytes], float] | None] = queue.Queue(maxsize=600)
        self._stopping, self._asked_s = threading.Event(), time.monotonic()
        self.record, self.fault, self.history = record, "", History(detector)
        self._began_s, self._why_ended = stream.clock_s(), "Stopped."
        self._threads = [
            threading.Thread(target=work, daemon=True) for work in (self._read, self._judge)
        ]
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.stop()

    @property
    def status(self) -> Status:
        self._asked_s = time.monotonic()
        return self._live.status

    @property
    def running(self) -> bool:
        return self._threads[1].is_alive()

    @cached_property
    def summary(self) -> str:
        """Once it has ended."""
        return self.history.summary()

    def stop(self) -> None:
        """Returns when the port is free, the recording is closed and the board is told."""
        self._stopping.set()
        for thread in self._threads:
            thread.join()
        if self._board:
            self._board.flush()

    def _read(self) -> None:
        try:
            while not self._stopping.is_set():
                if time.monotonic() - self._asked_s > self._patience_s:
                    self._why_ended = "Its page was closed."
                    break
                if (lines := self.stream.read()) is None:
                    self._why_ended = self.stream.trouble
                    break
                if self._recorder:
                    self._recorder.write(lines)
                self._batches.put((lines, self.stream.clock_s()))
        except (AfcoreError, OSError) as error:
            self.fault = (
                f"Monitoring stopped: {error}. What was recorded so far is safe; check the disk."
            )
        finally:
            self.stream.close()
            if self._recorder:
                self._recorder.close()
            self._batches.put(None)

    def _judge(self) -> None:
        told, told_s = "", 0.0
        while batch := self._batches.get():
            self.history.keep(batch[0])
            if self._stopping.is_set():
                continue
            try:
                self._live.feed(*batch, self.stream.trouble, behind=not self._batches.empty())
            except Exception:  # a dead thread would leave the last verdict standing
                logging.getLogger("afcore").exception("The live analysis failed")
                self._live.fall_silent("The analysis failed and is starting again.")
            self.history.note(self._live.status, batch[1] - self._began_s)
            status = self._live.status.level
            if self._board and (
                status != told or batch[1] - told_s > _repeat_s(self._board, status)
            ):
                self._board.show(status)
                told, told_s = status, batch[1]
        self._live.fall_silent(self.fault or self._why_ended, ENDED)
        if self._board:
            self._board.show(INCONCLUSIVE)
