"""The PDFs of watches and hand-helds, whose one lead is drawn as vectors on a stated scale."""

import ctypes
import re
import threading
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from afcore.base import limits
from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.io.formats.common import bytes_of, damaged
from afcore.io.formats.waveforms import Group, Lead, recordings_of_groups
from afcore.recording import Recording

POINTS_PER_MM = 72 / 25.4
FEWEST_POINTS = 50  # of a piece of trace; ticks, frames and the calibration pulse have fewer
MOST_POINTS = 1_000_000
_PDFIUM = threading.Lock()  # the library is not safe for threads
_STREAM = re.compile(rb">>\s*stream\r?\n")
_NO_DRAWING = re.compile(rb"/Subtype\s*/(Image|Type1C|CIDFont|OpenType)|/Length1|/EmbeddedFile")
_EXPORT = "Export the ECG from its app as a PDF or as data (see docs/formats.md)."


def recognises(head: bytes) -> bool:
    return head.lstrip().startswith(b"%PDF-")


def _check_drawing(data: bytes) -> None:
    """PDFium builds whole pages, and a few kilobytes can unpack to minutes of that work."""
    size = end = 0
    while found := _STREAM.search(data, end):
        facts = data[end : found.start()].rpartition(b" obj")[2]
        end = data.find(b"endstream", found.end()) % (len(data) + 1)  # or the file's end
        if not _NO_DRAWING.search(facts):
            packed = data[found.end() : end]
            try:
                size += len(zlib.decompressobj().decompress(packed, limits.MAX_DRAWING_BYTES + 1))
            except zlib.error:
                size += len(packed)
            limits.check_count(size, limits.MAX_DRAWING_BYTES, "bytes of drawing")


def _strokes(path: Any) -> list[Floats]:
    """A path's unbroken lines, as points on the page."""
    from pypdfium2 import raw

    count = raw.FPDFPath_CountSegments(path.raw)
    limits.check_count(count, MOST_POINTS, "drawn points")
    x, y, points, moves = ctypes.c_float(), ctypes.c_float(), np.empty((count, 2)), []
    for index in range(count):
        segment = raw.FPDFPath_GetPathSegment(path.raw, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        points[index] = x.value, y.value
        moves += [index] * (raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_MOVETO)
    while path is not None:  # out through the forms that hold it
        a, b, c, d, e, f = path.get_matrix().get()
        points, path = points @ [[a, b], [c, d]] + [e, f], path.container
    return np.split(points, moves[1:])


def _rows(page: Any) -> list[Floats]:
    """The page's rows of trace, from the top."""
    from pypdfium2 import raw

    rows: list[list[Floats]] = []
    for path in page.get_objects([raw.FPDF_PAGEOBJ_PATH]):
        for line in _strokes(path):
            steps = np.diff(line[:, 0])
            if not len(steps) or steps.min() < 0 or not 0 < steps.max() < 1.5:
                continue
            if rows and np.hypot(*(line[0] - rows[-1][-1][-1]) * [1, 0.05]) < 2 * steps.max():
                rows[-1].append(line)
            else:
                rows.append([line])
    joined = [np.vstack(row) for row in rows if sum(map(len, row)) >= FEWEST_POINTS]
    joined = [row for row in joined if np.ptp(row[:, 0]) > 10 * POINTS_PER_MM]
    return sorted(joined, key=lambda row: -np.median(row[:, 1]))


def _scale(text: str, unit: str) -> float | None:
    found = re.search(rf"(\d+(?:[.,]\d+)?)\s*(?:mm|мм|毫米)\s*/\s*(?:{unit})", text)
    return float(found[1].replace(",", ".")) * POINTS_PER_MM if found else None


def _samples(rows: list[Floats]) -> tuple[Floats, float]:
    """The rows end to end in points, about a baseline of 0, and the points between two samples."""
    steps = np.concatenate([np.diff(row[:, 0]) for row in rows])
    usual = np.median(steps[steps > 1e-3])
    step = float(steps[np.abs(steps - usual) < 0.5 * usual].mean())
    parts: list[Floats] = []
    for row in rows:
        places = row[0, 0] + step * np.arange(round(np.ptp(row[:, 0]) / step) + 1)
        part = np.interp(places, row[:, 0], row[:, 1])
        parts.append(part - np.median(part))
    return np.concatenate(parts), step


def _names_several_leads(text: str) -> bool:
    """Whether a page's rows are different leads, which must not be joined end to end."""
    limb_leads = re.findall(r"\bLead (I{1,3})\b|^ *(I{1,3})\s*$", text, re.M)
    named = {worded or bare for worded, bare in limb_leads}
    return len(named) > 1 or bool(re.search(r"\ba[Vv][RLF]\b|\bV[1-6]\b", text))


def _device_notes(text: str) -> list[str]:
    """The result and the symptoms on the first page of an Apple Watch or a Kardia, in English."""
    result = re.search(r"^(.{1,60}) — .*BPM|Kardia Determination:\s+(.{1,60})", text, re.M)
    felt = re.findall(r"^• (.{1,60})", text.partition("Reported Symptoms")[2], re.M)
    notes = [f"Classification: {(result[1] or result[2]).strip()}"] if result else []
    return [*notes, f"Symptoms: {', '.join(map(str.strip, felt))}"] if felt else notes


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    import pypdfium2

    _check_drawing(data := bytes_of(file))
    with _PDFIUM, damaged("PDF has a password, or it"):
        document = pypdfium2.PdfDocument(data)
        try:
            limits.check_count(len(document), limits.MAX_PAGES, "pages")
            pages = [(page.get_textpage().get_text_range(), _rows(page)) for page in document]
        finally:
            document.close()
    text = " ".join(text for text, _ in pages)
    rows = [row for _, own in pages for row in own]
    if "afcore" in text:
        raise AfcoreError(
            "This PDF is a report by afcore. Open the recording that it was made from."
        )
    if not rows:
        raise AfcoreError(
            f"This PDF holds no drawn trace: a scan or a picture has no samples. {_EXPORT}"
        )
    if _names_several_leads("\n".join(text for text, own in pages if own)):
        raise AfcoreError(
            "This PDF shows several leads, and afcore reads only PDFs of one. Export the ECG as "
            "data (see docs/formats.md)."
        )
    speed, gain = _scale(text, "s|с|秒"), _scale(text, "mV|мВ|毫伏")
    if not speed:
        raise AfcoreError(f"This PDF does not state its paper speed in mm/s. {_EXPORT}")
    values, step = _samples(rows)
    known = re.search("Kardia|AliveCor|watchOS", text)
    notes = () if known else ("This PDF's layout is unknown; check its length and heart rate.",)
    lead = Lead(
        "ECG", values / (gain or 1), "mV" if gain else "", fs or float(f"{speed / step:.4g}")
    )
    return recordings_of_groups([Group([lead])], fs, channel, notes, _device_notes(pages[0][0]))
