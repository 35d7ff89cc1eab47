"""List and download PhysioNet's records. Nothing is fetched before a click."""

from collections.abc import Callable

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.cohort.library_row import LibraryRow
from afcore.io import physionet
from afcore.ui.frame.address import go_to
from afcore.ui.frame.page import RECORDS, plain, show_error
from afcore.ui.records.library import show_library

FIRST_DATABASE, FIRST_RECORD = "mitdb", "202"  # half an hour, with the onset of AF


def _download(database: str, record: str) -> None:
    bar = st.progress(0.0, "Connecting to PhysioNet")
    try:
        physionet.download(
            database, record, lambda name, share: bar.progress(share, plain(f"Downloading {name}"))
        )
    finally:
        bar.empty()


def is_real_af_wanted() -> bool:
    """A button for the first real record."""
    is_here = physionet.is_cached(FIRST_DATABASE, FIRST_RECORD)
    return st.button(
        f"Open real AF: {FIRST_DATABASE} {FIRST_RECORD}{'' if is_here else ' (2 MB)'}",
        icon=":material/cardiology:" if is_here else ":material/cloud_download:",
        help=None if is_here else "It is fetched from PhysioNet, and then works offline.",
    )


def open_real_af() -> None:
    """If it cannot be fetched, the page says why and goes on."""
    try:
        _download(FIRST_DATABASE, FIRST_RECORD)
    except AfcoreError as error:
        show_error(error)
        return
    st.switch_page(RECORDS, query_params={"db": FIRST_DATABASE, "record": FIRST_RECORD})


def ask_for_database() -> None:
    """One that is not on offer. Once it is listed, it stands among the others."""
    with st.form("other_database", border=False):
        named = st.text_input(
            "An open WFDB database, by its name and version or by its address",
            placeholder="incartdb/1.0.0",
            max_chars=300,
        )
        is_asked = st.form_submit_button("List the records on PhysioNet", icon=":material/cloud:")
    if is_asked:
        with st.spinner("Asking PhysioNet"):
            physionet.fetch_records(key := physionet.key_of(named))
        go_to(db=key)


def offer_listing(database: str) -> None:
    st.markdown(physionet.describe(database).description)
    if st.button("List the records on PhysioNet", icon=":material/cloud:"):
        with st.spinner("Asking PhysioNet"):
            physionet.fetch_records(database)


def show_records(database: str, on_open: Callable[[str, list[str]], object]) -> None:
    if not (known := physionet.known_records(database)):
        words = "A record is downloaded when you ask, and then opens without a network."
        st.info(words, icon=":material/database:")
        return
    absent = sorted(set(known) - set(physionet.cached_records(database)))
    more = [
        LibraryRow(name, database, state="A folder" if name.endswith("/") else "Not downloaded")
        for name in absent
    ]
    show_library(
        f"library {database}", physionet.database_folder(database), on_open, database, more
    )


def offer_download(database: str, record: str) -> None:
    """Of a record, or of the list of a folder."""
    if record.endswith("/"):
        if st.button(f"List {plain(record)}", type="primary", icon=":material/cloud:"):
            physionet.fetch_records(database, record)
            go_to(record=None)
        return
    size_mb = physionet.describe(database).record_mb
    size = f" (about {size_mb:g} MB)" if size_mb else ""
    if st.button(f"Download {plain(record)}{size}", type="primary", icon=":material/download:"):
        _download(database, record)
        st.rerun()
