"""Where a recording comes from, and a bounded memory of the work done on it."""

import hashlib
import io
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import streamlit as st

from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.base.locations import SAMPLES
from afcore.detectors import TITLES
from afcore.ecg.leads import with_best_lead_first
from afcore.io import samples
from afcore.io.digest import part_digest, path_digest, recording_digest
from afcore.io.layout import Layout
from afcore.io.reading import files_of, header_of, read_all, read_uploads
from afcore.keeping.kept import ID_LETTERS
from afcore.recording import Recording

Value = TypeVar("Value")


class Memory:
    """Keeps the results that were used last."""

    def __init__(self, size: int) -> None:
        self._size, self._lock = size, threading.Lock()
        self._items: OrderedDict[Hashable, Any] = OrderedDict()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        with self._lock:
            if key in self._items:
                self._items.move_to_end(key)
                return self._items[key]
        value = compute()
        with self._lock:
            self._items[key] = value
            while len(self._items) > self._size:
                self._items.popitem(last=False)
        return value


_SHARED = Memory(40)


def own_memory(name: str = "memory", size: int = 30) -> Memory:
    """A memory that only this browser session sees."""
    return st.session_state.setdefault(name, Memory(size))


class UploadedFile(NamedTuple):
    """`id` is new for each arrival."""

    id: str
    name: str
    data: bytes


@dataclass(frozen=True, eq=False)
class Source:
    """Where a recording's bytes lie, and how the user wants them read.

    It is the file at `path`, or the one called `name` among `uploads`, or else the sample `name`.
    """

    title: str
    name: str = ""
    path: Path | None = None
    uploads: Mapping[str, UploadedFile] = field(default_factory=dict)
    fs: float | None = None
    layout: Layout | None = None
    channel: str | None = None
    part: tuple[int, int] = (1, 1)  # which of how many recordings in its file

    @property
    def private(self) -> bool:
        """Nothing of an upload may be shared between visitors."""
        return bool(self.uploads)

    @cached_property
    def file_digest(self) -> str:
        """Of its files, read at this rate and by this layout."""
        if self.uploads:
            key = (
                tuple(file.id for file in self.uploads.values()),
                self.name,
                self.fs,
                self.layout,
            )
            return own_memory("digests", 5000).get(key, self._upload_digest)
        if self.name == samples.REAL_SAMPLE:
            return hashlib.sha256(self.name.encode()).hexdigest()
        return self._path_digest(self.path or SAMPLES / self.name)

    @property
    def digest(self) -> str:
        """What its review is tied to."""
        return part_digest(self.file_digest, *self.part)

    @property
    def contents_digest(self) -> str:
        """Of its files alone. What the user sets for them is remembered under this."""
        return replace(self, fs=None, layout=None).file_digest

    @property
    def kept_id(self) -> str:
        return self.contents_digest[:ID_LETTERS]

    def open_upload(self, name: str) -> io.BytesIO | None:
        return io.BytesIO(self.uploads[name].data) if name in self.uploads else None

    def _upload_digest(self) -> str:
        return recording_digest(self.open_upload, self.name, self.fs, self.layout)

    def _path_digest(self, path: Path) -> str:
        try:
            related = [file.stat() for file in files_of(path)]
            limits.check_size(max((status.st_size for status in related), default=0))
            state = sorted((status.st_mtime_ns, status.st_size) for status in related)
            return _SHARED.get((path, self.fs, *state), lambda: path_digest(path, self.fs))
        except OSError as error:
            raise AfcoreError(
                f"{self.title} cannot be opened ({error.strerror}). Check its permissions."
            ) from error

    def _read(self) -> list[Recording]:
        if self.uploads:
            files = {name: file.data for name, file in self.uploads.items()}
            return read_uploads(files, self.name, self.fs, self.channel, self.layout)
        if self.path:
            return read_all(self.path, self.fs, self.channel)
        return [samples.open_sample(self.name)]

    @property
    def _memory(self) -> Memory:
        return own_memory() if self.private else _SHARED

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        return self._memory.get((self.digest, self.title, key), compute)

    def _recordings(self) -> list[Recording]:
        def load() -> list[Recording]:
            with st.spinner("Reading the recording"):
                return self._read()

        return self._memory.get((self.file_digest, self.channel), load)

    def parts(self, count: int | None = None) -> list["Source"]:
        """One source for each recording in the file, which is read unless `count` is known."""
        count = count or len(self._recordings())
        return (
            [self]
            if count == 1
            else [
                replace(self, title=f"{self.title}#{n}", part=(n, count))
                for n in range(1, count + 1)
            ]
        )

    def recording(self) -> Recording:
        is_sample = not (self.path or self.uploads)  # its title is a description
        source = self.name if is_sample else self.title
        return replace(self._recordings()[self.part[0] - 1], source=source)

    def on_best_lead(self) -> Recording:
        """The recording, with the lead that its analysis will use first."""
        return self.remember(("best", self.channel), lambda: with_best_lead_first(self.recording()))

    def timed_analysis(self, detector: str, beat_detector: str) -> tuple[Analysis, float]:
        """An analysis, and the seconds that it took."""

        def run() -> tuple[Analysis, float]:
            recording, words = self.recording(), f"Analysing with {TITLES[detector]}"
            bar = st.progress(0.0, words)
            started = time.perf_counter()
            analysis = analyze(
                recording,
                detector,
                beat_detector=beat_detector,
                progress=lambda share: bar.progress(share, words),
            )
            bar.empty()
            return analysis, time.perf_counter() - started

        with st.container(gap=None):  # always there, so that what follows keeps its place
            return self.remember(("analysis", self.channel, detector, beat_detector), run)


def sample_source(name: str) -> Source:
    return Source(samples.TITLES[name], name)


def file_source(path: Path, title: str) -> Source:
    return Source(title, path=header_of(path) or path)
