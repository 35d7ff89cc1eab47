"""Where a database's files lie in the cache. No name from a server may lead out of its folder."""

import re
from pathlib import Path

from afcore.base.errors import AfcoreError
from afcore.base.files import is_reserved
from afcore.base.locations import cache_folder
from afcore.io.physionet.catalogue import DATABASES, is_database, key_of

MOST_DEPTH = 8
_PLAIN_NAME = re.compile(r"\w([\w.+-]{0,98}\w)?", re.ASCII)


class NoSuchRecordError(AfcoreError):
    """This record cannot be had; others may still download."""


def is_plain(name: str) -> bool:
    """Whether it is one file's name, on any system."""
    return bool(_PLAIN_NAME.fullmatch(name)) and not is_reserved(name.partition(".")[0])


def is_inside(path: str) -> bool:
    """Whether it is plain names, parted by slashes."""
    return path.count("/") < MOST_DEPTH and all(map(is_plain, path.split("/")))


def refusal(name: str) -> NoSuchRecordError:
    return NoSuchRecordError(f"{name[:80]!r} is not a record's file name. Choose a listed record.")


def database_folder(database: str) -> Path:
    """Where a database's records are cached."""
    return cache_folder() / "physionet" / key_of(database)


def known_databases() -> list[str]:
    """The keys of those on offer, and of any other that has been listed."""
    others = sorted(path.name for path in (cache_folder() / "physionet").glob("*@*"))
    return [*DATABASES, *filter(is_database, others)]
