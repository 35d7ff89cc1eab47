"""WFDB records: single or multi-segment, with or without a waveform, read by window."""

import math
import re
from dataclasses import dataclass, replace
from functools import cache
from itertools import accumulate
from pathlib import Path

import numpy as np

from afcore.base import limits
from afcore.base.arrays import Floats, as_spans, merge, subtract
from afcore.base.errors import AfcoreError
from afcore.io import channels
from afcore.io.channels import GIVEN
from afcore.io.folders import Folder
from afcore.io.formats.wfdb_annotations import read_annotations
from afcore.io.formats.wfdb_header import Header, named_files, parse_header
from afcore.io.formats.wfdb_signal import StoredSignal
from afcore.recording import Recording, Reference, Signal

REFERENCE_EXTENSIONS = ("atr", "ecg")
BEAT_EXTENSIONS = ("qrs", "atr", "ecg", "qrsc", "wqrs", "gqrs", "xqrs", "sqrs")
CPSC_DIAGNOSES = {"non atrial fibrillation", "paroxysmal atrial fibrillation"}
RATES_DIFFER = "The record's segments differ in their sampling rate. Open each segment's header."


@dataclass(frozen=True, eq=False)
class _Segment:
    name: str
    header: Header
    first_frame: int

    @property
    def names(self) -> list[str]:
        own = enumerate(self.header.channels, 1)
        return channels.unique_names([channel.name or f"signal {n}" for n, channel in own])


def read_header(folder: Folder, name: str) -> Header:
    """The header `name`.hea, which may name only files in its own folder."""
    size = folder.size(f"{name}.hea")
    if size is None:
        raise AfcoreError(f"The header {name}.hea is missing. Put it beside the record's files.")
    limits.check_size(size, limits.MAX_HEADER_BYTES)
    data = folder.read(f"{name}.hea")
    for word in named_files(data):
        if re.search(r"[/\\:]|^\.\.", word):
            raise AfcoreError(
                f"{name}.hea names the file {word[:80]!r}, which is outside the record's folder. "
                "Move the file beside the header and remove the path."
            )
    try:
        header = parse_header(data)
    except ValueError as error:
        raise AfcoreError(
            f"{name}.hea is not a valid WFDB header ({str(error)[:120]}). Copy it again."
        ) from error
    limits.check_rate(header.fs)
    frames = max(header.frames, sum(size for _, size in header.segments))
    limits.check_duration(min(frames, 10**18) / header.fs)
    limits.check_columns(len(header.channels))
    return header


def _segments(folder: Folder, name: str, header: Header) -> list[_Segment]:
    if not header.segments:
        return [_Segment(name, header, 0)]
    starts = accumulate((size for _, size in header.segments), initial=0)
    parts = zip(header.segments, starts, strict=False)
    segments = [
        _Segment(n, read_header(folder, n), at) for (n, size), at in parts if n != "~" and size
    ]
    if any(segment.header.segments for segment in segments):
        raise AfcoreError(f"{name}.hea has segments within segments. Open one segment's header.")
    if any(not math.isclose(segment.header.fs, header.fs, rel_tol=1e-3) for segment in segments):
        raise AfcoreError(RATES_DIFFER)
    return segments


def _joined(pieces: list[tuple[int, StoredSignal]], frame_fs: float, name: str) -> Signal:
    """One lead from (first frame, signal) pieces, each of which has its own unit."""
    per_frame = pieces[0][1].channel.per_frame
    if any(stored.channel.per_frame != per_frame for _, stored in pieces):
        raise AfcoreError(RATES_DIFFER)
    gains = [channels.calibrated_millivolts_per(stored.channel.unit) for _, stored in pieces]

    def fetch(start: int, stop: int) -> Floats:
        low, high = start // per_frame, -(-stop // per_frame)
        window = np.full((high - low) * per_frame, np.nan, np.float32)
        for (offset, stored), gain in zip(pieces, gains, strict=True):
            first, last = max(low, offset), min(high, offset + stored.frames)
            if first < last:
                values = stored.read(first - offset, last - offset)[: (last - first) * per_frame]
                place = window[(first - low) * per_frame :][: len(values)]
                np.multiply(values, gain or 1, out=place)
        return window[start - low * per_frame :][: stop - start]

    stored_spans = as_spans([(at, at + stored.frames) for at, stored in pieces]) * per_frame
    length = int(stored_spans.max())
    gaps = subtract(as_spans([0, length]), merge(stored_spans))
    return Signal(frame_fs * per_frame, length, fetch, name, "mV" if all(gains) else "", gaps)


