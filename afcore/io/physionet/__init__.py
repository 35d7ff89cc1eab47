"""PhysioNet's open databases, and a cache of their records."""

from afcore.io.physionet.cache import (
    NoSuchRecordError,
    cached_records,
    database_folder,
    download,
    fetch_records,
    is_whole,
    known_records,
)
from afcore.io.physionet.catalogue import DATABASES

__all__ = [
    "DATABASES",
    "NoSuchRecordError",
    "cached_records",
    "database_folder",
    "download",
    "fetch_records",
    "is_whole",
    "known_records",
]
