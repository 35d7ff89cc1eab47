"""A reader's corrections: a list of edits in time, laid over an analysis that stays unchanged."""

import hashlib
import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from weakref import WeakKeyDictionary

from afcore.analysis.rejudging import judged_again
from afcore.analysis.result import Analysis
from afcore.base.errors import AfcoreError
from afcore.review.decisions import check_fit, standing
from afcore.review.edit import REMARKS, Edit
from afcore.review.overlay import with_af_decisions, with_edit, without_slivers

FORMAT, FORMAT_VERSION = "afcore-review", 4
MAX_BYTES = 5 * 1024**2
# Judging a day again takes seconds, and every later edit builds on it. Of each analysis, the
# last result is kept with the edits that led to it.
_REJUDGED: WeakKeyDictionary[Analysis, tuple[tuple[Edit, ...], Analysis]] = WeakKeyDictionary()


def _rejudged(analysis: Analysis, edits: tuple[Edit, ...], first: int) -> Analysis:
    """`analysis` already holds the edits before `first`."""
    if (known := _REJUDGED.get(analysis)) is None or known[0] != edits:
        corrected = reduce(with_edit, edits[first:], analysis)
        judged = with_af_decisions(judged_again(corrected), edits)
        known = _REJUDGED[analysis] = edits, without_slivers(judged, corrected.af_spans)
    return known[1]


@dataclass(frozen=True)
class Review:
    """What a person has decided about one recording, as edits in their order."""

    digest: str  # of the recording
    edits: tuple[Edit, ...] = ()

    @property
    def stamp(self) -> str:
        """Text that changes whenever the edits do; empty while there are none."""
        return hashlib.sha256(self.to_bytes()).hexdigest() if self.edits else ""

    @property
    def corrections(self) -> list[Edit]:
        """The edits that bear on the result, unlike notes."""
        return [edit for edit in self.edits if edit.action not in REMARKS]

    @property
    def notes(self) -> list[Edit]:
        return [edit for edit in self.edits if edit.action == "note"]

    @property
    def has_corrections(self) -> bool:
        return bool(self.corrections)

    @property
    def only_confirms(self) -> bool:
        return all(edit.action == "accept" for edit in self.corrections)

    @property
    def _corrections_digest(self) -> str:
        rows = [replace(edit, id="").to_row() for edit in self.corrections]
        return hashlib.sha256(json.dumps(rows).encode()).hexdigest()[:16]

    def changed(self, add: Sequence[Edit] = (), remove: Collection[str] = ()) -> "Review":
        """Without the edits whose ids are in `remove`. Doing the same twice changes no more.

        Refuses a decision that does not fit its finding; those in saved reviews still apply.
        """
        for edit in add:
            check_fit(edit)
        return self._with(add, remove)

    def _with(self, add: Sequence[Edit], remove: Collection[str] = ()) -> "Review":
        kept = [edit for edit in self.edits if edit.id not in remove]
        known = {edit.id for edit in kept}
        return replace(self, edits=(*kept, *(edit for edit in add if edit.id not in known)))

    def joined(self, other: "Review") -> "Review":
        """With the edits of a loaded review added; none of the present ones is lost."""
        own = set(self.edits)
        return self._with([edit for edit in other.edits if edit not in own])

    def apply(self, analysis: Analysis) -> Analysis:
        """The analysis as the reader has left it. The detector runs only where that was asked."""
        edits, first = standing(self.edits), 0
        for at in (at for at, edit in enumerate(edits) if edit.action == "rejudge"):
            analysis, first = _rejudged(analysis, tuple(edits[:at]), first), at + 1
        return reduce(with_edit, edits[first:], analysis)

    @property
    def conclusion(self) -> Edit | None:
        """The last one that the reader wrote."""
        return next((edit for edit in self.edits[::-1] if edit.action == "conclusion"), None)

    @property
    def is_conclusion_current(self) -> bool:
        """Whether the corrections are still those that the conclusion was written after."""
        if (written := self.conclusion) is None:
            return True
        if written.after:
            return written.after == self._corrections_digest
        later = self.edits[[edit.id for edit in self.edits].index(written.id) :]  # version 3
        return all(edit.action in REMARKS for edit in later)

    def concluded(self, text: str) -> "Review":
        """With this conclusion in place of any other. An empty text leaves none."""
        new = [Edit("conclusion", 0, 0, text, after=self._corrections_digest)] if text else []
        return self.changed(new, [edit.id for edit in self.edits if edit.action == "conclusion"])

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