def _lead(folder: Folder, segments: list[_Segment], name: str) -> tuple[Signal | None, list[str]]:
    """One named signal across all segments, and what is wrong with its files."""
    pieces, faults = [], []
    for part in (part for part in segments if name in part.names):
        stored, fs = StoredSignal(folder, part.header, part.names.index(name)), part.header.fs
        if not stored.frames:
            faults.append(f"The signal file {stored.channel.file} is missing or empty.")
            continue
        if stored.frames < part.header.frames:
            faults.append(
                f"{stored.channel.file} is shorter than its header says, so only its first "
                f"{stored.frames / fs:,.0f} s of {part.header.frames / fs:,.0f} s were read."
            )
        pieces.append((part.first_frame, stored))
    return (_joined(pieces, fs, name) if pieces else None), faults


class _Annotations:
    """A record's annotation files, each read once and only if needed."""

    def __init__(self, folder: Folder, name: str, fs: float, stretch: float) -> None:
        self.warnings: list[str] = []

        @cache
        def read(extension: str) -> Reference | None:
            if not folder.size(f"{name}.{extension}"):
                return None
            try:
                return read_annotations(folder.read(f"{name}.{extension}"), fs, stretch)
            except ValueError:
                self.warnings.append(f"{name}.{extension} is damaged and was left out.")
                return None

        self.read = read

    def reference(self) -> Reference | None:
        return next(filter(None, map(self.read, REFERENCE_EXTENSIONS)), None)

    def beat_times_s(self) -> Floats | None:
        found = filter(None, map(self.read, BEAT_EXTENSIONS))
        return next((np.unique(f.beat_times_s) for f in found if len(f.beat_times_s) > 1), None)


def _as_its_header_says(reference: Reference | None, header: Header) -> Reference | None:
    """CPSC 2021 marks only AF and flutter. Its headers' diagnosis says that the rest is neither."""
    if reference is None or CPSC_DIAGNOSES.isdisjoint(header.notes):
        return reference
    starts_s = np.r_[0, reference.rhythm_starts_s]
    return replace(reference, rhythm_starts_s=starts_s, rhythms=("N", *reference.rhythms))


def own_files(folder: Folder, name: str) -> tuple[Path, ...]:
    """Every file on disk that reading the record may use, also if its header is damaged."""
    names = [f"{name}.{extension}" for extension in ("hea", *BEAT_EXTENSIONS)]
    read = 0
    for _ in ("the record's own header", "its segments' headers"):
        unread, read = names[read:], len(names)
        for header in unread:
            if header.endswith(".hea") and (size := folder.size(header)):
                with folder.open(header) as stream:
                    named = named_files(stream.read(min(size, limits.MAX_HEADER_BYTES)))
                names += [n for n in named if Path(n).name == n and n not in names]
    return folder.paths(names)


def read_wfdb(folder: Folder, name: str, fs: float | None, channel: str | None) -> Recording:
    """Read the record `name`; `fs` (Hz) overrides its header's rate."""
    header = read_header(folder, name)
    segments = _segments(folder, name, header)
    names = list(dict.fromkeys(signal for part in segments for signal in part.names))
    has_waveform = any(folder.size(c.file) for part in segments for c in part.header.channels)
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
    stated_s = header.frames / (fs or header.fs)
    recording = Recording(
        source="",
        fs=float(fs or header.fs),
        fs_source=GIVEN if fs else "header",
        duration_s=float(
            stated_s if beat_times_s is None else max(stated_s, beat_times_s[-1] + 0.3)
        ),
        beat_times_s=beat_times_s,
        reference=(reference := _as_its_header_says(annotations.reference(), header)),
        marked_noise=reference.noise_s if reference else as_spans([]),
        channels=tuple(names) if leads else (),
        warnings=(*faults, *annotations.warnings),
        start_time=header.start_time,
        notes=header.notes,
        files=own_files(folder, name),
    )
    segments_s = sum(frames for _, frames in header.segments) / header.fs
    leads = [replace(lead.lasting(segments_s), fs=fs or lead.fs) for lead in leads]
    return recording.with_leads(leads) if leads else recording
