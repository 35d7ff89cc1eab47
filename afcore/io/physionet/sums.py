"""A database's SHA256SUMS.txt. A version never changes, so it is fetched once."""

import re
from collections import defaultdict
from functools import lru_cache
from pathlib import Path

from afcore.base.files import write_atomically
from afcore.io.physionet.catalogue import address_of
from afcore.io.physionet.names import database_folder
from afcore.io.physionet.transfer import TooLongError, fetch_text

SUMS = "SHA256SUMS.txt"
Sums = dict[str, str]  # the digests of one folder's files, by name


@lru_cache(4)
def _parsed(path: Path, state: tuple[int, int]) -> dict[str, Sums]:
    """Kept for as long as the file's `state` is: PTB-XL's has 87,000 lines."""
    by_folder: dict[str, Sums] = defaultdict(dict)
    text = path.read_text("ascii", "ignore")
    for digest, file in re.findall(r"^([0-9a-f]{64}) +\*?(?:\./)?(\S+)", text, re.M):
        folder, _, name = file.rpartition("/")
        by_folder[folder][name] = digest
    return dict(by_folder)


def stored_sums(database: str) -> dict[str, Sums]:
    """By folder within the database; "" is its top."""
    try:
        facts = (path := database_folder(database) / SUMS).stat()
    except FileNotFoundError:
        return {}
    return _parsed(path, (facts.st_size, facts.st_mtime_ns))


def fetch_sums(database: str) -> dict[str, Sums]:
    """Empty if the server has none, or lists millions of files."""
    if not (path := database_folder(database) / SUMS).exists():
        try:
            listed = fetch_text(address_of(database, SUMS))
        except TooLongError:
            listed = b""
        if listed is not None and b"<" not in listed:
            write_atomically(path, listed)
    return stored_sums(database)


def forget_sums(database: str) -> None:
    (database_folder(database) / SUMS).unlink(missing_ok=True)
