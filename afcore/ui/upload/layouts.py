"""Which layout an uploaded file is read by."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.io.layout import MAX_BYTES, Layout
from afcore.io.reading import is_text
from afcore.ui.recordings.sources import Source, UploadedFile, own_memory

CHOSEN = "layouts"  # by the file's digest: its layout or None, and how the file looks unaided


def dropped_layouts(uploads: Mapping[str, UploadedFile]) -> dict[str, Layout]:
    """The saved layouts among the files, by name."""
    found = {}
    for name, upload in uploads.items():
        with suppress(AfcoreError):
            if len(upload.data) <= MAX_BYTES:
                found[name] = Layout.from_bytes(upload.data)
    return found


def _look(source: Source) -> object:
    """What the files of one device share when they are read unaided."""
    try:
        recording = source.recording()
    except AfcoreError as error:
        return str(error)
    return recording.channels, recording.fs_source, round(recording.fs)


def _fits(source: Source, layout: Layout) -> bool:
    try:
        return is_text(source.uploads[source.name].data) and bool(
            replace(source, layout=layout).parts()
        )
    except AfcoreError:
        return False


def choose_layout(source: Source, layout: Layout | None) -> None:
    """None is our own guess."""
    unaided = replace(source, fs=None, layout=None, channel=None, part=(1, 1))
    st.session_state.setdefault(CHOSEN, {})[source.contents_digest] = layout, _look(unaided)


def layout_for(source: Source, dropped: Mapping[str, Layout]) -> Layout | None:
    """The file's own; else a dropped one that fits, or that of a file that looks the same."""
    chosen = st.session_state.get(CHOSEN, {})
    if source.contents_digest in chosen:
        return chosen[source.contents_digest][0]

    def first_that_fits() -> Layout | None:
        alike = [layout for layout, look in chosen.values() if layout and look == _look(source)]
        return next((one for one in (*dropped.values(), *alike) if _fits(source, one)), None)

    key = (source.contents_digest, *dropped.values(), *chosen.values())
    return own_memory("fitting layouts", 5000).get(key, first_that_fits)
