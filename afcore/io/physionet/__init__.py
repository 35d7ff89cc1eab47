"""PhysioNet's open databases, and a cache of their records."""

from afcore.io.physionet.cache import download, is_whole
from afcore.io.physionet.catalogue import describe, is_database, key_of
from afcore.io.physionet.names import NoSuchRecordError, database_folder, known_databases
from afcore.io.physionet.records import (
    cached_records,
    fetch_records,
    full_names,
    is_cached,
    known_records,
)

__all__ = [
    "NoSuchRecordError",
    "cached_records",
    "database_folder",
    "describe",
    "download",
    "fetch_records",
    "full_names",
    "is_cached",
    "is_database",
    "is_whole",
    "key_of",
    "known_databases",
    "known_records",
]
