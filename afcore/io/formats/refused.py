"""Formats that afcore knows by sight and cannot read, each with its way out."""

from pathlib import Path

from afcore.base.errors import AfcoreError
from afcore.io.formats import head_of
from afcore.io.formats.safe_xml import has_tag
from afcore.recording import Recording

_EXPORT = "Export the ECG as HL7 aECG, DICOM, EDF or CSV"
_CONVERT = f"{_EXPORT}, or convert it to EDF with BioSig's save2gdf."
_SCP_FIRST_SECTION = (b"\6\0\0\0", b"\7\0\0\0")  # its place, counted from 0 or from 1
_MAGIC = {
    (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*"): (
        f"an image, which holds a picture of the ECG and not its samples. {_EXPORT}."
    ),
    (b"\x89HDF",): "an HDF5 file. Export the ECG as CSV or .npy.",
    (b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ", b"BZh9"): "an archive other than zip or gzip. Unpack it.",
    (b"RIFF",): "a sound or video file. Export the ECG as CSV or EDF.",
}


def _is_scp_ecg(head: bytes) -> bool:
    """By its marker; or, as some devices leave that out, by a first section that lists itself."""
    is_section_0 = head[8:10] == head[22:24] == bytes(2)
    lists_itself = head[10:14] == head[24:28] != bytes(4) and head[28:32] in _SCP_FIRST_SECTION
    return head[16:22] == b"SCPECG" or (is_section_0 and lists_itself)


def _what(head: bytes) -> str:
    if _is_scp_ecg(head):
        return f"an SCP-ECG file, which afcore cannot read. {_CONVERT}"
    if has_tag(head, b"restingecgdata"):
        return f"Philips Sierra XML, which afcore cannot read. {_EXPORT} from the Philips software."
    if has_tag(head, b"HealthData"):
        return "Apple Health's export.xml, which holds no ECG. Open the whole export.zip."
    if has_tag(head[:64], b"<?xml") or has_tag(head[:64].lower(), b"html"):
        return f"XML or a web page, of no ECG format that afcore knows. {_EXPORT}."
    return next((what for marks, what in _MAGIC.items() if head.startswith(marks)), "")


def recognises(head: bytes) -> bool:
    return bool(_what(head))


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    raise AfcoreError(f"This file is {_what(head_of(file))}")
