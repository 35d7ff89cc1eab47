"""The rows of kept recordings, as reviewed. They are cached beside each file, and go with it."""

import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache, partial
from pathlib import Path

from afcore.analysis.pipeline import analyze
from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.cohort.fingerprint import Fingerprints
from afcore.cohort.library import CACHE_VERSION, OPTIONS
from afcore.cohort.library_row import LibraryRow, library_row
from afcore.keeping.kept import Kept, KeptFile
from afcore.keeping.store import ROWS, Store
from afcore.presentation.description import Description
from afcore.recording import Recording


def _cached(path: Path, stamp: str) -> dict[str, LibraryRow]:
    """By the digest of each recording."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        if (saved := json.loads(path.read_bytes()))["stamp"] == stamp:
            return {row["digest"]: LibraryRow(**row) for row in saved["rows"]}
    return {}


def _analysed(store: Store, kept: Kept, read: Callable[[], list[Recording]]) -> LibraryRow:
    review = store.review_file(kept.file.id, kept.digest).load_or_empty()
    return library_row(Description(analyze(read()[kept.entry.part - 1]), review), "")


def _rows_of_file(
    store: Store, file: KeptFile, recordings: list[Kept], settings: str
) -> Iterator[LibraryRow]:
    path, stamp = store.folder / file.id / ROWS, f"{CACHE_VERSION} {settings} {file.channel}"
    rows, read, is_changed = _cached(path, stamp), cache(partial(store.recordings, file)), False
    for kept in recordings:
        review = store.review_file(file.id, kept.digest).load_or_empty()
        try:
            if kept.digest not in rows or rows[kept.digest].review_stamp != review.stamp:
                rows[kept.digest], is_changed = _analysed(store, kept, read), True
            yield rows[kept.digest]
        except AfcoreError as error:
            yield LibraryRow.refused("", error)
    if is_changed and store.has(file.id):
        with suppress(OSError):  # on a full disk the list is only slower
            saved = {"stamp": stamp, "rows": list(map(asdict, rows.values()))}
            write_atomically(path, json.dumps(saved).encode())


def kept_rows(
    store: Store, recordings: Sequence[Kept], progress: Callable[[int], object] = int
) -> list[LibraryRow]:
    """A row for each, in their order. `progress` is told how many are done."""
    by_file: dict[str, list[Kept]] = {}
    for kept in recordings:
        by_file.setdefault(kept.file.id, []).append(kept)
    settings, rows = Fingerprints(OPTIONS).of_settings(), {}
    for own in by_file.values():
        for row, kept in zip(_rows_of_file(store, own[0].file, own, settings), own, strict=True):
            details = asdict(kept.entry.details)
            label = details.pop("label")
            rows[kept.key] = replace(row, name=kept.entry.title, **details).with_label(label)
            progress(len(rows))
    return [rows[kept.key] for kept in recordings]
