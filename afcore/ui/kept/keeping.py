"""Keep uploads, with their reviews."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.base.wording import counted
from afcore.io.details import LONGEST_TEXT, details_of
from afcore.io.digest import members
from afcore.io.listing import WFDB_PARTS
from afcore.keeping.kept import Entry, Kept, KeptFile, checked
from afcore.ui.frame.page import plain
from afcore.ui.kept.owner import own_store
from afcore.ui.recordings.sources import Source
from afcore.ui.workspace.opening import review_file_of

FIRST_COLLECTION, LAST_USED = "My recordings", "last_collection"


def _contents(source: Source) -> dict[str, bytes]:
    names = members(source.open_upload, source.name)
    if source.name.endswith(".hea"):
        names += [str(PurePosixPath(source.name).with_suffix(end)) for end in sorted(WFDB_PARTS)]
    return {name: source.uploads[name].data for name in names if name in source.uploads}


def _entry(source: Source, collection: str, time: str) -> Entry:
    details = details_of(source.recording())
    return Entry(
        source.part[0], source.title, collection, replace(details, time=details.time or time)
    )


def keep_file(parts: Sequence[Source], collection: str, time: str = "") -> list[Kept]:
    """`parts` are recordings of one file. `time` (ISO 8601) stands in if the file gives none."""
    first, contents = parts[0], _contents(parts[0])
    file = KeptFile(
        first.kept_id,
        first.name,
        tuple(contents),
        sum(map(len, contents.values())),
        first.file_digest,
        first.part[1],
        tuple(_entry(part, checked("collection", collection), time) for part in parts),
        first.fs,
        first.channel,
        first.layout,
    )
    file = own_store().keep(file, contents)
    for part in parts:
        review_file_of(part)  # which moves the review to its kept recording
    return [Kept(file, e) for e in file.entries if e.part in {part.part[0] for part in parts}]


def _keep_all(sources: Sequence[Source], collection: str, time: str) -> None:
    files: dict[str, list[Source]] = {}
    for source in sources:
        files.setdefault(source.name, []).append(source)
    places: dict[str, set[object]] = {}
    for name, parts in files.items():
        try:
            for kept in keep_file(parts, collection, time):
                places.setdefault(kept.entry.collection, set()).add(kept.key)
        except AfcoreError as error:
            st.error(plain(f"{name} was not kept. {error}"), icon=":material/error:")
    for place, keys in places.items():
        st.success(plain(f"{counted(len(keys), 'recording')} kept in {place}, under Records."))
    st.session_state[LAST_USED] = " ".join(collection.split())


def last_collection() -> str:
    return st.session_state.get(LAST_USED) or FIRST_COLLECTION


def offer_keeping(sources: Callable[[], Sequence[Source]], time: str = "") -> None:
    """One button for all of them. A file that is kept already stays in its collection."""
    with st.popover("Keep", icon=":material/save:", type="tertiary"):
        st.session_state.setdefault("collection", last_collection())
        collection = st.text_input("Collection", max_chars=LONGEST_TEXT, key="collection")
        if st.button("Keep in this collection", type="primary"):
            _keep_all(sources(), collection, time)
