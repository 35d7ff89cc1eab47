"""`afcore dashboard` and `afcore download`."""

import gc
import os
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer
from rich.progress import Progress

from afcore.base.errors import AfcoreError
from afcore.base.locations import ROOT
from afcore.commands.terminal import LOOPBACK, Alert, Host, complain, say


def _freeze_libraries() -> None:
    """Streamlit collects garbage after every click. Spare it the walk through these libraries."""
    for name in (
        "afcore.analysis.pipeline",
        "afcore.io.reading",
        "pandas",
        "plotly.graph_objects",
        "scipy.signal",
    ):
        import_module(name)
    gc.freeze()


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
    alert: Alert = None,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
) -> None:
    """Open the dashboard."""
    from streamlit.web import cli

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
    flags += [] if host == LOOPBACK else ["--server.allowedHosts=*"]
    _freeze_libraries()
    cli.main(["run", str(ROOT / "app.py"), *flags], prog_name="streamlit")


def download(
    database: Annotated[
        str, typer.Argument(help="afdb, ltafdb, nsrdb, mitdb, svdb, nstdb or nsr2db.")
    ],
    records: Annotated[
        list[str] | None,
        typer.Argument(metavar="[RECORD...]", help="All of them, when none is named."),
    ] = None,
) -> None:
    """Fetch PhysioNet records into the cache. Those already there are kept."""
    from afcore.io import physionet

    names, failed = records or physionet.fetch_records(database), False
    with Progress() as bar:
        current = bar.add_task("")
        for name in bar.track(names, description=database):
            try:
                physionet.download(
                    database,
                    name,
                    lambda file, share: bar.update(
                        current, description=file, completed=100 * share
                    ),
                )
            except physionet.NoSuchRecordError as error:
                complain(str(error))
                failed = True
    say(f"The records are in {physionet.database_folder(database)}")
    raise typer.Exit(2 if failed else 0)
