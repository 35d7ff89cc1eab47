"""A folder of recordings: listed from its headers, with results from a cache that fills itself.

`python -m afcore.cohort.library FOLDER PID` fills the cache, for as long as the process PID lives.
"""

import hashlib
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from afcore.analysis.pipeline import analyze
from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.base.locations import cache_folder
from afcore.base.processes import end_with
from afcore.cohort import runner
from afcore.cohort.fingerprint import Fingerprints
from afcore.cohort.library_row import WAITING, LibraryRow, library_row
from afcore.cohort.tasks import Options, Result, Task
from afcore.detectors import DEFAULT_DETECTOR
from afcore.ecg.detection.beats import BEAT_DETECTORS
from afcore.evaluation import datasets
from afcore.io.folders import Folder
from afcore.io.formats.wfdb_record import read_header
from afcore.io.listing import find_recordings
from afcore.io.reading import read_all
from afcore.presentation.description import Description
from afcore.review.edits import Review
from afcore.review.storage import reviewed_digests, stored_review

CACHE_VERSION = 4
OPTIONS = Options(DEFAULT_DETECTOR, BEAT_DETECTORS[0], library=True)


@dataclass(frozen=True)
class Entry:
    """A file, which may hold several recordings. `name` is its path within the folder.

    What no header tells is None.
    """

    name: str
    path: Path
    fingerprint: str
    label: str
    duration_s: float | None = None
    leads: int | None = None


def _from_header(path: Path) -> tuple[float | None, int | None]:
    with suppress(AfcoreError, OSError):
        if path.suffix == ".hea":
            header = read_header(Folder(path.parent), path.stem)
            return header.frames / header.fs or None, len(header.channels) or None
    return None, None


def list_entries(folder: Path) -> list[Entry]:
    """Every recording in a folder and below it. No signal is read."""
    paths, fingerprints = find_recordings(folder), Fingerprints(OPTIONS)
    labels = datasets.strip_labels({path.parent for path in paths}, folder)
    return [
        Entry(
            path.relative_to(folder).as_posix().removesuffix(".hea"),
            path,
            fingerprints.of(path),
            labels.get(path.with_suffix(""), ""),
            *_from_header(path),
        )
        for path in paths
    ]


class Cache:
    """One line a file, appended as results come. A torn or foreign line is passed over."""

    def __init__(self, folder: Path) -> None:
        name = hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]
        self.path = cache_folder() / "library" / f"{name}.jsonl"

    def load(self) -> dict[str, Result]:
        """The newest line of each name."""
        lines = {}
        for text in self.path.read_bytes().splitlines() if self.path.exists() else ():
            with suppress(ValueError, LookupError, TypeError):
                if (line := json.loads(text))["format_version"] == CACHE_VERSION:
                    lines[line["name"]] = line
        return lines

    def results(self, entries: list[Entry]) -> dict[str, list[Result]]:
        """By name, for the entries whose files and model are unchanged."""
        lines = self.load()
        current = (
            e.name for e in entries if lines.get(e.name, {}).get("fingerprint") == e.fingerprint
        )
        return {name: lines[name]["results"] for name in current}

    def add(self, entry: Entry, results: list[Result]) -> None:
        line = {
            "format_version": CACHE_VERSION,
            "name": entry.name,
            "fingerprint": entry.fingerprint,
        }
        with self.path.open("ab") as file:
            file.write(b"\n" + json.dumps(line | {"results": results}).encode())


def _review_of(row: LibraryRow, reviewed: set[str]) -> Review | None:
    """None if the saved one is damaged."""
    with suppress(AfcoreError):
        is_saved = row.digest in reviewed
        return stored_review(row.digest, row.digest).load() if is_saved else Review(row.digest)
    return None


def _reviewed_rows(
    entry: Entry, cache: Cache, rows: list[LibraryRow], reviewed: set[str]
) -> list[LibraryRow]:
    """A file whose review has changed is analysed anew."""
    saved = [_review_of(row, reviewed) for row in rows]
    reviews = [review or Review(row.digest) for row, review in zip(rows, saved, strict=True)]
    if [row.review_stamp for row in rows] != [review.stamp for review in reviews]:
        rows = [
            library_row(Description(analyze(recording), review), row.name, entry.path.parent.name)
            for row, recording, review in zip(rows, read_all(entry.path), reviews, strict=True)
        ]
        cache.add(entry, list(map(asdict, rows)))
    pairs = zip(rows, saved, strict=True)
    return [row if review else replace(row, review_progress="damaged") for row, review in pairs]


def library_rows(folder: Path, entries: list[Entry], database: str = "") -> Iterator[LibraryRow]:
    """A row for each recording, as reviewed. `database` names them all, if the folder is one."""
    cache, reviewed = Cache(folder), reviewed_digests()
    results = cache.results(entries)
    for entry in entries:
        waiting = LibraryRow(entry.name, "", WAITING, entry.duration_s, entry.leads)
        cached = list(map(LibraryRow.from_result, results.get(entry.name, [])))
        for row in _reviewed_rows(entry, cache, cached, reviewed) or [waiting]:
            place = database or entry.name.rpartition("/")[0]
            yield replace(row, database=place).with_label(entry.label)


def fill(folder: Path) -> None:
    """Analyse whatever the cache lacks."""
    cache, entries = Cache(folder), list_entries(folder)
    write_atomically(cache.path, "\n".join(map(json.dumps, cache.load().values())).encode())
    known = cache.results(entries)
    lacking = [entry for entry in entries if entry.name not in known]
    tasks = [Task(index, entry.name, entry.path) for index, entry in enumerate(lacking)]
    for task, results in runner.run(tasks, OPTIONS, None):
        cache.add(lacking[task.index], results)


class Filler:
    """Fills a folder's cache in a process of its own, which ends with this one."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._lock = folder, threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self.stopped = False

    @property
    def running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> None:
        with self._lock:
            self.stopped = False
            if not self.running:
                command = [sys.executable, "-m", __spec__.name, str(self._folder), str(os.getpid())]
                self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL)

    def stop(self) -> None:
        self.stopped = True
        if self._process:
            self._process.kill()
            self._process.wait()


def main() -> None:
    if hasattr(os, "nice"):
        os.nice(15)  # the viewer comes first
    end_with(int(sys.argv[2]))
    fill(Path(sys.argv[1]))


if __name__ == "__main__":
    main()
