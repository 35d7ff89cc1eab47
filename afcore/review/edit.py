"""One change by a reader, placed in time so that it outlives a change of model."""

import math
import secrets
from dataclasses import dataclass, field
from typing import Any

from afcore.analysis.findings import KIND_BY_NAME
from afcore.base.wording import counted
from afcore.ecg.beat_labels import LABELS, PACED
from afcore.ecg.morphology.delineation import LIMITS
from afcore.review.beat_times import unpacked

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
    "label_family": "Relabelled beats of a family",
    "split": "Split a family",
    "rejudge": "Had AF judged again",
    "place_limit": "Placed the average beat's",
    "note": "Note",
    "conclusion": "Conclusion",
}
BEAT_ACTIONS = ("add_beat", "remove_beats", "label", "label_family", "split")
REMARKS = ("note", "conclusion", "split")  # they change no result
ARTEFACT = "artefact"  # as a family's label: these are no beats
# What the text of an edit may be, where it is not free.
TEXTS = {
    "label": (*LABELS, PACED),
    "label_family": (*LABELS, PACED, ARTEFACT),
    "place_limit": LIMITS,
}
FARTHEST_LIMIT_S = 1.0


@dataclass(frozen=True)
class Edit:
    """One change by a reader.

    `was` is the stretch that a moved episode covered before. `kind` names the finding that is
    decided, and is empty for AF. `text` is a note, a new label or one of LIMITS. `beats` are the
    packed times of a family's beats. `offset_s` is a limit's place from the R-peak, or None for a
    limit that cannot be seen. `after` is a digest of the corrections that a conclusion follows.
    """

    action: str
    start_s: float
    end_s: float
    text: str = ""
    was: tuple[float, float] | None = None
    kind: str = ""
    beats: str = ""
    offset_s: float | None = None
    after: str = ""
    id: str = field(default_factory=lambda: secrets.token_hex(6), compare=False)

    def __post_init__(self) -> None:
        spans = [(self.start_s, self.end_s), *([self.was] if self.was else [])]
        ordered = all(0 <= start <= end and math.isfinite(end) for start, end in spans)
        if not ordered or self.action not in ACTIONS or (self.action == "move") != bool(self.was):
            raise ValueError("an edit has an unknown action or impossible times")
        if not isinstance(self.after, str):
            raise ValueError("a conclusion's digest is not text")
        if not isinstance(self.text, str) or len(self.text.encode()) > 4 * MAX_NOTE:
            raise ValueError("a note is too long or is not text")
        unknown_label = self.text not in TEXTS.get(self.action, [self.text])
        if unknown_label or self.kind not in ("", *KIND_BY_NAME) or not isinstance(self.id, str):
            raise ValueError("an edit has an unknown label or kind")
        if (self.action in ("label_family", "split")) != bool(self.beats):
            raise ValueError("only an edit of a family lists beats, and it must")
        if self.beats:
            unpacked(self.beats)
        if self.offset_s is not None and not abs(self.offset_s) <= FARTHEST_LIMIT_S:
            raise ValueError("a limit lies too far from its beat")

    @classmethod
    def from_row(cls, row: dict[str, Any]) -> "Edit":
        fields: dict[str, Any] = row | {"was": tuple(row["was"]) if row.get("was") else None}
        return cls(**fields)

    def to_row(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value not in ("", None)}

    @property
    def title(self) -> str:
        """Such as "Rejected: pause"."""
        if self.beats:
            return f"{ACTIONS[self.action]} ({counted(len(unpacked(self.beats)), 'beat')})"
        subject = KIND_BY_NAME[self.kind].singular if self.kind else "AF"
        is_yes_or_no = self.action in ("accept", "reject")
        return f"{ACTIONS[self.action]}: {subject}" if is_yes_or_no else ACTIONS[self.action]
