"""A download cache in which a record is whole or absent."""

import os
import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from afcore.base.errors import AfcoreError, NoEcgError
from afcore.base.files import file_digest, write_atomically
from afcore.base.locations import cache_folder
from afcore.io.folders import Folder
from afcore.io.formats.wfdb_header import named_files
from afcore.io.formats.wfdb_record import read_wfdb
from afcore.io.physionet.catalogue import DATABASES
from afcore.io.physionet.transfer import fetch_file, fetch_text

DEFAULT_ADDRESS = "https://physionet.org/files"
VERSION = "1.0.0"
SUMS = "SHA256SUMS.txt"


_PLAIN_NAME = re.compile(r"\w[\w-]{0,63}(\.\w{1,8})?", re.ASCII)
Report = Callable[[str, float], object]  # a file's name, and the share of it that has arrived


class NoSuchRecordError(AfcoreError):
    """This record is absent; others may still download."""


def database_folder(database: str) -> Path:
    """Where a database's records are cached."""
    if database not in DATABASES:
        raise AfcoreError(f"Unknown database {database!r}. Choose one of: {', '.join(DATABASES)}.")
    return cache_folder() / "physionet" / database


def cached_records(database: str) -> list[str]:
    """The names of the records that have been downloaded."""
    return sorted(header.stem for header in database_folder(database).glob("*.hea"))


def known_records(database: str) -> list[str]:
    """What an earlier listing or download has shown; needs no network."""
    listing = database_folder(database) / "RECORDS"
    listed = listing.read_text("ascii", "ignore").split() if listing.exists() else []
    return sorted({*filter(_PLAIN_NAME.fullmatch, listed), *cached_records(database)})


def _address(database: str, name: str) -> str:
    if not _PLAIN_NAME.fullmatch(name):
        raise AfcoreError(f"{name[:80]!r} is not a record's file name. Choose a listed record.")
    base = os.environ.get("AFCORE_PHYSIONET_URL", DEFAULT_ADDRESS).rstrip("/")
    return f"{base}/{database}/{VERSION}/{name}"


def fetch_records(database: str) -> list[str]:
    """Ask the server which records a database has."""
    folder, listing = database_folder(database), fetch_text(_address(database, "RECORDS"))
    if listing is None or b"<" in listing:
        raise AfcoreError(
            f"The server has no record list for {database}. Check AFCORE_PHYSIONET_URL."
        )
    write_atomically(folder / "RECORDS", listing)
    return known_records(database)


def _stored_sums(folder: Path) -> dict[str, str]:
    text = (folder / SUMS).read_text("ascii", "ignore") if (folder / SUMS).exists() else ""
    return {name: digest for digest, name in re.findall(r"^([0-9a-f]{64}) +\*?(\S+)", text, re.M)}


@lru_cache(256)
def _sha256(path: Path, state: tuple[int, ...]) -> str:
    """Kept for as long as the file's `state` is, since a page asks at every redraw."""
    return file_digest(path)


def _is_sound(path: Path, sums: dict[str, str]) -> bool:
    """By its checksum; where the server lists none, it must at least be no web page."""
    if not path.is_file():
        return False
    if path.name in sums:
        facts = path.stat()
        return _sha256(path, (facts.st_size, facts.st_ctime_ns, facts.st_ino)) == sums[path.name]
    with path.open("rb") as file:
        start = file.read(200)
        return bool(start) and not re.match(rb"(?i)\W*<(!doctype|html|head|body|\?xml)", start)


def _files(database: str, header: Path, sums: dict[str, str]) -> dict[str, bool]:
    """A record's other files, and whether each must be there."""
    annotations = [f"{header.stem}.{suffix}" for suffix in DATABASES[database].annotators]
    signals = named_files(header.read_bytes())
    return {name: name in sums for name in annotations} | {
        name: name in sums or header.name not in sums for name in signals
    }


def _opens(folder: Path, record: str) -> bool:
    try:
        recording = read_wfdb(Folder(folder), record, None, None)
    except AfcoreError as error:
        return isinstance(error, NoEcgError)  # whole, though of no use
    return not recording.warnings  # of files that are short, damaged or absent


def is_whole(database: str, record: str) -> bool:
    """Whether a record is in the cache, with every file as it should be. Needs no network."""
    folder = database_folder(database)
    header, sums = folder / f"{record}.hea", _stored_sums(folder)
    if not (_PLAIN_NAME.fullmatch(record) and _is_sound(header, sums)):
        return False
    return all(
        _is_sound(folder / name, sums) or not (needed or (folder / name).exists())
        for name, needed in _files(database, header, sums).items()
    ) and (header.name in sums or _opens(folder, record))


def _obtain(database: str, path: Path, sums: dict[str, str], report: Report) -> bool:
    """Put a sound file at `path`, going on from what is there; False if the server has none."""
    address = _address(database, path.name)
    if path.name in sums and _is_sound(cached := path.parents[1] / path.name, sums):
        shutil.copyfile(cached, path)
        return True
    for _ in range(2):  # what an earlier try left may itself be wrong
        if not fetch_file(address, path, lambda share: report(path.name, share)):
            return False
        if _is_sound(path, sums):
            return True
        path.unlink()
    raise AfcoreError(
        f"{path.name} arrived damaged, or as a web page. Try again, and check for a proxy or a "
        "login page on this network."
    )


def _fetch_record(database: str, record: str, partial: Path, report: Report) -> None:
    folder, header = partial.parent, partial / f"{record}.hea"
    if (listed := fetch_text(_address(database, SUMS))) and b"<" not in listed:
        write_atomically(folder / SUMS, listed)
    sums = _stored_sums(folder)
    if not _obtain(database, header, sums, report):
        raise NoSuchRecordError(f"{database} has no record {record!r}. Choose one from its list.")
    files = _files(database, header, sums)
    for name in files:
        _address(database, name)  # refuses a name that is a path
    saved = [name for name in files if _obtain(database, partial / name, sums, report)]
    absent = [name for name, needed in files.items() if needed and name not in saved]
    if absent or not saved or not (header.name in sums or _opens(partial, record)):
        shutil.rmtree(partial)
        raise NoSuchRecordError(
            f"The server lacks {(absent or [f'whole files for {record}'])[0]}. Try again later, or"
            " choose another record."
        )
    for name in (header.name, *files):
        (folder / name).unlink(missing_ok=True)
    for name in (*saved, header.name):  # the header goes last: it is what makes a record visible
        (partial / name).replace(folder / name)


def download(database: str, record: str, report: Report = lambda name, share: None) -> Path:
    """The record's header in the cache; its files are fetched if they are absent or damaged."""
    folder = database_folder(database)
    _address(database, f"{record}.hea")  # refuses a name that is a path
    if not is_whole(database, record):
        partial = folder / f".partial-{record}"
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder.parent / f".{database}.lock"):
            partial.mkdir(exist_ok=True)
            try:
                if not is_whole(database, record):  # another process may have been first
                    _fetch_record(database, record, partial, report)
            finally:
                with suppress(OSError):  # it stays if it holds something to go on from
                    partial.rmdir()
    return folder / f"{record}.hea"
