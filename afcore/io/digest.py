"""What ties a review to its recording. Stored reviews depend on this: it must never change."""

import hashlib
import json
from collections.abc import Callable
from io import BufferedIOBase
from pathlib import Path

from afcore.io.formats.wfdb_header import named_files
from afcore.io.layout import Layout

Opener = Callable[[str], BufferedIOBase | None]  # by file name; None when there is no such file


def members(open_file: Opener, name: str, nested: bool = False) -> list[str]:
    """The names of the files that a recording may be read from."""
    stream = open_file(name) if name.endswith(".hea") else None
    if stream is None:
        return [name]
    with stream:
        listed = [file for file in named_files(stream.read()) if Path(file).name == file]
    if nested:
        return [name, *listed]
    beats = [f"{name[:-3]}{extension}" for extension in ("atr", "qrs", "ecg")]
    return [name, *(part for file in listed for part in members(open_file, file, True)), *beats]


def recording_digest(
    open_file: Opener, name: str, given_fs: float | None = None, layout: Layout | None = None
) -> str:
    """SHA-256 over a recording's files, and over any rate or layout that the user gave."""
    digest = hashlib.sha256(f"{given_fs:.6g}".encode() if given_fs else b"")
    if layout:
        digest.update(json.dumps(layout.choices(), sort_keys=True).encode())
    for member in members(open_file, name):
        if stream := open_file(member):
            with stream:
                digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def path_digest(path: Path, given_fs: float | None = None, layout: Layout | None = None) -> str:
    def open_file(name: str) -> BufferedIOBase | None:
        return (path.parent / name).open("rb") if (path.parent / name).is_file() else None

    return recording_digest(open_file, path.name, given_fs, layout)


def part_digest(digest: str, number: int, count: int) -> str:
    """For one of the `count` recordings in a file, from 1; the file's own if it has only one."""
    return hashlib.sha256(f"{digest}#{number}".encode()).hexdigest() if count > 1 else digest
