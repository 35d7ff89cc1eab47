"""Where a recording comes from, and a bounded memory of the work done on it."""

import hashlib
import io
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import streamlit as st

from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.base.locations import SAMPLES
from afcore.ecg.leads import with_best_lead_first
from afcore.io import samples
from afcore.io.digest import part_digest, path_digest, recording_digest
from afcore.io.layout import Layout
from afcore.io.reading import files_of, header_of, read_all, read_uploads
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


@dataclass(frozen=True)
class Source:
    """`private` marks an upload, of which nothing may be shared between visitors."""

    title: str
    file_digest: str
    open: Callable[[str | None], list[Recording]]
    channel: str | None = None
    private: bool = False
    name: str = ""  # for its exports, if the title is a description
    part: tuple[int, int] = (1, 1)  # which of how many recordings in its file

    @property
    def digest(self) -> str:
        """What its review is tied to."""
        return part_digest(self.file_digest, *self.part)

    @property
    def _memory(self) -> Memory:
        return own_memory() if self.private else _SHARED

    def remember(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        return self._memory.get((self.digest, self.title, key), compute)

    def _recordings(self) -> list[Recording]:
        def load() -> list[Recording]:
            with st.spinner("Reading the recording"):
                return self.open(self.channel)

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
        return replace(self._recordings()[self.part[0] - 1], source=self.name or self.title)

    def on_best_lead(self) -> Recording:
        """The recording, with the lead that its analysis will use first."""
        return self.remember(("best", self.channel), lambda: with_best_lead_first(self.recording()))

    def timed_analysis(self, detector: str, beat_detector: str) -> tuple[Analysis, float]:
        """An analysis, and the seconds that it took."""

        def run() -> tuple[Analysis, float]:
            recording, bar = self.recording(), st.progress(0.0, f"Analysing with {detector}")
            started = time.perf_counter()
            analysis = analyze(
                recording,
                detector,
                beat_detector=beat_detector,
                progress=lambda share: bar.progress(share, f"Analysing with {detector}"),
            )
            bar.empty()
            return analysis, time.perf_counter() - started

        with st.container(gap=None):  # always there, so that what follows keeps its place
            return self.remember(("analysis", self.channel, detector, beat_detector), run)


def sample_source(name: str) -> Source:
    real = name == samples.REAL_SAMPLE
    digest = hashlib.sha256(name.encode()).hexdigest() if real else path_digest(SAMPLES / name)
    return Source(samples.TITLES[name], digest, lambda _: [samples.open_sample(name)], name=name)


def file_source(path: Path, title: str, fs: float | None = None) -> Source:
    path = header_of(path) or path
    try:
        related = [file.stat() for file in files_of(path)]
        limits.check_size(max((status.st_size for status in related), default=0))
        signature = (path, fs, *sorted((status.st_mtime_ns, status.st_size) for status in related))
        digest = _SHARED.get(signature, lambda: path_digest(path, fs))
    except OSError as error:
        raise AfcoreError(
            f"{title} cannot be opened ({error.strerror}). Check its permissions."
        ) from error
    return Source(title, digest, lambda channel: read_all(path, fs, channel))


def upload_source(
    files: Mapping[str, bytes],
    name: str,
    fs: float | None,
    upload_id: Hashable,
    layout: Layout | None = None,
) -> Source:
    def digest() -> str:
        return recording_digest(
            lambda file: io.BytesIO(files[file]) if file in files else None, name, fs, layout
        )

    known = own_memory("digests", 500).get((upload_id, name, fs, layout), digest)
    return Source(
        name, known, lambda channel: read_uploads(files, name, fs, channel, layout), private=True
    )
