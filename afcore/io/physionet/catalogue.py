"""The PhysioNet databases that are on offer, and how any other one is named.

A database's key names it in addresses, talks and the cache: "mitdb", or "NAME@VERSION".
"""

import os
import re
from dataclasses import dataclass, replace

from afcore.base.errors import AfcoreError

DEFAULT_ADDRESS = "https://physionet.org/files"
_KEY = re.compile(r"([a-z0-9][a-z0-9_-]{0,63})[@/ ](\d{1,3}(?:\.\d{1,3}){0,2})", re.ASCII)
_SITE = re.compile(r"(https?://)?(www\.)?physionet\.org/(files|content)/", re.I)


@dataclass(frozen=True)
class Database:
    """`record_mb` is about the size of one record's download, and 0 where that is not known.

    `start` is the folder of its RECORDS file, and `tables` are its files of labels or patients.
    """

    title: str
    annotators: tuple[str, ...] = ("atr", "qrs", "ecg")
    holds: str = ""
    records: int = 0
    record_mb: float = 0
    version: str = "1.0.0"
    start: str = ""
    tables: tuple[str, ...] = ()
    has_folders: bool = False

    @property
    def description(self) -> str:
        if not self.records:
            return ""
        whole_mb = self.records * self.record_mb
        whole = f"{whole_mb / 1000:.1f} GB" if whole_mb > 1000 else f"{whole_mb:.0f} MB"
        each = f"About {self.record_mb:g} MB each"
        return f"{self.records:,} {self.holds}. {each}, and {whole} in all."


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
    "shdb-af": Database(
        "Saitama Holter AF",
        ("atr", "qrs"),
        "day-long records of mostly paroxysmal AF, 98 of them with rhythm labels",
        128,
        66,
        version="1.0.1",
        tables=("AdditionalData.csv",),
    ),
    "cpsc2021": Database(
        "CPSC 2021",
        ("atr",),
        "two-lead records with no, paroxysmal or lasting AF, with its onsets",
        1436,
        1,
        has_folders=True,
    ),
    "challenge-2017": Database(
        "CinC Challenge 2017",
        (),
        "hand-held strips, each labelled AF, normal, other or noisy",
        8528,
        0.02,
        start="training/",
        tables=("REFERENCE-v3.csv", "training/REFERENCE-v3.csv"),
        has_folders=True,
    ),
    "ptb-xl": Database(
        "PTB-XL",
        (),
        "records of 21,799 twelve-lead ECGs, each at 100 and at 500 Hz",
        43_598,
        0.07,
        version="1.0.3",
        tables=("ptbxl_database.csv",),
        has_folders=True,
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


def _mirror() -> str:
    return os.environ.get("AFCORE_PHYSIONET_URL", DEFAULT_ADDRESS).rstrip("/")


def key_of(named: str) -> str:
    """From a name on offer, a name and a version, or the address of a database's page or files."""
    text = named.strip().removeprefix(f"{_mirror()}/")
    text = text[site.end() :] if (site := _SITE.match(text)) else text
    if text.rstrip("/") in DATABASES:
        return text.rstrip("/")
    if (found := _KEY.match(text.lower())) and text[found.end() :][:1] in ("", "/", "#", "?"):
        name, version = found.groups()
        is_on_offer = name in DATABASES and DATABASES[name].version == version
        return name if is_on_offer else f"{name}@{version}"
    if "://" in text:
        raise AfcoreError(
            "That address is not of a database on PhysioNet. For a mirror, set"
            " AFCORE_PHYSIONET_URL."
        )
    raise AfcoreError(
        f"Unknown database {named[:80]!r}. Choose one of: {', '.join(DATABASES)}. Name any other"
        " with its version, such as incartdb/1.0.0, or by its address."
    )


def is_database(key: str) -> bool:
    return key in DATABASES or ("@" in key and _KEY.fullmatch(key) is not None)


def describe(key: str) -> Database:
    """Another version of a database on offer is taken to be laid out alike."""
    name, _, version = key.partition("@")
    if not version:
        return DATABASES[name]
    like = DATABASES.get(name, Database(name, has_folders=True))
    return replace(like, title=f"version {version}", version=version, records=0)


def address_of(key: str, path: str) -> str:
    return f"{_mirror()}/{key.partition('@')[0]}/{describe(key).version}/{path}"
