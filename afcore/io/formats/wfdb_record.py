"""WFDB records: single or multi-segment, with or without a waveform, read by window."""

import bisect
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import time
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import wfdb

from afcore.base import limits
from afcore.base.arrays import Floats, as_spans
from afcore.base.errors import AfcoreError
from afcore.io import channels
from afcore.io.channels import GIVEN
from afcore.io.folders import Folder
from afcore.io.formats.wfdb_annotations import read_annotations
from afcore.io.formats.wfdb_header import named_files
from afcore.recording import Recording, Reference, Signal

BYTES_PER_SAMPLE = {
    **{"8": 1, "80": 1, "16": 2, "61": 2, "160": 2, "24": 3, "32": 4},
    **{"212": 1.5, "310": 4 / 3, "311": 4 / 3},
}
FLAC_FORMATS = {"508", "516", "524"}
REFERENCE_EXTENSIONS = ("atr", "ecg")
BEAT_EXTENSIONS = ("qrs", "atr", "ecg", "qrsc", "wqrs", "gqrs", "xqrs", "sqrs")


@dataclass(frozen=True, eq=False)
class _Segment:
    name: str
    header: Any
    first_frame: int

    @property
    def names(self) -> list[str]:
        names = self.header.sig_name or []
        return channels.unique_names([name or f"signal {i + 1}" for i, name in enumerate(names)])


def _header(folder: Folder, name: str) -> Any:
    size = folder.size(f"{name}.hea")
    if size is None:
        raise AfcoreError(f"The header {name}.hea is missing. Put it beside the record's files.")
    limits.check_size(size, limits.MAX_HEADER_BYTES)
    for word in named_files(folder.read(f"{name}.hea")):
        if re.search(r"[/\\:]|^\.\.", word):
            raise AfcoreError(
                f"{name}.hea names the file {word[:80]!r}, which is outside the record's folder. "
                "Move the file beside the header and remove the path."
            )
    try:
        header = wfdb.rdheader(folder.locate(name))
        if not isinstance(header, wfdb.MultiRecord) and len(header.sig_name or []) != header.n_sig:
            raise ValueError("it lists another number of signals than it announces")
    except Exception as error:  # wfdb raises bare exceptions
        raise AfcoreError(
            f"{name}.hea is not a valid WFDB header ({error}). Copy or download it again."
        ) from error
    limits.check_rate(header.fs)
    limits.check_duration((header.sig_len or 0) / header.fs)
    return header


def _segments(folder: Folder, name: str, header: Any) -> list[_Segment]:
    if not isinstance(header, wfdb.MultiRecord):
        return [_Segment(name, header, 0)]
    limits.check_duration(sum(header.seg_len) / header.fs)
    starts = np.cumsum([0, *header.seg_len]).tolist()
    parts = zip(header.seg_name, starts, header.seg_len, strict=False)
    segments = [_Segment(n, _header(folder, n), at) for n, at, size in parts if n != "~" and size]
    if any(isinstance(segment.header, wfdb.MultiRecord) for segment in segments):
        raise AfcoreError(f"{name}.hea has segments within segments. Open one segment's header.")
    return segments


def _frame_reader(folder: Folder, segment: _Segment, index: int) -> Callable[[int, int], Floats]:
    def read(first: int, stop: int | None) -> Floats:
        try:
            return wfdb.rdrecord(
                folder.locate(segment.name),
                first,
                stop,
                [index],
                smooth_frames=False,
                return_res=32,
            ).e_p_signal[0]
        except Exception as error:  # wfdb raises bare exceptions
            raise AfcoreError(
                f"{segment.header.file_name[index]} is damaged or does not match its header "
                f"({error}). Copy or download the record again."
            ) from error

    if segment.header.sig_len and segment.header.fmt[index] != "8":
        return read
    # wfdb cannot seek without a stated length, nor among stored differences.
    whole, per_frame = cache(lambda: read(0, None)), segment.header.samps_per_frame[index]
    return lambda first, stop: whole()[first * per_frame : stop * per_frame]


def _frames_present(folder: Folder, segment: _Segment, index: int) -> int:
    """How much of the signal its file really holds."""
    header = segment.header
    file_name, form = header.file_name[index], header.fmt[index]
    size = folder.size(file_name)
    if not size:
        return 0
    limits.check_size(size)
    if form in FLAC_FORMATS:
        read = _frame_reader(folder, segment, index)

        def lacks(frame: int) -> bool:
            try:
                return len(read(frame, frame + 1)) == 0
            except AfcoreError:
                return True

        stated = header.sig_len or 1
        return bisect.bisect_left(range(stated), True, key=lacks) if lacks(stated - 1) else stated
    if form not in BYTES_PER_SAMPLE:
        raise AfcoreError(f"WFDB format {form} cannot be read. Convert the record to format 16.")
    shared = [i for i, other in enumerate(header.file_name) if other == file_name]
    frame_bytes = BYTES_PER_SAMPLE[form] * sum(header.samps_per_frame[i] for i in shared)
    frames = int((size - (header.byte_offset[index] or 0)) / frame_bytes + 1e-6)
    if header.sig_len and frames < header.sig_len:
        frames -= max(header.skew[i] or 0 for i in shared) + 2  # packed formats read ahead
    return max(0, min(frames, header.sig_len or frames))


