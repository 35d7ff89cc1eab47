"""Take uploaded files, show what was understood of them, and let the user put it right."""

from collections.abc import Callable
from dataclasses import replace

import pandas as pd
import streamlit as st

from afcore.analysis.pipeline import analyze
from afcore.base.errors import AfcoreError, MissingRateError
from afcore.base.limits import MAX_FS
from afcore.base.wording import counted, duration_text, rate_text
from afcore.io.reading import WFDB_PARTS, recordings_among
from afcore.recording import Recording
from afcore.ui.common.page import plain
from afcore.ui.common.rates import ask_for_rate
from afcore.ui.common.sources import Source, own_memory, upload_source

RATE_SOURCES = {
    "given": "as you gave it",
    "header": "from the file's header",
    "time column": "fitted to the time column",
    "clock stamps": "fitted to the clock stamps",
    "assumed": "assumed for this format",
    "format": "fixed by the format",
}
AtRate = Callable[[float | None], Source]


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


def _settings(recording: Recording, digest: str) -> None:
    def keep(name: str) -> None:
        st.session_state[f"{name}_{digest}"] = st.session_state[f"{name}_input_{digest}"]

    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(_understood(recording), width="content")
        with st.popover("Change rate or column", icon=":material/edit:"):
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


def _as_set(at_rate: AtRate) -> Source:
    """With the rate and column that the user chose for this file."""
    digest = at_rate(None).digest
    return replace(
        at_rate(st.session_state.get(f"rate_{digest}")),
        channel=st.session_state.get(f"column_{digest}"),
    )


def _summary_row(source: Source) -> dict[str, object]:
    try:
        analysis = analyze(source.open(source.channel))
    except MissingRateError:
        return {
            "Recording": source.title,
            "Verdict": "Needs a rate",
            "Reason": "Open it to give its sampling rate.",
        }
    except AfcoreError as error:
        return {"Recording": source.title, "Verdict": "Cannot be read", "Reason": str(error)}
    return {
        "Recording": source.title,
        "Verdict": analysis.headline[1],
        "AF burden": analysis.af_burden,
        "Heart rate": rate_text(analysis.heart_rate_bpm),
        "Length": duration_text(analysis.recording.duration_s),
        "Reason": analysis.reason,
    }


def _choose_among(sources: list[Source]) -> str:
    """List several uploads by AF burden; returns the name of the one whose row was clicked."""
    bar, memory, rows = st.empty(), own_memory("summaries", 5000), []
    for done, source in enumerate(sources):

        def run(source: Source = source, done: int = done) -> dict[str, object]:
            bar.progress(done / len(sources), f"Analysing {done + 1} of {len(sources)}")
            return _summary_row(source)

        rows.append(memory.get((source.digest, source.title, source.channel), run))
    bar.empty()
    table = pd.DataFrame(
        rows, columns=["Recording", "Verdict", "AF burden", "Heart rate", "Length", "Reason"]
    )
    table = table.astype({"AF burden": float}).sort_values(
        "AF burden", ascending=False, kind="stable"
    )
    names = table["Recording"].tolist()

    def opened() -> None:
        if cells := st.session_state["uploads"].selection.cells:
            st.session_state["opened_upload"] = names[cells[0][0]]
            _forget_place()

    burden = st.column_config.ProgressColumn(
        format="percent", min_value=0, max_value=1, color="red"
    )
    with st.container(key="table_uploads"):
        st.dataframe(
            table,
            hide_index=True,
            key="uploads",
            on_select=opened,
            selection_mode="single-cell",
            placeholder="",
            column_config={"AF burden": burden},
            height=min(250, 35 * len(table) + 38),
            row_height=35,
        )
    return name if (name := st.session_state.get("opened_upload", "")) in names else names[0]


def _recording_names(files: dict[str, bytes]) -> list[str]:
    """Everything but the parts of a WFDB record; a file's content decides how it is read."""
    headers = {name: data for name, data in files.items() if name.endswith(".hea")}
    records = recordings_among(list(headers), headers)
    others = [
        name
        for name in files
        if name not in headers and not (headers and name[name.rfind(".") :] in WFDB_PARTS)
    ]
    return sorted(records + others) or list(files)


def _forget_place() -> None:
    st.query_params.pop("t", None)


def choose_upload() -> Source | None:
    with st.container(key="chooser", gap="xsmall"):
        uploads = st.file_uploader(
            "ECG files",
            accept_multiple_files=True,
            label_visibility="collapsed",
            on_change=_forget_place,
        )
        if not uploads:
            st.info(
                "Drop in one or more recordings: a CSV or text capture from a logger or a watch,"
                " JSON, EDF, or a WFDB record's .hea with its .dat and .atr. They stay in memory,"
                " and only you see them.",
                icon=":material/upload_file:",
            )
            return None
        files: dict[str, bytes] = {}
        for upload in uploads:  # two files may share a name
            files[
                upload.name if upload.name not in files else f"{upload.name} ({len(files) + 1})"
            ] = upload.getvalue()
        upload_id = tuple(upload.file_id for upload in uploads)

        def opener(name: str) -> AtRate:
            return lambda fs: upload_source(files, name, fs, upload_id)

        names = _recording_names(files)
        at_rate = opener(
            _choose_among([_as_set(opener(name)) for name in names]) if len(names) > 1 else names[0]
        )
        source, digest = _as_set(at_rate), at_rate(None).digest
        try:
            _settings(source.on_best_lead(), digest)
        except MissingRateError:
            ask_for_rate(at_rate, f"rate_{digest}")
            return None
        except AfcoreError:  # forget a setting that led here, so that the next try can succeed
            for name in ("rate", "column"):
                st.session_state.pop(f"{name}_{digest}", None)
            raise
    return source
