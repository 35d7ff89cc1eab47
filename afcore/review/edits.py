"""A reader's corrections: a list of edits in time, laid over an analysis that stays unchanged."""

import hashlib
import json
import math
import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

from afcore.analysis.findings import KIND_BY_NAME
from afcore.analysis.result import Analysis
from afcore.base.errors import AfcoreError
from afcore.ecg.beat_labels import LABELS
from afcore.review.overlay import with_edit

FORMAT, FORMAT_VERSION = "afcore-review", 2
MAX_BYTES = 5 * 1024**2
MAX_NOTE = 4000
ACTIONS = {
    "accept": "Accepted",
    "reject": "Rejected",
    "flutter": "Renamed as flutter",
    "ectopy": "Renamed as early beats",
    "mark_af": "Marked as AF",
    "move": "Moved an episode's ends to",
    "unreadable": "Marked as unreadable",
    "add_beat": "Added a beat",
    "remove_beats": "Removed the beats in",
    "label": "Relabelled a beat",
    "note": "Note",
}


@dataclass(frozen=True)
class Edit:
    """One change by a reader.

    `was` is the stretch that a moved episode covered before. `kind` names the finding that is
    decided, and is empty for AF. `text` is a note, or a beat's new label.
    """

    action: str
    start_s: float
    end_s: float
    text: str = ""
    was: tuple[float, float] | None = None
    kind: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(6), compare=False)

    def __post_init__(self) -> None:
        spans = [(self.start_s, self.end_s), *([self.was] if self.was else [])]
        ordered = all(0 <= start <= end and math.isfinite(end) for start, end in spans)
        if not ordered or self.action not in ACTIONS or (self.action == "move") != bool(self.was):
            raise ValueError("an edit has an unknown action or impossible times")
        if not isinstance(self.text, str) or len(self.text.encode()) > 4 * MAX_NOTE:
            raise ValueError("a note is too long or is not text")
        unknown_label = self.action == "label" and self.text not in LABELS
        if unknown_label or self.kind not in ("", *KIND_BY_NAME) or not isinstance(self.id, str):
            raise ValueError("an edit has an unknown label or kind")

    @classmethod
    def from_row(cls, row: dict[str, Any]) -> "Edit":
        fields: dict[str, Any] = row | {"was": tuple(row["was"]) if row.get("was") else None}
        return cls(**fields)

    def to_row(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value not in ("", None)}

    @property
    def title(self) -> str:
        """Such as "Rejected: pause"."""
        subject = KIND_BY_NAME[self.kind].singular if self.kind else "AF"
        return ACTIONS[self.action] + f": {subject}" * (self.action in ("accept", "reject"))


@dataclass(frozen=True)
class Review:
    """What a person has decided about one recording, as edits in their order."""

    digest: str  # of the recording
    edits: tuple[Edit, ...] = ()

    def changed(self, add: Sequence[Edit] = (), remove: Collection[str] = ()) -> "Review":
        """Without the edits whose ids are in `remove`. Doing the same twice changes no more."""
        kept = [edit for edit in self.edits if edit.id not in remove]
        known = {edit.id for edit in kept}
        return replace(self, edits=(*kept, *(edit for edit in add if edit.id not in known)))

    def joined(self, other: "Review") -> "Review":
        """With the edits of a loaded review added; none of the present ones is lost."""
        own = set(self.edits)
        return self.changed([edit for edit in other.edits if edit not in own])

    def apply(self, analysis: Analysis) -> Analysis:
        """The analysis as the reader has left it. The detector is not run again."""
        return reduce(with_edit, self.edits, analysis)

    def to_bytes(self) -> bytes:
        document = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "recording_sha256": self.digest,
            "edits": [edit.to_row() for edit in self.edits],
        }
        return json.dumps(document, ensure_ascii=False, indent=1).encode()

    @classmethod
    def from_bytes(cls, data: bytes, digest: str) -> "Review":
        """Refuses a review that is damaged, too new, or made for another recording."""
        try:
            if len(data) > MAX_BYTES:
                raise ValueError("it is over the limit of 5 MB")
            document = json.loads(data)
            if document["format"] != FORMAT:
                raise ValueError("it is another kind of file")
            if document["format_version"] not in range(1, FORMAT_VERSION + 1):
                raise AfcoreError("This review was saved by a newer afcore. Upgrade to open it.")
            if document["recording_sha256"] != digest:
                raise AfcoreError(
                    "This review belongs to another recording, or to this one at another "
                    "sampling rate. Open the recording that it was made for."
                )
            # Version 1 has no ids. Each edit gets one that is the same at every opening.
            edits = [
                Edit.from_row({"id": hashlib.sha256(f"{at}{row}".encode()).hexdigest()[:12]} | row)
                for at, row in enumerate(document["edits"])
            ]
        except (ValueError, LookupError, TypeError, RecursionError, OverflowError) as error:
            raise AfcoreError(
                "This review is damaged or is not a review. Use another copy of it."
            ) from error
        return cls(digest, tuple(edits))
