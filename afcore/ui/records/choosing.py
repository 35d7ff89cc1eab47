"""Choose a recording: a kept one, a sample, a file in the local folder, or a PhysioNet record."""

from collections.abc import Callable, Sequence
from html import escape

import streamlit as st

from afcore.base.wording import date_text
from afcore.evaluation import datasets
from afcore.io import physionet, samples
from afcore.presentation.names import LABEL_NAMES, reference_rhythms
from afcore.review.storage import stored_review
from afcore.ui.frame.address import go_to
from afcore.ui.kept.collection import show_collection
from afcore.ui.kept.owner import KEPT, find_kept, own_store
from afcore.ui.panels.panel import show_parts
from afcore.ui.recordings.sources import Source, sample_source
from afcore.ui.recordings.table import analysed_row, by_name, recordings_table
from afcore.ui.records import fetching
from afcore.ui.records.library import HEIGHT, show_library
from afcore.ui.records.places import LOCAL, SAMPLES, find_source, local_folder

MOST_NOTE_LETTERS = 1000
ANOTHER = "another"  # in the place of a database


def _go(name: str, value: str | None) -> None:
    """Changing a choice in the address forgets what depended on it."""
    go_to(**{"t": None, "record": None, name: value})


def _choose(label: str, name: str, titles: dict[str, str]) -> str:
    key, asked = f"choose_{name}", st.query_params.get(name, "")
    # A collection that has been emptied gives way to another one.
    alike = [title for title in titles if asked.startswith(KEPT) and title.startswith(KEPT)]
    chosen = st.session_state[key] = asked if asked in titles else next(iter(alike or titles))
    st.selectbox(
        label,
        titles,
        key=key,
        format_func=titles.__getitem__,
        on_change=lambda: _go(name, st.session_state[key]),
        label_visibility="collapsed",
        width=400,
    )
    return chosen


def choose_sample() -> Source:
    return sample_source(_choose("Sample", "record", samples.TITLES))


def _databases(collections: Sequence[str] = ()) -> dict[str, str]:
    titles = {LOCAL: "Local folder"} if local_folder() else {}
    titles |= {KEPT + name: f"{name} (kept)" for name in collections} | {SAMPLES: "Samples"}
    keys, asked = physionet.known_databases(), st.query_params.get("db", "")
    keys += [asked] if physionet.is_database(asked) else []  # as a link to another one has it
    titles |= {k: f"{k.partition('@')[0]}: {physionet.describe(k).title} (PhysioNet)" for k in keys}
    return titles | {ANOTHER: "Another database on PhysioNet…"}


def _show_samples(on_open: Callable[[str, list[str]], object]) -> None:
    sources = {name: sample_source(name) for name in samples.TITLES}
    rows = [
        analysed_row(source, name, stored_review(source.digest, source.digest))
        for name, source in sources.items()
    ]
    key = f"library {SAMPLES}"
    show_parts(key, recordings_table(key, rows, by_name(rows, on_open), height=HEIGHT, search=True))


def _show_list() -> None:
    store = own_store()
    listing = store.listing()
    with (tools := st.container(horizontal=True, vertical_alignment="center", key="chooser")):
        database = _choose("Database", "db", _databases(listing.collections))
        if physionet.is_database(database):
            fetching.offer_listing(database)

    def opened(record: str, order: list[str]) -> None:
        st.session_state[f"order {database}"] = order
        go_to(db=database, record=record, t=None)

    if database == SAMPLES:
        _show_samples(opened)
    elif database.startswith(KEPT):
        show_collection(store, listing, database.removeprefix(KEPT), opened, tools)
    elif database == LOCAL and (folder := local_folder()):
        show_library(f"library {LOCAL}", folder, opened)
    elif database == ANOTHER:
        fetching.ask_for_database()
    else:
        fetching.show_records(database, opened)


def _neighbours(record: str, order: Sequence[str]) -> None:
    """Within the list as it was filtered and sorted."""
    at = order.index(record)
    for label, icon, step in (
        ("Previous record", "chevron_left", -1),
        ("Next record", "chevron_right", 1),
    ):
        target = order[at + step] if 0 <= at + step < len(order) else None
        st.button(
            label,
            icon=f":material/{icon}:",
            type="tertiary",
            on_click=_go,
            args=("record", target),
            disabled=not target,
        )
    st.caption(f"{at + 1:,} of {len(order):,}", width="content")


def _about(database: str, record: str, source: Source) -> str:
    """The reference label, and the header's own notes."""
    recording, folder = source.recording(), local_folder() if database == LOCAL else None
    labels = reference_rhythms(recording)
    if folder := physionet.database_folder(database) if physionet.is_database(database) else folder:
        path = folder / record
        kind = source.remember(
            "label", lambda: datasets.strip_labels({path.parent}, folder).get(path)
        )
        labels += [LABEL_NAMES[kind]] if kind else []
    reference = [f"Reference: {', '.join(labels)}"] if labels else []
    return " · ".join([*reference, *recording.notes])[:MOST_NOTE_LETTERS]


def _about_kept(record: str) -> str:
    details = find_kept(record).entry.details
    said = {
        "Symptoms": details.symptoms,
        "The device said": details.device_result,
        "Label": LABEL_NAMES.get(details.label),
    }
    texts = [details.person, date_text(details.time), *(f"{k}: {v}" for k, v in said.items() if v)]
    return " · ".join(filter(None, texts))


def chosen_place() -> tuple[str, str]:
    """The database and the record in the address."""
    database = st.query_params.get("db", "")
    is_known = database in _databases() or database.startswith(KEPT)
    return database if is_known else next(iter(_databases())), st.query_params.get("record", "")


def choose_record() -> Source | None:
    """The library, or else the way back to it from the record that is open."""
    database, record = chosen_place()
    if not record:
        _show_list()
        return None
    row = st.container(horizontal=True, wrap=False, vertical_alignment="center", key="chooser")
    with row.container(
        horizontal=True, wrap=False, vertical_alignment="center", width="content", key="exits"
    ):
        st.button(
            "Library",
            icon=":material/arrow_back:",
            type="tertiary",
            on_click=_go,
            args=("db", database),
        )
        if record in (order := st.session_state.get(f"order {database}", ())):
            _neighbours(record, order)
    if physionet.is_database(database) and not physionet.is_whole(database, record):
        fetching.offer_download(database, record)
        return None
    if source := find_source(database, record):
        is_kept = database.startswith(KEPT)
        about = escape(_about_kept(record) if is_kept else _about(database, record, source))
        row.html(f'<div class="about" tabindex="0">{about}</div>')
    return source
