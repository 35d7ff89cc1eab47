"""Take uploaded files, show what was understood of them, and let the user put it right."""

import secrets
from dataclasses import replace
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from afcore.base.errors import AfcoreError, MissingRateError
from afcore.base.limits import MAX_FS
from afcore.base.wording import counted, duration_text
from afcore.io.formats.wfdb_header import named_files
from afcore.io.layout import Layout
from afcore.io.listing import WFDB_PARTS
from afcore.recording import Recording
from afcore.ui.frame.page import plain, show_error
from afcore.ui.recordings.rates import ask_for_rate
from afcore.ui.recordings.sources import Source, UploadedFile, own_memory
from afcore.ui.upload.by_hand import import_by_hand
from afcore.ui.upload.listing import choose_among, forget_place

RATE_SOURCES = {
    "given": "as you gave it",
    "header": "from the file's header",
    "time column": "fitted to the time column",
    "clock stamps": "fitted to the clock stamps",
    "assumed": "assumed for this format",
    "format": "fixed by the format",
}
UPLOADS = "uploads"  # as a database, in a talk
WELCOME = (
    "Drop in one or more recordings: from a logger, a watch, a strap, a lab or a hospital, or"
    " a WFDB record's .hea with its .dat and .atr. They stay in memory, and only you see them."
)


def _understood(recording: Recording) -> str:
    column = (
        f"column **{plain(recording.signal.name.removeprefix('column '))}**"
        if recording.signal
        else "**beat times only**"
    )
    return (
        f"Read as {column}, **{recording.fs:.6g} Hz** ({RATE_SOURCES[recording.fs_source]}),"
        f" {duration_text(recording.duration_s)}, {counted(recording.skipped_lines, 'line')}"
        " skipped."
    )


def _settings(row: DeltaGenerator, recording: Recording, digest: str) -> None:
    def keep(name: str) -> None:
        st.session_state[f"{name}_{digest}"] = st.session_state[f"{name}_input_{digest}"]

    with row:
        st.markdown(_understood(recording))
        with st.popover("Change rate or column", icon=":material/edit:", type="tertiary"):
            st.number_input(
                "Sampling rate (Hz)",
                0.01,
                MAX_FS,
                st.session_state.get(f"rate_{digest}"),
                format="%g",
                placeholder=f"{recording.fs:.6g}",
                key=f"rate_input_{digest}",
                on_change=keep,
                args=("rate",),
                help="Empty uses the file's own rate.",
            )
            if recording.signal:
                index = recording.channels.index(recording.signal.name)
                st.selectbox(
                    "ECG column",
                    recording.channels,
                    index,
                    key=f"column_input_{digest}",
                    on_change=keep,
                    args=("column",),
                )


def _contents_digest(source: Source) -> str:
    """Of the file alone. What the user sets for it is kept under this."""
    return replace(source, fs=None, layout=None, part=(1, 1)).digest


def _as_set(source: Source) -> Source:
    """With the layout, the rate and the column that the user chose for this file."""
    source = replace(source, layout=st.session_state.get(f"layout_{source.digest}"))
    return replace(
        source,
        fs=st.session_state.get(f"rate_{source.digest}"),
        channel=st.session_state.get(f"column_{source.digest}"),
    )


def _recording_names(files: dict[str, bytes]) -> list[str]:
    """Everything but the parts of a WFDB record; a file's content decides how it is read."""
    headers = [name for name in files if name.endswith(".hea")]
    parts = {name for header in headers for name in named_files(files[header])}
    parts |= {header.removesuffix(".hea") + ending for header in headers for ending in WFDB_PARTS}
    return sorted(name for name in files if name not in parts) or list(files)


def _by_name() -> dict[str, UploadedFile]:
    files: dict[str, UploadedFile] = {}
    for upload in (
        *st.session_state.get("uploads", ()),
        *st.session_state.get("earlier_uploads", ()),
    ):
        is_new = upload.name not in files  # two files may share a name
        files[upload.name if is_new else f"{upload.name} ({len(files) + 1})"] = upload
    return files


def _kept_files(row: DeltaGenerator) -> dict[str, UploadedFile]:
    """Streamlit empties its uploader when the page is left, so what it held is kept here."""
    earlier = st.session_state.setdefault("earlier_uploads", [])

    def changed() -> None:
        forget_place()
        st.session_state["uploads"] = []  # what the user took out is not kept

    with row:
        held = st.session_state.get("uploads", [])
        uploads = st.file_uploader(
            "ECG files", accept_multiple_files=True, label_visibility="collapsed", on_change=changed
        )
        st.session_state["uploads"] = [
            UploadedFile(f.file_id, f.name, f.getvalue()) for f in uploads
        ]
        if not uploads:
            earlier += held
        if earlier:
            st.button(f"Forget {counted(len(earlier), 'earlier file')}", on_click=earlier.clear)
    return _by_name()


def open_as_upload(name: str, data: bytes) -> None:
    """Go to the Upload page with this file open, as if the user had dropped it there."""
    file = UploadedFile(secrets.token_hex(8), name, data)
    st.session_state.setdefault("earlier_uploads", []).append(file)
    st.switch_page("pages/2_Upload.py")


def _count(source: Source) -> int:
    try:
        return len(source.parts())
    except AfcoreError:
        return 1


def _sources(uploads: dict[str, UploadedFile]) -> dict[str, Source]:
    """Each recording by its title. A file that cannot be read yet stands for itself."""
    found: dict[str, Source] = {}
    for name in _recording_names({name: upload.data for name, upload in uploads.items()}):
        source = _as_set(Source(name, name, uploads=uploads))
        count = own_memory("parts", 5000).get(
            (source.digest, source.channel), partial(_count, source)
        )
        found |= {part.title: part for part in source.parts(count)}
    return found


def uploaded_source(title: str) -> Source:
    """One of this session's uploads, for another page."""
    if title not in (sources := _sources(_by_name())):
        raise AfcoreError(f"{title} is not uploaded now. Upload it again.")
    return sources[title]


def _asked_for_rate(source: Source, digest: str) -> bool:
    """False if the file is refused for another cause as well."""
    try:
        ask_for_rate(source, f"rate_{digest}")
    except AfcoreError as error:
        show_error(error)
        return False
    return True


def _offer_import_by_hand(row: DeltaGenerator, source: Source, refused: bool) -> None:
    digest, data = _contents_digest(source), source.uploads[source.name].data

    def use(layout: Layout | None) -> None:
        forget_place()
        st.session_state[f"layout_{digest}"] = layout
        st.rerun()

    import_by_hand(source.name, data, digest, source.layout, refused, use, row)


def choose_upload() -> Source | None:
    """The upload that is open, once it can be read."""
    with st.container(key="chooser", gap="xsmall"):
        row = st.container(horizontal=True, vertical_alignment="center", key="files")
        if not (sources := _sources(_kept_files(row))):
            st.info(WELCOME, icon=":material/upload_file:")
            return None
        title = choose_among(sources)
        source, is_read, refused = sources[title], False, False
        digest = replace(source, fs=None).file_digest
        try:
            _settings(row, source.on_best_lead(), digest)
            is_read = True
        except MissingRateError:
            refused = not _asked_for_rate(source, digest)
        except AfcoreError as error:
            # Forget a setting that led here, so that the next try can succeed.
            for name in ("rate", "column"):
                st.session_state.pop(f"{name}_{digest}", None)
            show_error(error)
            refused = True
        _offer_import_by_hand(row, source, refused)
    return source if is_read else None