def _lead(folder: Folder, segments: list[_Segment], name: str) -> tuple[Signal | None, list[str]]:
    """One named signal across all segments, and what is wrong with its files."""
    holders = [(part, part.names.index(name)) for part in segments if name in part.names]
    header, index = holders[0][0].header, holders[0][1]
    per_frame, gain = header.samps_per_frame[index], channels.millivolts_per(header.units[index])
    gain = 1000.0 if header.units[index] == "V" else gain
    pieces, faults = [], []
    for part, index in holders:
        frames = _frames_present(folder, part, index)
        stated, file_name = part.header.sig_len or frames, part.header.file_name[index]
        if not frames:
            faults.append(f"The signal file {file_name} is missing or empty.")
            continue
        if frames < stated:
            faults.append(
                f"{file_name} is shorter than its header says, so only its first "
                f"{frames / header.fs:,.0f} s of {stated / header.fs:,.0f} s were read."
            )
        pieces.append((part.first_frame, frames, _frame_reader(folder, part, index)))
    if not pieces:
        return None, faults

    def fetch(start: int, stop: int) -> Floats:
        low, high = start // per_frame, -(-stop // per_frame)
        window = np.full((high - low) * per_frame, np.nan, np.float32)
        for offset, frames, read in pieces:
            first, last = max(low, offset), min(high, offset + frames)
            if first < last:
                values = read(first - offset, last - offset)
                window[(first - low) * per_frame :][: len(values)] = values
        window *= gain or 1
        return window[start - low * per_frame :][: stop - start]

    length = (pieces[-1][0] + pieces[-1][1]) * per_frame
    return Signal(header.fs * per_frame, length, fetch, name, "mV" if gain else ""), faults


class _Annotations:
    """A record's annotation files, each read once and only if needed."""

    def __init__(self, folder: Folder, name: str, fs: float, stretch: float) -> None:
        self.warnings: list[str] = []

        @cache
        def read(extension: str) -> Reference | None:
            if not folder.size(f"{name}.{extension}"):
                return None
            try:
                return read_annotations(folder.locate(name), extension, fs, stretch)
            except Exception:  # wfdb raises bare exceptions
                self.warnings.append(f"{name}.{extension} is damaged and was left out.")
                return None

        self.read = read

    def reference(self) -> Reference | None:
        return next(filter(None, map(self.read, REFERENCE_EXTENSIONS)), None)

    def beat_times_s(self) -> Floats | None:
        found = filter(None, map(self.read, BEAT_EXTENSIONS))
        return next((np.unique(f.beat_times_s) for f in found if len(f.beat_times_s) > 1), None)


def _start_time(header: Any) -> str | None:
    """Many headers write midnight without a date where the start is unknown."""
    if header.base_time is None or (header.base_date is None and header.base_time == time.min):
        return None
    date = f"{header.base_date.isoformat()}T" if header.base_date else ""
    return date + header.base_time.isoformat("seconds")


def _own_files(folder: Folder, name: str, segments: list[_Segment]) -> tuple[Path, ...]:
    names = [f"{name}.{extension}" for extension in ("hea", *BEAT_EXTENSIONS)]
    for part in segments:
        names += [f"{part.name}.hea", *(part.header.file_name or [])]
    return tuple(Path(folder.locate(n)) for n in dict.fromkeys(names) if folder.size(n) is not None)


def read_wfdb(folder: Folder, name: str, fs: float | None, channel: str | None) -> Recording:
    """Read the record `name`; `fs` (Hz) overrides its header's rate."""
    header = _header(folder, name)
    segments = _segments(folder, name, header)
    names = list(dict.fromkeys(signal for part in segments for signal in part.names))
    has_waveform = any(folder.size(f) for part in segments for f in part.header.file_name or [])
    wanted = channels.candidates(names, channel) if has_waveform else range(len(names))
    opened = [_lead(folder, segments, names[index]) for index in wanted]
    leads = [lead for lead, _ in opened if lead]
    faults = list(dict.fromkeys(fault for _, found in opened for fault in found))[:5]
    own_fs = leads[0].fs if leads else header.fs
    annotations = _Annotations(folder, name, header.fs, own_fs / (fs or own_fs))
    beat_times_s = None if leads else annotations.beat_times_s()
    if not leads and beat_times_s is None:
        raise AfcoreError(
            f"{' '.join(faults + annotations.warnings) or f'{name}.hea lists no signals.'} There"
            " are no beat annotations either. Put the record's .dat, .qrs or .atr file beside its"
            " header."
        )
    stated_s = (header.sig_len or 0) / (fs or header.fs)
    recording = Recording(
        source="",
        fs=float(fs or header.fs),
        fs_source=GIVEN if fs else "header",
        duration_s=float(
            stated_s if beat_times_s is None else max(stated_s, beat_times_s[-1] + 0.3)
        ),
        beat_times_s=beat_times_s,
        reference=(reference := annotations.reference()),
        marked_noise=reference.noise_s if reference else as_spans([]),
        channels=tuple(names) if leads else (),
        warnings=(*faults, *annotations.warnings),
        start_time=_start_time(header),
        notes=tuple(filter(None, map(str.strip, header.comments or []))),
        files=_own_files(folder, name, segments),
    )
    leads = [replace(lead, fs=fs or lead.fs) for lead in leads]
    return recording.with_leads(leads) if leads else recording
