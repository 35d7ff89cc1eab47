"""Choose a recording: a sample, a file in the local folder, or a PhysioNet record."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import streamlit as st

from afcore.base.errors import AfcoreError, MissingRateError
from afcore.io import physionet, samples
from afcore.io.reading import find_recordings
from afcore.ui.common.page import show_error
from afcore.ui.common.rates import ask_for_rate
from afcore.ui.common.sources import Source, file_source, sample_source

SAMPLES, LOCAL = "samples", "local"


def local_folder() -> Path | None:
    """Set by whoever starts the dashboard; a visitor can never name a folder."""
    folder = os.environ.get("AFCORE_DATA")
    return Path(folder) if folder else None


@st.cache_resource(ttl=60, max_entries=2, show_spinner="Listing the local folder")
def local_records(folder: Path) -> list[str]:
    return [
        path.relative_to(folder).as_posix().removesuffix(".hea") for path in find_recordings(folder)
    ]


def _choose(
    label: str,
    name: str,
    options: Sequence[str],
    default: str | None,
    title: Callable[[str], str] = str,
) -> str | None:
    """A choice kept in the address. Changing it forgets what depended on it."""
    key = f"choose_{name}"

    def changed() -> None:
        for dependent in ("t", "fs", "record"):
            st.query_params.pop(dependent, None)
        st.query_params[name] = st.session_state[key] or ""

    asked = st.query_params.get(name)
    st.session_state[key] = asked if asked in options else default
    return st.selectbox(
        label,
        options,
        key=key,
        format_func=title,
        on_change=changed,
        label_visibility="collapsed",
        placeholder=f"Choose a {label.lower()}",
        width=400,
    )


def choose_sample() -> Source:
    names = list(samples.TITLES)
    return sample_source(
        _choose("Sample", "record", names, names[0], samples.TITLES.__getitem__) or names[0]
    )


def _choose_local(folder: Path) -> Source | None:
    names = local_records(folder)
    if not names:
        raise AfcoreError(
            "The local folder holds no recordings. Start again with another --data folder."
        )
    name = _choose("Record", "record", names, None)
    return file_source(folder / name, name) if name else None


def _download(database: str, record: str) -> None:
    bar = st.progress(0.0, "Connecting")
    try:
        physionet.download(
            database, record, lambda name, share: bar.progress(share, f"Downloading {name}")
        )
    finally:
        bar.empty()
    st.rerun()


def _choose_physionet(database: str) -> Source | None:
    cached, known = physionet.cached_records(database), physionet.known_records(database)
    record = (
        _choose(
            "Record",
            "record",
            known,
            None,
            lambda name: f"{name} (downloaded)" if name in cached else name,
        )
        if known
        else None
    )
    if record in cached:
        return file_source(
            physionet.database_folder(database) / f"{record}.hea", f"{database}/{record}"
        )
    if record and st.button(f"Download {record}", type="primary", icon=":material/download:"):
        _download(database, record)
    if not record and st.button(
        "List the records on PhysioNet",
        type="secondary" if known else "primary",
        icon=":material/cloud:",
    ):
        physionet.fetch_records(database)
        st.rerun()
    return None


def choose_record() -> Source | None:
    folder = local_folder()
    titles = {LOCAL: "Local folder"} if folder else {}
    titles |= {SAMPLES: "Samples"}
    titles |= {
        name: f"{name}: {title} (PhysioNet)" for name, (title, _) in physionet.DATABASES.items()
    }
    with st.container(horizontal=True, vertical_alignment="center", key="chooser"):
        database = (
            _choose("Database", "db", list(titles), next(iter(titles)), titles.__getitem__)
            or SAMPLES
        )
        if database == SAMPLES:
            return choose_sample()
        try:
            source = (
                _choose_local(folder)
                if folder and database == LOCAL
                else _choose_physionet(database)
            )
        except AfcoreError as error:
            show_error(error)
            return None
    if source is None:
        st.info(
            "Choose a record. One from PhysioNet is downloaded when you ask, and then opens without"
            " a network.",
            icon=":material/database:",
        )
    return _with_rate(source, folder) if source and folder and database == LOCAL else source


def _with_rate(source: Source, folder: Path) -> Source | None:
    def at_rate(fs: float | None) -> Source:
        return file_source(folder / source.title, source.title, fs)

    fs = st.session_state.get(f"rate_{source.digest}")
    try:
        at_rate(fs).recording()
    except MissingRateError:
        ask_for_rate(at_rate, f"rate_{source.digest}")
        return None
    return at_rate(fs)
