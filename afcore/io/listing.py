"""Which files of a folder, an upload or an archive are recordings."""

import os
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from afcore.base import limits
from afcore.io.formats import SUFFIXES
from afcore.io.formats.wfdb_header import named_files

WFDB_PARTS = {".dat", ".mat", ".atr", ".qrs", ".ecg", ".qrsc", ".wqrs", ".gqrs"}


def recordings_among(names: list[str], contents: Mapping[str, bytes]) -> list[str]:
    """The names that are recordings, not parts of a WFDB record; `contents` has the headers."""
    paths = {name: PurePosixPath(name) for name in names}
    headers = {name for name in names if name.endswith(".hea")}
    parts = {paths[name].parent / own for name in headers for own in named_files(contents[name])}
    return [
        name
        for name, path in paths.items()
        if path.suffix.lower() in SUFFIXES
        and not path.name.startswith((".", "~$"))
        and path not in parts
        and not (path.suffix in WFDB_PARTS and str(path.with_suffix(".hea")) in headers)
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
            return stream.read(min(os.fstat(stream.fileno()).st_size, limits.MAX_HEADER_BYTES))
    except OSError:  # reading it as a recording will give the message
        return b""
