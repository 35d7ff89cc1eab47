"""`read`: from a path or an upload to a Recording."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.io.folders import Folder
from afcore.io.formats import format_of
from afcore.io.formats.wfdb_header import named_files
from afcore.io.formats.wfdb_record import read_wfdb
from afcore.recording import Recording

RECORDING_SUFFIXES = {
    ".hea",
    ".edf",
    ".bdf",
    ".json",
    ".jsonl",
    ".ndjson",
    ".csv",
    ".tsv",
    ".txt",
    ".log",
}
WFDB_PARTS = {".dat", ".mat", ".atr", ".qrs", ".ecg", ".qrsc", ".wqrs", ".gqrs"}


def _checked(source: str, found: Recording) -> Recording:
    for lead in found.leads:
        limits.check_rate(lead.fs)
        limits.check_duration(lead.duration_s)
    limits.check_duration(found.duration_s)
    return replace(found, source=source)


def header_of(path: Path) -> Path | None:
    """The WFDB header that `path` names: itself, its record name, or one of its files."""
    if path.suffix == ".hea" or (path.suffix in WFDB_PARTS and path.with_suffix(".hea").is_file()):
        return path.with_suffix(".hea")
    named = Path(f"{path}.hea")
    return named if not path.is_file() and named.is_file() else None


def read(
    path: str | os.PathLike[str], fs: float | None = None, channel: str | None = None
) -> Recording:
    """Read a WFDB record, or an EDF, JSON or text file.

    `fs` (Hz) overrides the file's sampling rate, and `channel` names the lead or column.
    Raises AfcoreError, whose text names the cause and the remedy.
    """
    if fs is not None:
        limits.check_rate(fs)
    file = Path(path)
    try:
        if (header := header_of(file)) and header.is_file():
            found = read_wfdb(Folder(header.absolute().parent), header.stem, fs, channel)
        elif file.is_file():
            limits.check_size(file.stat().st_size)
            found = replace(format_of(file).read(file, fs, channel), files=(file.absolute(),))
        elif file.is_dir():
            raise AfcoreError("This is a folder, not a recording. Name a file in it.")
        else:
            raise AfcoreError(
                "There is no such file or WFDB record. Check the name and the folder."
            )
    except OSError as error:
        raise AfcoreError(
            f"The file cannot be opened ({error.strerror}). Check its name and permissions."
        ) from error
    return _checked(os.fspath(path), found)


def read_upload(
    files: Mapping[str, bytes], name: str, fs: float | None = None, channel: str | None = None
) -> Recording:
    """Read the file `name` from memory; a WFDB header finds its signals among `files`."""
    limits.check_size(len(files[name]), limits.MAX_UPLOAD_BYTES)
    if fs is not None:
        limits.check_rate(fs)
    if not name.endswith(".hea"):
        return _checked(name, format_of(files[name]).read(files[name], fs, channel))
    return _checked(name, read_wfdb(Folder(files), name.removesuffix(".hea"), fs, channel))


def recordings_among(names: list[str], headers: Mapping[str, bytes]) -> list[str]:
    """Which of one folder's files are recordings, not parts of a WFDB record."""
    segments = {name for header in headers.values() for name in named_files(header)}
    return [
        name
        for name in names
        if name not in segments
        and not name.startswith(".")
        and Path(name).suffix.lower() in RECORDING_SUFFIXES
    ]


def find_recordings(folder: Path) -> list[Path]:
    """Every recording in a folder and below it, in a stable order."""
    found = []
    for root, subfolders, names in os.walk(folder):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        headers = {name: _first_bytes(Path(root, name)) for name in names if name.endswith(".hea")}
        found += [Path(root, name) for name in recordings_among(sorted(names), headers)]
    return found


def _first_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(limits.MAX_HEADER_BYTES)
    except OSError:  # reading it as a recording will give the message
        return b""
