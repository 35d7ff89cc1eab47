"""One module a file format, and the registry that finds a file's format by its content.

A WFDB record is several files, so it goes by its header's name: see `wfdb_record`.
"""

from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from afcore.recording import Recording

# Asked in this order. Text comes last, and takes whatever is left.
FORMATS = (
    *("edf", "kardia", "ishne", "dicom", "pdf", "matlab", "numpy_arrays", "parquet"),
    *("spreadsheet", "archive", "hl7_aecg", "ge_muse", "fhir", "polar_hrm", "vitaldb"),
    *("refused", "text"),
)
# What folders, archives and Upload take for a recording. The content then tells the format.
SUFFIXES = {
    *(".csv", ".tsv", ".txt", ".log", ".lvm", ".json", ".jsonl", ".ndjson", ".rr", ".ibi", ".hrm"),
    *(".hea", ".edf", ".bdf", ".dcm", ".dicom", ".xml", ".ecg", ".scp", ".atc", ".pdf"),
    *(".xlsx", ".xlsm", ".xls", ".ods", ".mat", ".npy", ".npz", ".parquet", ".zip", ".gz", ".tgz"),
}
HEAD_BYTES = 4096


class Format(Protocol):
    """What a format's module provides. It loads its library in `read`, to keep start-up quick."""

    def recognises(self, head: bytes) -> bool:
        """Whether a file that begins with these HEAD_BYTES is of this format."""
        ...

    def read(self, file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
        """`fs` (Hz) overrides the file's rate, and `channel` keeps only the lead of that name."""
        ...


def head_of(file: Path | bytes) -> bytes:
    """The first HEAD_BYTES of a file on disk or in memory."""
    if isinstance(file, bytes):
        return file[:HEAD_BYTES]
    with file.open("rb") as stream:
        return stream.read(HEAD_BYTES)


def format_of(file: Path | bytes) -> Format:
    """The first format that recognises the file."""
    head = head_of(file)
    modules = (cast(Format, import_module(f"{__name__}.{name}")) for name in FORMATS)
    return next(module for module in modules if module.recognises(head))
