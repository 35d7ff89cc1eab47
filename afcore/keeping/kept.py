"""A kept file with its recordings, and the JSON that describes it."""

import json
import re
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from typing import Any, NamedTuple

from afcore.base.errors import AfcoreError
from afcore.io.details import LONGEST_TEXT, Details
from afcore.io.digest import part_digest
from afcore.io.layout import Layout
from afcore.presentation.names import LABEL_NAMES

FORMAT, FORMAT_VERSION = "afcore-kept", 1
ID_LETTERS = 16
Key = tuple[str, int]  # a kept file's id, and which of its recordings


class DamagedError(AfcoreError):
    """A kept file's description cannot be understood."""


@dataclass(frozen=True)
class Entry:
    """One recording of a kept file; `part` counts from 1."""

    part: int
    title: str
    collection: str
    details: Details

    def with_value(self, field: str, text: str) -> "Entry":
        """`field` is the title, the collection or one of the details."""
        change: dict[str, Any] = {field: checked(field, text)}
        if field in ("title", "collection"):
            return replace(self, **change)
        return replace(self, details=replace(self.details, **change))


@dataclass(frozen=True)
class KeptFile:
    """The file `name`, with any others that it needs, and how it is read.

    `id` comes from the bytes alone, and `digest` also from `fs` (Hz) and `layout`. Of its `count`
    recordings, those that were deleted have no entry.
    """

    id: str
    name: str
    members: tuple[str, ...]
    size_bytes: int
    digest: str
    count: int
    entries: tuple[Entry, ...]
    fs: float | None = None
    channel: str | None = None
    layout: Layout | None = None

    def to_bytes(self) -> bytes:
        layout = json.loads(self.layout.to_bytes()) if self.layout else None
        document = {"format": FORMAT, "format_version": FORMAT_VERSION} | asdict(self)
        return json.dumps(document | {"layout": layout}, indent=1).encode()

    @classmethod
    def from_bytes(cls, data: bytes) -> "KeptFile":
        try:
            own = json.loads(data)
            if (own.pop("format"), own.pop("format_version")) != (FORMAT, FORMAT_VERSION):
                raise AfcoreError("It was kept by a newer afcore. Upgrade to open it.")
            entries = [Entry(**e | {"details": Details(**e["details"])}) for e in own["entries"]]
            layout = own["layout"] and Layout.from_bytes(json.dumps(own["layout"]).encode())
            parts = {"entries": tuple(entries), "members": tuple(own["members"]), "layout": layout}
            return cls(**own | parts)
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            raise DamagedError("Its description is damaged. Keep the file again.") from error


class Kept(NamedTuple):
    """One kept recording."""

    file: KeptFile
    entry: Entry

    @property
    def key(self) -> Key:
        return self.file.id, self.entry.part

    @property
    def digest(self) -> str:
        """What its review is tied to."""
        return part_digest(self.file.digest, self.entry.part, self.file.count)

    @property
    def address(self) -> str:
        """Only its end counts, so a link or a slide outlasts a change of title."""
        return f"{self.entry.title} [{self.file.id}.{self.entry.part}]"


def key_of(address: str) -> Key | None:
    found = re.search(rf"\[([0-9a-f]{{{ID_LETTERS}}})\.(\d{{1,6}})\]$", address)
    return (found[1], int(found[2])) if found else None


def _iso_time(text: str) -> str:
    try:
        return datetime.fromisoformat(text).replace(tzinfo=None).isoformat(timespec="seconds")
    except ValueError as error:
        raise AfcoreError(f"{text!r} is no time. Write it as 2026-03-31 14:05.") from error


def checked(field: str, text: str) -> str:
    """A typed value as it is stored. Only a detail may be empty."""
    text = " ".join(text.split())
    if len(text) > LONGEST_TEXT:
        raise AfcoreError(f"The text is over the limit of {LONGEST_TEXT} letters. Shorten it.")
    if not text and field in ("title", "collection"):
        raise AfcoreError("A name cannot be empty. Type one.")
    if text and field == "label" and text not in LABEL_NAMES:
        raise AfcoreError(f"{text!r} is no label. Choose one of: {', '.join(LABEL_NAMES)}.")
    return _iso_time(text) if text and field == "time" else text
