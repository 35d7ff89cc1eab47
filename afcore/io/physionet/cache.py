"""A download cache in which a record is whole or absent."""

import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

from filelock import FileLock

from afcore.base.errors import AfcoreError, NoEcgError
from afcore.base.files import file_digest
from afcore.io.folders import Folder
from afcore.io.formats.wfdb_header import named_files
from afcore.io.formats.wfdb_record import read_wfdb
from afcore.io.physionet.catalogue import address_of, describe
from afcore.io.physionet.names import (
    NoSuchRecordError,
    database_folder,
    is_inside,
    is_plain,
    refusal,
)
from afcore.io.physionet.records import LIST
from afcore.io.physionet.sums import Sums, fetch_sums, forget_sums, stored_sums
from afcore.io.physionet.transfer import fetch_file

Report = Callable[[str, float], object]  # a file's name, and the share of it that has arrived


@lru_cache(256)
def _sha256(path: Path, state: tuple[int, ...]) -> str:
    """Kept for as long as the file's `state` is, since a page asks at every redraw."""
    return file_digest(path)


def _is_sound(path: Path, sums: Sums) -> bool:
    """By its checksum; where the server lists none, it must at least be no web page."""
    if not path.is_file():
        return False
    if path.name in sums:
        facts = path.stat()
        return _sha256(path, (facts.st_size, facts.st_ctime_ns, facts.st_ino)) == sums[path.name]
    with path.open("rb") as file:
        start = file.read(200)
        return bool(start) and not re.match(rb"(?i)\W*<(!doctype|html|head|body|\?xml)", start)


def _files(database: str, header: Path, sums: Sums) -> dict[str, bool]:
    """A record's other files, and whether each must be there.

    Those of its segments are known once their headers lie beside it.
    """
    signals = named_files(header.read_bytes())
    if strange := [name for name in signals if not is_plain(name)]:
        raise refusal(strange[0])
    for segment in [header.with_name(name) for name in signals if name.endswith(".hea")]:
        signals += filter(is_plain, named_files(segment.read_bytes())) if segment.is_file() else ()
    annotations = [f"{header.stem}.{suffix}" for suffix in describe(database).annotators]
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
    header = database_folder(database) / f"{record}.hea"
    folder, sums = header.parent, stored_sums(database).get(record.rpartition("/")[0], {})
    if not (is_inside(record) and _is_sound(header, sums)):
        return False
    return all(
        _is_sound(folder / name, sums) or not (needed or (folder / name).exists())
        for name, needed in _files(database, header, sums).items()
    ) and (header.name in sums or _opens(folder, header.stem))


def _obtain(database: str, place: str, report: Report, path: Path) -> bool:
    """Put a sound copy of a file of the folder `place` at `path`, going on from what is there.

    False if the server has none.
    """
    sums = stored_sums(database).get(place, {})
    if path.name in sums and _is_sound(cached := path.parents[1] / path.name, sums):
        shutil.copyfile(cached, path)
        return True
    address = address_of(database, f"{place}/{path.name}".lstrip("/"))
    for _ in range(2):  # what an earlier try left may itself be wrong
        if not fetch_file(address, path, partial(report, path.name)):
            return False
        if _is_sound(path, sums):
            return True
        path.unlink()
    forget_sums(database)  # it may be the list that was damaged
    raise AfcoreError(
        f"{path.name} arrived damaged, or as a web page. Try again, and check for a proxy or a "
        "login page on this network."
    )


def _fetch_record(database: str, record: str, report: Report, arriving: Path) -> None:
    place, _, stem = record.rpartition("/")
    folder, header = arriving.parent, arriving / f"{stem}.hea"
    sums, obtain = stored_sums(database).get(place, {}), partial(_obtain, database, place, report)
    if not obtain(header):
        raise NoSuchRecordError(f"{database} has no record {record!r}. Choose one from its list.")
    obtained: dict[str, bool] = {}
    while more := [name for name in _files(database, header, sums) if name not in obtained]:
        obtained |= {name: obtain(arriving / name) for name in more}
    saved = [name for name, is_there in obtained.items() if is_there and name != header.name]
    files = _files(database, header, sums)
    absent = [name for name, needed in files.items() if needed and name not in saved]
    if absent or not saved or not (header.name in sums or _opens(arriving, stem)):
        shutil.rmtree(arriving)
        raise NoSuchRecordError(
            f"The server lacks {(absent or [f'whole files for {record}'])[0]}. Try again later, or"
            " choose another record."
        )
    for name in (header.name, *files):
        (folder / name).unlink(missing_ok=True)
    for name in (*saved, header.name):  # the header goes last: it is what makes a record visible
        (arriving / name).replace(folder / name)


def _fetch_table(database: str, table: str, report: Report, arriving: Path) -> None:
    place, _, name = table.rpartition("/")
    if _obtain(database, place, report, arriving / name):
        (arriving / name).replace(arriving.parent / name)


def _stage(target: Path, fetch: Callable[[Path], None]) -> None:
    """`fetch` gets a hidden folder beside `target`. It stays if it holds a part to go on from."""
    arriving = target.with_name(f".partial-{target.stem}")
    arriving.mkdir(parents=True, exist_ok=True)
    try:
        fetch(arriving)
    finally:
        with suppress(OSError):
            arriving.rmdir()


def _lacking_tables(database: str) -> list[str]:
    """Without those that the server's checksums do not name."""
    folder, sums = database_folder(database), stored_sums(database)
    parts = {table: table.rpartition("/") for table in describe(database).tables}
    served = [t for t, (place, _, name) in parts.items() if not sums or name in sums.get(place, ())]
    return [] if any((folder / table).exists() for table in parts) else served


def download(database: str, record: str, report: Report = lambda name, share: None) -> Path:
    """The record's header in the cache; its files are fetched if they are absent or damaged.

    The database's table of labels comes with its first record.
    """
    if not is_inside(record):
        raise refusal(record)
    folder = database_folder(database)
    header = folder / f"{record}.hea"
    if is_whole(database, record):
        return header
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.parent / f".{database}.lock"):
        fetch_sums(database)
        for table in _lacking_tables(database):
            _stage(folder / table, partial(_fetch_table, database, table, report))
        if not is_whole(database, record):  # another process may have been first
            _stage(header, partial(_fetch_record, database, record, report))
        (folder / LIST).touch()  # by which `evaluate` knows one database from a folder of several
    return header
