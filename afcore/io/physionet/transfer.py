"""Fetch files from PhysioNet, going on where a transfer broke off."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import requests

from afcore.base import limits
from afcore.base.errors import AfcoreError

TIMEOUTS_S = (3, 30)  # to connect, and between bytes
TRIES = 3
MAX_TEXT_BYTES = 32 * 1024**2
_SESSION = requests.Session()  # thousands of small files must not each need a new connection


class InterruptedTransferError(AfcoreError):
    """The server was reached, and then the connection broke."""


class TooLongError(AfcoreError):
    """A list is too long to hold."""


@contextmanager
def _open(address: str, start: int = 0) -> Iterator[requests.Response]:
    name, connected = address.rpartition("/")[2], False
    headers = {"Accept-Encoding": "identity"} | ({"Range": f"bytes={start}-"} if start else {})
    try:
        with _SESSION.get(address, headers=headers, stream=True, timeout=TIMEOUTS_S) as response:
            connected = True
            if response.status_code in (401, 403):
                raise AfcoreError(
                    f"PhysioNet refuses {name}, as it does where a login is needed. afcore fetches"
                    " only open databases: download this one yourself, and use --data."
                )
            if response.status_code not in (200, 206, 404, 416):
                raise AfcoreError(
                    f"PhysioNet answered {response.status_code} for {name}. Try again later."
                )
            yield response
    except requests.RequestException as error:
        if connected:
            raise InterruptedTransferError(
                f"The download of {name} was interrupted. Try again; it goes on where it stopped."
            ) from error
        raise AfcoreError(
            "PhysioNet cannot be reached. Check the network; the samples, local folders and "
            "records downloaded earlier work without it."
        ) from error


def fetch_text(address: str) -> bytes | None:
    """A short file; None when the server has none."""
    with _open(address) as response:
        if not response.ok:
            return None
        text, stated = bytearray(), int(response.headers.get("Content-Length") or 0)
        for block in response.iter_content(2**16):
            text += block
            if max(stated, len(text)) > MAX_TEXT_BYTES:
                name = address.rpartition("/")[2]
                raise TooLongError(f"{name} is over the limit of 32 MB. Name the records you want.")
        return bytes(text)


def _go_on(address: str, path: Path, report: Callable[[float], object]) -> bool:
    with _open(address, path.stat().st_size if path.exists() else 0) as response:
        if not response.ok:
            return response.status_code == 416  # nothing is left to fetch
        with path.open("ab" if response.status_code == 206 else "wb") as file:
            size = file.tell() + int(response.headers.get("Content-Length") or 0)
            for block in response.iter_content(2**13):
                file.write(block)
                limits.check_size(max(size, file.tell()))
                if file.tell() % 2**18 < len(block) or file.tell() == size:
                    report(min(1.0, file.tell() / size) if size else 0.0)
    return True


def fetch_file(address: str, path: Path, report: Callable[[float], object]) -> bool:
    """Complete the file at `path`, reporting the share that is there; False if there is none."""
    for _ in range(TRIES - 1):
        try:
            return _go_on(address, path, report)
        except InterruptedTransferError:
            continue
    return _go_on(address, path, report)
