"""Bounds on input, far above real use, checked before any long work starts."""

import math

from afcore.base.errors import AfcoreError

MAX_FILE_BYTES = 1024**3
MAX_UPLOAD_BYTES = 500 * 1024**2
MAX_HEADER_BYTES = 2 * 1024**2
MAX_DURATION_S = 30 * 86_400
MAX_FS = 20_000.0
MAX_JSON_DEPTH = 32
MAX_COLUMNS = 256
MAX_UNPACKED_BYTES = 256 * 1024**2  # of all that is read from one archive or compressed file
MAX_MEMBERS = 20_000
MAX_RECORDINGS = 2000  # in one file
MAX_CELLS = 8_000_000  # of a spreadsheet
MAX_PAGES = 100
MAX_DRAWING_BYTES = 4_000_000  # of a PDF, unpacked; a watch takes 400,000 for 30 s
MAX_XML_DEPTH = 64
MAX_XML_ELEMENTS = 300_000


def check_size(size_bytes: int, limit_bytes: int = MAX_FILE_BYTES) -> None:
    """Refuse a file over the limit."""
    if size_bytes > limit_bytes:
        raise AfcoreError(
            f"The file is {size_bytes / 1024**2:,.0f} MB, over the limit of "
            f"{limit_bytes / 1024**2:,.0f} MB. Split it into shorter recordings."
        )


def check_rate(fs: float) -> None:
    """Refuse a rate, in Hz, that is not above 0 and within the limit."""
    # The tolerance lets a fitted 20 kHz pass.
    if not (math.isfinite(fs) and 0 < fs <= MAX_FS * 1.00001):
        raise AfcoreError(
            f"The sampling rate is {fs:g} Hz; it must be above 0 and within the limit of "
            f"{MAX_FS:,.0f} Hz. Give the true rate, or downsample the recording."
        )


def check_duration(duration_s: float) -> None:
    """Refuse a recording over the limit."""
    if not duration_s <= MAX_DURATION_S:
        raise AfcoreError(
            f"The recording would last {duration_s / 86_400:,.6g} days, over the limit of "
            f"{MAX_DURATION_S // 86_400} days. Check its length and sampling rate, or split it."
        )


def check_columns(count: int) -> None:
    """Refuse more columns or signals than the limit."""
    if count > MAX_COLUMNS:
        raise AfcoreError(
            f"The file has {count:,} columns or signals, over the limit of {MAX_COLUMNS}. Export"
            " only the time and the ECG."
        )


def check_unpacked(size_bytes: int) -> None:
    """Refuse an archive or a compressed file that unpacks to over the limit."""
    if size_bytes > MAX_UNPACKED_BYTES:
        raise AfcoreError(
            f"Unpacked, the file is over the limit of {MAX_UNPACKED_BYTES // 1024**2} MB. Unpack "
            "it yourself and open the recording, or export that as CSV or EDF."
        )


def check_count(count: int, limit: int, things: str) -> None:
    """Refuse more `things` (a plural noun) than `limit`."""
    if count > limit:
        raise AfcoreError(
            f"The file holds more {things} than the limit of {limit:,}. Export the ECG alone."
        )
