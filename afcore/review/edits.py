"""A reader's corrections: a list of edits in time, laid over an analysis that stays unchanged."""

import json
import math
from dataclasses import asdict, dataclass, replace

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.errors import AfcoreError
from afcore.ecg.quality import Cause

FORMAT, FORMAT_VERSION = "afcore-review", 1
MAX_BYTES = 5 * 1024**2
MAX_NOTE = 4000
ACTIONS = {
    "accept": "Accepted as AF",
    "reject": "Marked as not AF",
    "mark_af": "Marked as AF",
    "move": "Moved an episode's ends to",
    "unreadable": "Marked as unreadable",
    "add_beat": "Added a beat",
    "remove_beats": "Removed the beats in",
    "note": "Note",
}


@dataclass(frozen=True)
class Edit:
    """`was` is the stretch that a moved episode covered before."""

    action: str
    start_s: float
    end_s: float
    text: str = ""
    was: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        spans = [(self.start_s, self.end_s), *([self.was] if self.was else [])]
        ordered = all(0 <= start <= end and math.isfinite(end) for start, end in spans)
        if not ordered or self.action not in ACTIONS or (self.action == "move") != bool(self.was):
            raise ValueError("an edit has an unknown action or impossible times")
        if not isinstance(self.text, str) or len(self.text.encode()) > 4 * MAX_NOTE:
            raise ValueError("a note is too long or is not text")


def _apply_edit(analysis: Analysis, edit: Edit) -> Analysis:
    duration_s = analysis.recording.duration_s
    span = arrays.as_spans([edit.start_s, edit.end_s]).clip(0, duration_s)
    af, quality, confirmed = analysis.af_spans, analysis.quality, analysis.confirmed
    times_s, probability = analysis.beat_times_s, analysis.af_probability
    match edit.action:
        case "accept" | "mark_af" | "move":
            af = arrays.subtract(af, arrays.as_spans(edit.was or []))
            af, confirmed = (arrays.merge(np.vstack([spans, span])) for spans in (af, confirmed))
        case "reject":
            af = arrays.subtract(af, span)
        case "unreadable":
            quality = quality.with_fault(Cause.MARKED, span)
        case "add_beat" if edit.start_s < duration_s and not np.any(
            np.abs(times_s - edit.start_s) < 0.1
        ):
            at = np.searchsorted(times_s, edit.start_s)
            between = np.interp(edit.start_s, times_s, probability) if len(times_s) else 0
            times_s, probability = (
                np.insert(times_s, at, edit.start_s),
                np.insert(probability, at, between),
            )
        case "remove_beats":
            kept = ~arrays.contains(span, times_s)
            times_s, probability = times_s[kept], probability[kept]
    af = arrays.subtract(af, quality.unreadable)
    return replace(
        analysis,
        af_spans=af,
        quality=quality,
        beat_times_s=times_s,
        af_probability=probability,
        confirmed=confirmed,
    )


@dataclass(frozen=True)
class Review:
    digest: str  # of the recording
    edits: tuple[Edit, ...] = ()

    def adding(self, edit: Edit) -> "Review":
        return replace(self, edits=(*self.edits, edit))

    def undone(self) -> "Review":
        return replace(self, edits=self.edits[:-1])

    def joined(self, other: "Review") -> "Review":
        """With the edits of a loaded review added; none of the present ones is lost."""
        return replace(self, edits=(*self.edits, *(e for e in other.edits if e not in self.edits)))

    def apply(self, analysis: Analysis) -> Analysis:
        for edit in self.edits:
            analysis = analysis if edit.action == "note" else _apply_edit(analysis, edit)
        return analysis

    def confirmed(self, spans: arrays.Spans) -> list[bool]:
        """Which episodes the reader has accepted or drawn."""
        own = [
            (e.start_s, e.end_s) for e in self.edits if e.action in ("accept", "mark_af", "move")
        ]
        covered = arrays.coverage(arrays.merge(arrays.as_spans(own)), spans)
        return (covered > 0.9 * arrays.lengths(spans)).tolist()

    def to_bytes(self) -> bytes:
        edits = [
            {k: v for k, v in asdict(edit).items() if v not in ("", None)} for edit in self.edits
        ]
        document = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "recording_sha256": self.digest,
            "edits": edits,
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
            if document["format_version"] != FORMAT_VERSION:
                raise AfcoreError("This review was saved by a newer afcore. Upgrade to open it.")
            if document["recording_sha256"] != digest:
                raise AfcoreError(
                    "This review belongs to another recording, or to this one at another "
                    "sampling rate. Open the recording that it was made for."
                )
            edits = [
                Edit(**row | {"was": tuple(row["was"]) if "was" in row else None})
                for row in document["edits"]
            ]
        except (ValueError, LookupError, TypeError, RecursionError, OverflowError) as error:
            raise AfcoreError(
                "This review is damaged or is not a review. Use another copy of it."
            ) from error
        return cls(digest, tuple(edits))
