"""PhysioNet's catalogue, and a download cache in which a record is whole or absent."""

import os
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import requests

from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.base.locations import cache_folder
from afcore.io.formats.wfdb_header import named_files

DEFAULT_ADDRESS = "https://physionet.org/files"
VERSION = "1.0.0"
TIMEOUTS_S = (3, 30)  # to connect, and between bytes


@dataclass(frozen=True)
class Database:
    """`record_mb` is about the size of one record's download."""

    title: str
    annotators: tuple[str, ...]
    holds: str
    records: int
    record_mb: float

    @property
    def description(self) -> str:
        whole_mb = self.records * self.record_mb
        whole = f"{whole_mb / 1000:.1f} GB" if whole_mb > 1000 else f"{whole_mb:.0f} MB"
        each = f"About {self.record_mb:g} MB each"
        return f"{self.records} {self.holds}. {each}, and {whole} in all."


DATABASES = {
    "afdb": Database(
        "MIT-BIH Atrial Fibrillation",
        ("atr", "qrs"),
        "ten-hour records of mostly paroxysmal AF, with rhythm labels",
        25,
        26,
    ),
    "ltafdb": Database(
        "Long Term AF",
        ("atr", "qrs"),
        "day-long records of paroxysmal or lasting AF, with reviewed beats",
        84,
        43,
    ),
    "nsrdb": Database(
        "MIT-BIH Normal Sinus Rhythm", ("atr",), "day-long records of healthy people", 18, 35
    ),
    "mitdb": Database(
        "MIT-BIH Arrhythmia",
        ("atr",),
        "half-hours of many arrhythmias, with reviewed beats and rhythms",
        48,
        2,
    ),
    "svdb": Database(
        "MIT-BIH Supraventricular Arrhythmia",
        ("atr",),
        "half-hours rich in early beats, with reviewed beats",
        78,
        0.7,
    ),
    "nstdb": Database(
        "MIT-BIH Noise Stress Test",
        ("atr",),
        "half-hours of noise, or of two people's ECG with noise added",
        15,
        2,
    ),
    "nsr2db": Database(
        "Normal Sinus Rhythm RR Intervals",
        ("ecg",),
        "days of healthy people's beat times, without a waveform",
        54,
        0.2,
    ),
}
_PLAIN_NAME = re.compile(r"\w[\w-]{0,63}(\.\w{1,8})?", re.ASCII)
Report = Callable[[str, float], object]  # a file's name, and the share of it that has arrived


class NoSuchRecordError(AfcoreError):
    """This record is absent; others may still download."""


def database_folder(database: str) -> Path:
    if database not in DATABASES:
        raise AfcoreError(f"Unknown database {database!r}. Choose one of: {', '.join(DATABASES)}.")
    return cache_folder() / "physionet" / database


def cached_records(database: str) -> list[str]:
    return sorted(header.stem for header in database_folder(database).glob("*.hea"))


def known_records(database: str) -> list[str]:
    """What an earlier listing or download has shown; needs no network."""
    listing = database_folder(database) / "RECORDS"
    listed = listing.read_text("ascii", "ignore").split() if listing.exists() else []
    return sorted({*filter(_PLAIN_NAME.fullmatch, listed), *cached_records(database)})


@contextmanager
def _open(database: str, name: str) -> Iterator[requests.Response | None]:
    """None when the server has no such file."""
    if not _PLAIN_NAME.fullmatch(name):
        raise AfcoreError(f"{name[:80]!r} is not a record's file name. Choose a listed record.")
    address = os.environ.get("AFCORE_PHYSIONET_URL", DEFAULT_ADDRESS).rstrip("/")
    connected = False
    try:
        with requests.get(
            f"{address}/{database}/{VERSION}/{name}", stream=True, timeout=TIMEOUTS_S
        ) as response:
            connected = True
            if response.status_code not in (200, 404):
                raise AfcoreError(
                    f"PhysioNet answered {response.status_code} for {name}. Try again later."
                )
            yield response if response.ok else None
    except requests.RequestException as error:
        if connected:
            raise AfcoreError(f"The download of {name} was interrupted. Try again.") from error
        raise AfcoreError(
            "PhysioNet cannot be reached. Check the network; the samples, local folders and "
            "records downloaded earlier work without it."
        ) from error


def fetch_records(database: str) -> list[str]:
    folder = database_folder(database)
    with _open(database, "RECORDS") as response:
        if response is None or b"<" in response.content:
            raise AfcoreError(
                f"The server has no record list for {database}. Check AFCORE_PHYSIONET_URL."
            )
        write_atomically(folder / "RECORDS", response.content)
    return known_records(database)


def _save(database: str, name: str, folder: Path, report: Report) -> bool:
    with _open(database, name) as response:
        if response is None:
            return False
        size = int(response.headers.get("Content-Length") or 0)
        with (folder / name).open("wb") as file:
            for block in response.iter_content(2**18):
                file.write(block)
                limits.check_size(max(size, file.tell()))
                report(name, min(1.0, file.tell() / size) if size else 0.0)
    return True


def download(database: str, record: str, report: Report = lambda name, share: None) -> Path:
    """The record's header in the cache, fetched with its files if it is not there yet."""
    folder, header = database_folder(database), f"{record}.hea"
    if record in cached_records(database):
        return folder / header
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".partial-", dir=folder) as scratch:
        partial = Path(scratch)
        if not _save(database, header, partial, report):
            raise NoSuchRecordError(
                f"{database} has no record {record!r}. Choose one from its list."
            )
        signals = named_files((partial / header).read_bytes())
        names = [
            *signals,
            *(f"{record}.{extension}" for extension in DATABASES[database].annotators),
        ]
        saved = [name for name in names if _save(database, name, partial, report)]
        if not saved:
            raise NoSuchRecordError(
                f"The server has neither signals nor annotations for {record}. Choose another"
                " record."
            )
        for name in (*saved, header):  # the header goes last: it is what makes a record visible
            (partial / name).replace(folder / name)
    return folder / header
