"""Where recordings are kept, and how an address names one: a database and a record."""

import os
from dataclasses import replace
from pathlib import Path

import streamlit as st

from afcore.base.errors import AfcoreError, MissingRateError
from afcore.io import physionet, samples
from afcore.io.listing import find_recordings
from afcore.ui.kept.owner import KEPT, find_kept, kept_source
from afcore.ui.recordings.rates import ask_for_rate
from afcore.ui.recordings.sources import Source, file_source, sample_source

SAMPLES, LOCAL = "samples", "local"


def local_folder() -> Path | None:
    """Set by whoever starts the dashboard; a visitor can never name a folder."""
    folder = os.environ.get("AFCORE_DATA")
    return Path(folder) if folder else None


@st.cache_resource(ttl=60, max_entries=2, show_spinner=False)
def local_records(folder: Path) -> list[str]:
    return [
        path.relative_to(folder).as_posix().removesuffix(".hea") for path in find_recordings(folder)
    ]


def _local_name(folder: Path, record: str) -> str:
    """That of its file, which may hold other recordings too."""
    names = (record, record.rpartition("#")[0])
    if not set(names) & set(local_records(folder)):
        local_records.clear()  # it may be newer than the list
    if listed := [name for name in names if name in local_records(folder)]:
        return listed[0]
    raise AfcoreError(f"The local folder holds no record {record}. Choose one from the list.")


def _local_source(folder: Path, record: str, may_ask: bool) -> Source | None:
    name = _local_name(folder, record)
    source = file_source(folder / name, name)
    key = f"rate_{source.digest}"
    try:
        parts = replace(source, fs=st.session_state.get(key)).parts()
    except MissingRateError:
        if not may_ask:
            raise
        ask_for_rate(source, key)
        return None
    return next((part for part in parts if part.title == record), parts[0])


def find_source(database: str, record: str, may_ask: bool = True) -> Source | None:
    """None while the user is being asked for its rate."""
    if database == SAMPLES and record in samples.TITLES:
        return sample_source(record)
    if database.startswith(KEPT):
        return kept_source(record)
    if database == LOCAL and (folder := local_folder()):
        return _local_source(folder, record, may_ask)
    if physionet.is_database(database) and physionet.is_cached(database, record):
        return file_source(
            physionet.database_folder(database) / f"{record}.hea", f"{database}/{record}"
        )
    raise AfcoreError(f"{record} is not here. Download it, or start with its --data folder.")


def check_place(database: str, record: str) -> None:
    """Raises as `find_source` does for a record that is not there, but reads none."""
    if database.startswith(KEPT):
        find_kept(record)
    elif database == LOCAL and (folder := local_folder()):
        _local_name(folder, record)
    else:
        find_source(database, record)
