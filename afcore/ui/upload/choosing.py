"""Take uploaded files, show what was understood of them, and let the user put it right."""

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
from afcore.ui.kept.keeping import offer_keeping
from afcore.ui.recordings.rates import ask_for_rate
from afcore.ui.recordings.sources import Source, UploadedFile, own_memory
from afcore.ui.upload.by_hand import import_by_hand
from afcore.ui.upload.layouts import choose_layout, dropped_layouts, layout_for
from afcore.ui.upload.listing import choose_among, forget_place
from afcore.ui.workspace.opening import review_file_of

RATE_SOURCES = {
    "given": "as you gave it",
    "header": "from the file's header",
    "time column": "fitted to the time column",
    "clock stamps": "fitted to the clock stamps",
    "assumed": "assumed for this format",
    "format": "fixed by the format",
}
WELCOME = (
    "Drop in one or more recordings: from a logger, a watch, a strap, a lab or a hospital, or"
    " a WFDB record's .hea with its .dat and .atr. They stay in memory unless you keep them."
)


def _understood(recording: Recording, layout: Layout | None) -> str:
    column = (
        f"column **{plain(recording.signal.name.removeprefix('column '))}**"
        if recording.signal
        else "**beat times only**"
    )
    skipped = recording.skipped_lines - recording.header_lines
    return (
        f"Read {'by your layout ' if layout else ''}as {column}, **{recording.fs:.6g} Hz**"
        f" ({RATE_SOURCES[recording.fs_source]}), {duration_text(recording.duration_s)}"
        + (f", {counted(skipped, 'line')} skipped." if skipped > 0 else ".")
    )


def _settings(row: DeltaGenerator, source: Source, digest: str) -> None:
    recording = source.on_best_lead()

    def keep(name: str) -> None:
        st.session_state[f"{name}_{digest}"] = st.session_state[f"{name}_input_{digest}"]

    with row:
        st.markdown(_understood(recording, source.layout))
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


def _as_set(source: Source, dropped: dict[str, Layout]) -> Source:
    """With the layout, the rate and the column that the user chose for this file."""
    source = replace(source, layout=layout_for(source, dropped))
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


def open_as_upload(file: UploadedFile) -> None:
    """Go to the Upload page with this file open, as if the user had dropped it there."""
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
    dropped = dropped_layouts(uploads)
    files = {name: upload.data for name, upload in uploads.items() if name not in dropped}
    for name in _recording_names(files):
        source = _as_set(Source(name, name, uploads=uploads), dropped)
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
    digest, data = source.contents_digest, source.uploads[source.name].data

    def use(layout: Layout | None) -> None:
        forget_place()
        choose_layout(source, layout)
        st.rerun()

    import_by_hand(source.name, data, digest, source.layout, refused, use, row)


def _tell_of_hidden_review(source: Source) -> None:
    """A review belongs to one way of reading its file."""
    unaided = replace(source, fs=None, layout=None)
    if unaided.digest != source.digest and review_file_of(unaided).load_or_empty().edits:
        st.info("Your review of this file is hidden until it is read by our own guess again.")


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
            _settings(row, source, digest)
            _tell_of_hidden_review(source)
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
        with row:
            offer_keeping(lambda: list(sources.values()))
    return source if is_read else None
