"""Write files so that a crash leaves the old one or the new one, and never half of either."""

import hashlib
import os
import re
import uuid
from pathlib import Path
from unicodedata import category

_PART = re.compile(r"\.[0-9a-f]{32}(?:-(\d{1,9}))?\.part")  # earlier releases name no process
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)", re.I)


def write_atomically(path: Path, data: bytes) -> None:
    """A crash leaves the old file or the new one, never a part."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}-{os.getpid()}.part")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def remove_abandoned_parts(folder: Path) -> None:
    """Those that `write_atomically` had begun in a process that was then killed."""
    for path in folder.glob(".*.part"):
        from afcore.base.processes import is_alive  # seldom needed, and slow to load

        if (own := _PART.fullmatch(path.name)) and not (own[1] and is_alive(int(own[1]))):
            path.unlink(missing_ok=True)


def is_reserved(stem: str) -> bool:
    """Whether Windows takes a file of this name for a device."""
    return _RESERVED.fullmatch(stem) is not None


def safe_stem(source: str) -> str:
    """A recording's name without folder and extension, fit for a file name on any system."""
    name = re.split(r"[/\\]", source)[-1]
    # Many scripts write vowels as combining marks (category M), which \w leaves out.
    kept = (
        c if c in "_-" or category(c)[0] in "LMN" else " " for c in name.rpartition(".")[0] or name
    )
    stem = re.sub(" +", "_", "".join(kept)).strip("_-")[:56] or "recording"
    return f"{stem}_" if is_reserved(stem) else stem


def file_digest(path: Path) -> str:
    """A file's SHA-256, in hexadecimal."""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
