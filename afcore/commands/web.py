"""`afcore dashboard` and `afcore download`."""

import os
import re
from collections import deque
from pathlib import Path
from typing import Annotated

import typer
from rich.progress import Progress

from afcore.base.errors import AfcoreError
from afcore.base.locations import ROOT
from afcore.commands.terminal import LOOPBACK, Alert, Host, complain, say


def _allowed_hosts(host: str, names: list[str]) -> list[str]:
    """The names to which the page answers; none leaves those of .streamlit/config.toml."""
    if not names:
        return [] if host == LOOPBACK else ["*"]
    # People paste an address, with its scheme or its port.
    found = [re.fullmatch(r"(?:https?://)?([\w.*-]+)(?::\d+)?(?:/.*)?", name) for name in names]
    if None in found:
        raise AfcoreError("--allow-host takes a host's name, such as ecg.example.org.")
    return ["localhost", LOOPBACK, *(match[1] for match in found if match)]


def dashboard(
    data: Annotated[
        Path | None,
        typer.Option(metavar="DIR", envvar="AFCORE_DATA", help="A folder of recordings to offer."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65535, help="The default is the first free one from 8501."),
    ] = None,
    host: Host = LOOPBACK,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The name that a proxy serves it at; may be repeated."),
    ] = None,
    alert: Alert = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Open the dashboard."""
    from streamlit.web import cli
    from uvicorn.config import HTTP_PROTOCOLS

    from afcore.devices.alert import checked_address

    if data:
        if not data.is_dir():
            raise AfcoreError(f"{data} is not a folder. Give --data a folder of recordings.")
        os.environ["AFCORE_DATA"] = str(data.resolve())
    if alert:
        os.environ["AFCORE_ALERT_URL"] = checked_address(alert)
    # Streamlit finds the theme and the other settings beside app.py.
    flags = [f"--server.address={host}", "--browser.gatherUsageStats=false"]
    flags += [f"--server.port={port}"] if port else []
    flags += [] if browser else ["--server.headless=true"]
    flags += [f"--server.allowedHosts={name}" for name in _allowed_hosts(host, allow_host or [])]
    HTTP_PROTOCOLS["auto"] = "afcore.devices.patience:ImpatientProtocol"  # Streamlit names none
    cli.main(["run", str(ROOT / "app.py"), *flags], prog_name="streamlit")


def download(
    database: Annotated[
        str,
        typer.Argument(
            help="afdb, ltafdb, shdb-af, cpsc2021, challenge-2017, ptb-xl, nsrdb, mitdb, svdb,"
            " nstdb or nsr2db; or any other as NAME/VERSION, or by its address."
        ),
    ],
    records: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[RECORD...]",
            help="All of them, when none is named. A name that ends in / is a folder of records.",
        ),
    ] = None,
) -> None:
    """Fetch PhysioNet records into the cache. Those already there are kept."""
    from afcore.io import physionet

    key, done, failed = physionet.key_of(database), 0, False
    names = deque(physionet.full_names(key, records) if records else physionet.fetch_records(key))
    with Progress() as bar:
        whole, current = bar.add_task(key), bar.add_task("")

        def report(file: str, share: float) -> None:
            bar.update(current, description=file, completed=100 * share)

        while names:
            try:
                if (name := names.popleft()).endswith("/"):
                    names.extendleft(reversed(physionet.fetch_records(key, name)))
                else:
                    physionet.download(key, name, report)
            except physionet.NoSuchRecordError as error:
                complain(str(error))
                failed = True
            done += 1
            bar.update(whole, completed=done, total=done + len(names))
    say(f"The records are in {physionet.database_folder(key)}")
    raise typer.Exit(2 if failed else 0)
