"""Which records a database has. A line of a RECORDS file that ends in a slash is a folder."""

import os
import re
from collections.abc import Iterator
from pathlib import Path

from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.io.physionet.catalogue import address_of, describe
from afcore.io.physionet.names import NoSuchRecordError, database_folder, is_inside, refusal
from afcore.io.physionet.sums import fetch_sums
from afcore.io.physionet.transfer import fetch_text

LIST = "RECORDS"
MOST_FOLDERS = 30  # that one listing opens; Icentia11k has 11,000, each with a list of its own


def cached_records(database: str) -> list[str]:
    """The records that have been downloaded, each by its path within the database."""
    top, found = database_folder(database), []
    for root, folders, names in os.walk(top):
        folders[:] = [name for name in folders if not name.startswith(".")]
        place = Path(root).relative_to(top).as_posix()
        found += [f"{place}/{name[:-4]}" for name in names if name.endswith(".hea")]
    return sorted(name.removeprefix("./") for name in found)


def is_cached(database: str, record: str) -> bool:
    return is_inside(record) and (database_folder(database) / f"{record}.hea").is_file()


def _entries(listing: bytes, folder: str = "") -> list[str]:
    # PTB-XL 1.0.3 lacks the line break between its records at 100 Hz and those at 500 Hz.
    words = re.sub(r"(?<=_lr)(?=records500/)", " ", listing.decode("ascii", "ignore")).split()
    paths = (folder + word.removeprefix("./").removesuffix(".hea") for word in words)
    return [path for path in paths if is_inside(path.removesuffix("/"))]


def _stored(database: str) -> list[str]:
    listing = database_folder(database) / LIST
    return _entries(listing.read_bytes()) if listing.exists() else []


def known_records(database: str) -> list[str]:
    """What earlier listings and downloads have shown, with the folders that are not yet listed."""
    return sorted({*_stored(database), *cached_records(database)})


def _listed(database: str, folder: str) -> list[str]:
    """Without a list, the headers that the checksums name."""
    for name in (LIST, f"{LIST}.txt"):  # the second is SHDB-AF's
        listing = fetch_text(address_of(database, folder + name))
        if listing is not None and b"<" not in listing:
            return _entries(listing, folder)
    files = (f"{place}/{name}" for place, own in fetch_sums(database).items() for name in own)
    headers = " ".join(file.lstrip("/") for file in files if file.endswith(".hea"))
    return [path for path in _entries(headers.encode()) if path.startswith(folder)]


def fetch_records(database: str, folder: str = "") -> list[str]:
    """Ask the server for the records of a database, or of one of its folders.

    Where there are more than MOST_FOLDERS, they stand in the list in place of their records.
    """
    if folder and not is_inside(folder.removesuffix("/")):
        raise refusal(folder)
    found, budget = _listed(database, folder or describe(database).start), MOST_FOLDERS
    while 0 < len(folders := [entry for entry in found if entry.endswith("/")]) <= budget:
        budget -= len(folders)
        found = [entry for entry in found if not entry.endswith("/")]
        found += [entry for inner in folders for entry in _listed(database, inner)]
    if not found and folder:
        raise NoSuchRecordError(f"The server lists no record in {folder}. Choose another folder.")
    if not found:
        raise AfcoreError(
            f"The server has no list of WFDB records for {database}. Check its name and its"
            " version, and any AFCORE_PHYSIONET_URL."
        )
    others = [entry for entry in _stored(database) if not entry.startswith(folder)]
    write_atomically(database_folder(database) / LIST, "\n".join([*others, *found]).encode())
    return found


def full_names(database: str, names: list[str]) -> Iterator[str]:
    """A record that lies in a folder may be named without it, such as A00001."""
    listed: list[str] = []
    if describe(database).has_folders and not all("/" in name for name in names):
        listed = _stored(database) or fetch_records(database)
    for name in names:
        meant = [path for path in listed if path.removesuffix("/").rpartition("/")[2] == name]
        yield meant[0] if len(meant) == 1 and name not in listed else name
