"""One owner's kept files: a folder each, with its bytes, its description and its reviews."""

import re
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from afcore.base.errors import AfcoreError
from afcore.base.files import safe_stem, write_atomically
from afcore.base.locations import data_folder
from afcore.io.reading import read_uploads
from afcore.keeping.kept import DamagedError, Entry, Kept, KeptFile, Key
from afcore.recording import Recording
from afcore.review.storage import ReviewFile, lock_of

DESCRIPTION, ROWS = "kept.json", "rows.json"
MAX_BYTES, MAX_RECORDINGS = 5 * 1024**3, 10_000  # of one owner
THIS_COMPUTER = "local"


class Listing(NamedTuple):
    """`faults` has a sentence for each kept file that cannot be listed."""

    recordings: list[Kept]
    faults: list[str]

    @property
    def collections(self) -> list[str]:
        return sorted({kept.entry.collection for kept in self.recordings}, key=str.casefold)

    def of(self, collection: str) -> list[Kept]:
        return [kept for kept in self.recordings if kept.entry.collection == collection]


def _stored_name(number: int, name: str) -> str:
    """The user's own name may be a path, or one that this system refuses."""
    ending = re.sub(r"[^\w.]", "", PurePosixPath(name).suffix, flags=re.A)[:10].rstrip(".")
    return f"{number}-{safe_stem(name)}{ending}"


@lru_cache(MAX_RECORDINGS)
def _room_taken(description: Path, *state: int) -> tuple[int, int]:
    """Bytes and recordings. It is remembered, since every file that is kept asks of all others."""
    try:
        file = KeptFile.from_bytes(description.read_bytes())
    except AfcoreError:
        return 0, 0
    return file.size_bytes, len(file.entries)


@dataclass(frozen=True)
class Store:
    """A file counts as kept once its description is written, which is done last."""

    folder: Path

    @classmethod
    def of(cls, owner: str = THIS_COMPUTER) -> "Store":
        return cls(data_folder() / "kept" / owner)

    def has(self, file_id: str) -> bool:
        return (self.folder / file_id / DESCRIPTION).exists()

    def load(self, file_id: str) -> KeptFile | None:
        try:
            return KeptFile.from_bytes((self.folder / file_id / DESCRIPTION).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as error:
            raise AfcoreError(f"It cannot be opened ({error.strerror}).") from error

    def find(self, key: Key) -> Kept | None:
        file = self.load(key[0])
        found = (Kept(file, e) for e in file.entries if e.part == key[1]) if file else iter(())
        return next(found, None)

    def listing(self) -> Listing:
        """The newest recording first, and those without a time last."""
        recordings, faults = [], []
        for folder in sorted(self.folder.glob("*")):
            try:
                file = self.load(folder.name)
                recordings += [Kept(file, entry) for entry in file.entries] if file else []
            except AfcoreError as error:
                faults.append(f"The kept file {folder.name} is not listed. {error}")
        recordings.sort(key=lambda kept: kept.entry.title)
        recordings.sort(key=lambda kept: kept.entry.details.time, reverse=True)
        return Listing(recordings, faults)

    def _paths(self, file: KeptFile) -> dict[str, Path]:
        numbered = enumerate(file.members, 1)
        return {name: self.folder / file.id / _stored_name(n, name) for n, name in numbered}

    def contents(self, file: KeptFile) -> dict[str, bytes]:
        """Its files by their own names."""
        try:
            return {name: path.read_bytes() for name, path in self._paths(file).items()}
        except OSError as error:
            raise AfcoreError(
                f"The kept copy of {file.name} cannot be opened ({error.strerror}). Keep it again."
            ) from error

    def recordings(self, file: KeptFile) -> list[Recording]:
        return read_uploads(self.contents(file), file.name, file.fs, file.channel, file.layout)

    def recording(self, kept: Kept) -> Recording:
        return replace(self.recordings(kept.file)[kept.entry.part - 1], source=kept.entry.title)

    def review_file(self, file_id: str, digest: str) -> ReviewFile:
        return ReviewFile(self.folder / file_id / f"review-{digest[:16]}.json", digest)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            with lock_of(self.folder / "store"):
                yield
        except OSError as error:
            cause = error.strerror or "another program holds the folder"
            raise AfcoreError(
                f"The kept recordings cannot be changed ({cause}), and none was lost. Make room on"
                " the disk, or set AFCORE_HOME to another folder."
            ) from error

    def _check_room(self, file: KeptFile) -> None:
        others = [
            _room_taken(path, status.st_mtime_ns, status.st_size)
            for path in self.folder.glob(f"*/{DESCRIPTION}")
            for status in [path.stat()]
            if path.parent.name != file.id
        ]
        size, count = map(sum, zip((file.size_bytes, len(file.entries)), *others, strict=True))
        if size > MAX_BYTES or count > MAX_RECORDINGS:
            raise AfcoreError(
                f"That would pass the limit of {MAX_BYTES / 1024**3:g} GB or {MAX_RECORDINGS:,}"
                " kept recordings. Delete some first."
            )

    def _with_known_entries(self, file: KeptFile) -> KeptFile:
        """What the user has said of its recordings stays. A damaged description is replaced."""
        known = None
        with suppress(DamagedError):
            known = self.load(file.id)
        entries = {e.part: e for e in (*file.entries, *(known.entries if known else ()))}
        return replace(file, entries=tuple(entries[n] for n in sorted(entries) if n <= file.count))

    def _describe(self, file: KeptFile) -> None:
        write_atomically(self.folder / file.id / DESCRIPTION, file.to_bytes())

    def keep(self, file: KeptFile, contents: Mapping[str, bytes]) -> KeptFile:
        """A file that is kept already is read as `file` now says. Returns it as stored."""
        with self._writing():
            file = self._with_known_entries(file)
            self._check_room(file)
            paths = self._paths(file)
            try:
                for name, path in paths.items():
                    write_atomically(path, contents[name])
                self._describe(file)
                for renamed in {*(self.folder / file.id).glob("[0-9]*")} - {*paths.values()}:
                    renamed.unlink()
            finally:
                if not self.has(file.id):
                    shutil.rmtree(self.folder / file.id, ignore_errors=True)
        return file

    def _files(self, keys: Collection[Key]) -> Iterator[KeptFile]:
        return filter(None, map(self.load, sorted({file_id for file_id, _ in keys})))

    def change(self, keys: Collection[Key], step: Callable[[Entry], Entry]) -> None:
        with self._writing():
            for file in self._files(keys):
                entries = (step(e) if (file.id, e.part) in keys else e for e in file.entries)
                self._describe(replace(file, entries=tuple(entries)))

    def delete(self, keys: Collection[Key]) -> None:
        """With their reviews. A file of several recordings goes with the last of them."""
        with self._writing():
            for file in self._files(keys):
                left = tuple(entry for entry in file.entries if (file.id, entry.part) not in keys)
                if not left:
                    shutil.rmtree(self.folder / file.id)
                    continue
                self._describe(replace(file, entries=left))
                (self.folder / file.id / ROWS).unlink(missing_ok=True)
                for gone in (Kept(file, entry) for entry in file.entries if entry not in left):
                    self.review_file(file.id, gone.digest).path.unlink(missing_ok=True)
