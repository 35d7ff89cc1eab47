"""`read`: from a path or an upload to a Recording with its best lead."""

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from afcore import limits
from afcore.ecg.leads import best_lead
from afcore.errors import AfcoreError
from afcore.io.contents import Contents
from afcore.io.folders import Folder, memory_folder
from afcore.io.headers import named_files
from afcore.recording import Recording, Signal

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


def _read_file(
    source: Path | bytes, head: bytes, fs: float | None, channel: str | None
) -> Contents:
    # Readers are imported when needed: each brings a library that takes long to load.
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and re.match(rb"\d\d\D\d\d\D", head[168:]):
        from afcore.io.edf import read_edf

        return read_edf(source, head, fs, channel)
    if all(name in head for name in (b"time_second", b"beat_type", b"rhythm_label")):
        from afcore.io.annotations import read_beat_table

        return read_beat_table(source)
    from afcore.io.tabular import read_tabular

    return read_tabular(source if isinstance(source, bytes) else source.read_bytes(), fs, channel)


def _read_record(folder: Folder, name: str, fs: float | None, channel: str | None) -> Contents:
    from afcore.io.wfdb_record import read_wfdb

    return read_wfdb(folder, name, fs, channel)


def _recording(source: str, found: Contents) -> Recording:
    for lead in found.leads:
        limits.check_rate(lead.fs)
        limits.check_duration(lead.duration_s)
    limits.check_duration(found.duration_s)
    signal = best_lead(found.leads) if found.leads else None
    return Recording(
        source=source,
        fs=float(signal.fs if signal else found.fs),
        fs_source=found.fs_source,
        duration_s=float(signal.duration_s if signal else found.duration_s),
        signal=signal,
        beat_times_s=found.beat_times_s,
        reference=found.reference,
        channels=found.channels,
        skipped_lines=found.skipped_lines,
        warnings=found.warnings,
    )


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
            found = _read_record(
                Folder(header.absolute().parent.as_posix()), header.stem, fs, channel
            )
        elif file.is_file():
            limits.check_size(file.stat().st_size)
            with file.open("rb") as stream:
                found = _read_file(file, stream.read(256), fs, channel)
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
    return _recording(os.fspath(path), found)


def read_upload(
    files: Mapping[str, bytes], name: str, fs: float | None = None, channel: str | None = None
) -> Recording:
    """Read the file `name` from memory; a WFDB header finds its signals among `files`."""
    limits.check_size(len(files[name]), limits.MAX_UPLOAD_BYTES)
    if fs is not None:
        limits.check_rate(fs)
    if not name.endswith(".hea"):
        return _recording(name, _read_file(files[name], files[name][:256], fs, channel))
    with memory_folder(files) as folder:
        recording = _recording(name, _read_record(folder, name.removesuffix(".hea"), fs, channel))
        if (signal := recording.signal) is None:
            return recording
        loaded = Signal.from_array(
            signal.read(0, signal.length), signal.fs, signal.name, signal.unit
        )
    return replace(recording, signal=loaded)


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
