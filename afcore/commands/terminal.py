"""Printing, and the options that several subcommands share."""

import re
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from afcore.base.errors import AfcoreError

DEFAULT_DETECTOR = "rhythm-unet"
Detector = Annotated[
    str,
    typer.Option(
        metavar="NAME",
        help="rhythm-unet, beat-unet, rr-cnn, minute-cnn, hrv-ann, dash or dash-dbn.",
    ),
]
Rate = Annotated[
    float | None, typer.Option("--fs", metavar="HZ", help="Sampling rate; overrides the file's.")
]
Host = Annotated[str, typer.Option(help="Address to listen on. 0.0.0.0 admits the whole network.")]
Alert = Annotated[
    str | None,
    typer.Option(
        metavar="URL", envvar="AFCORE_ALERT_URL", help="Address of the ESP32 alert board."
    ),
]
LOOPBACK = "127.0.0.1"


def _harmless(text: str) -> str:
    """A file's name must not be able to steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def say(text: str) -> None:
    """Print to standard output."""
    print(_harmless(text), flush=True)


def complain(text: str) -> None:
    """Print to standard error."""
    print(f"afcore: {_harmless(text)}", file=sys.stderr, flush=True)


def check_choice(what: str, value: str, options: Iterable[str]) -> None:
    """Refuse a value that is not among the options, and list them."""
    if value not in options:
        raise AfcoreError(f"Unknown {what} {value!r}. Choose one of: {', '.join(options)}.")


def print_table(rows: list[list[str]]) -> None:
    """The first row holds the titles."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    say("")
