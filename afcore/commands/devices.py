"""`afcore monitor` and `afcore serve`."""

import signal
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from afcore.base.errors import AfcoreError
from afcore.base.wording import rate_text
from afcore.commands.terminal import (
    DEFAULT_DETECTOR,
    LOOPBACK,
    Alert,
    Detector,
    Host,
    Rate,
    complain,
    say,
)


def _ending_signals() -> list[int]:
    """A list that fills on Ctrl+C, SIGTERM or SIGHUP, which then no longer end the process."""
    received: list[int] = []
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and (name != "SIGHUP" or signal.getsignal(number) != signal.SIG_IGN):  # nohup
            signal.signal(number, lambda number, frame: received.append(number))
    return received


def monitor(
    port: Annotated[
        str | None, typer.Argument(help="A serial port, such as COM3 or /dev/ttyACM0.")
    ] = None,
    baud: Annotated[int, typer.Option(min=300, help="9600 for the original sketch.")] = 115_200,
    replay: Annotated[
        Path | None, typer.Option(metavar="PATH", help="Play a recording at real speed instead.")
    ] = None,
    fs: Rate = None,
    record: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the stream to this new file as it comes."),
    ] = None,
    detector: Detector = DEFAULT_DETECTOR,
    alert: Alert = None,
) -> None:
    """Watch a logger live, with a verdict every 3 s on the last 30 s. Ctrl+C stops."""
    from afcore.devices import ports, streams
    from afcore.devices.alert import AlertBoard
    from afcore.devices.monitor import Monitor
    from afcore.io.reading import read

    if (port is None) == (replay is None):
        found = ", ".join(ports.serial_ports()) or "none"
        raise AfcoreError(f"Give either a serial port or --replay PATH. Ports found: {found}.")
    stream = streams.Replay(read(replay, fs)) if replay else streams.SerialStream(str(port), baud)
    board = AlertBoard(alert, on_fault=complain) if alert else None
    shown = None
    asked_to_end = _ending_signals()
    with Monitor(stream, detector, board, record) as watch:
        while not asked_to_end:
            running, status = watch.running, watch.status
            if (status.renewal, status.title) != shown:
                shown = (status.renewal, status.title)
                clock, rate = time.strftime("%H:%M:%S"), rate_text(status.heart_rate_bpm)
                words = f"{status.reason} {status.minor}".rstrip()
                say(f"{clock}  {status.title:<15}  {rate:>7}  {words}")
            if not running:
                break
            time.sleep(0.1)
    with suppress(OSError):  # after SIGHUP there may be no terminal
        say(watch.summary)
    if watch.fault:
        raise AfcoreError(watch.fault)


def serve(
    port: Annotated[int, typer.Option(min=1, max=65535)] = 5000,
    host: Host = LOOPBACK,
    detector: Detector = DEFAULT_DETECTOR,
    alert: Alert = None,
) -> None:
    """Answer POST /predict and GET /status over HTTP."""
    from afcore.devices import server
    from afcore.devices.alert import AlertBoard

    app = server.build_app(
        detector,
        AlertBoard(alert, on_fault=complain) if alert else None,
        local_only=host == LOOPBACK,
    )
    server.run(
        app, host, port, lambda: say(f"Listening on http://{host}:{port}/predict. Ctrl+C stops.")
    )
