"""One recording as a row of a list."""

from dataclasses import dataclass, field, replace

import numpy as np

from afcore.analysis.findings import MINOR, by_kind
from afcore.analysis.result import Analysis
from afcore.analysis.verdict import AF
from afcore.base import arrays
from afcore.base.errors import AfcoreError, MissingRateError
from afcore.cohort.tasks import Result
from afcore.evaluation import datasets, scoring
from afcore.io.details import details_of
from afcore.presentation.description import Description
from afcore.presentation.lanes import STYLES, legend
from afcore.presentation.names import LABEL_NAMES, reference_rhythms

CELLS = 60
WAITING, NEEDS_RATE, UNREADABLE = "Waiting", "Needs a rate", "Cannot be read"


@dataclass(frozen=True)
class LibraryRow:
    """Without a `status`, `state` says why there is no result. What is not known yet is None.

    `findings` counts the kinds that matter, the worst first. `picture` has a digit for each
    sixtieth of the time, which is a place in STYLES, or else a dot. `agreement` is the share of
    the reference that the model gets right about AF.
    """

    name: str
    database: str = ""
    state: str = ""
    duration_s: float | None = None
    leads: int | None = None
    reference: list[str] = field(default_factory=list)
    status: str = ""
    verdict: str = ""
    badge: str = ""
    af_burden: float | None = None
    findings: dict[str, int] = field(default_factory=dict)
    cautions: int = 0
    agreement: float | None = None
    picture: str = ""
    digest: str = ""
    review_stamp: str = ""
    review_progress: str = ""
    heart_rate_bpm: float | None = None
    person: str = ""
    time: str = ""
    symptoms: str = ""
    device_result: str = ""

    @classmethod
    def from_result(cls, result: Result) -> "LibraryRow":
        """What a cohort's worker gave: a row's fields, or an error."""
        return cls(result["source"], state=UNREADABLE) if "error" in result else cls(**result)

    @classmethod
    def refused(cls, name: str, error: AfcoreError) -> "LibraryRow":
        return cls(name, state=NEEDS_RATE if isinstance(error, MissingRateError) else UNREADABLE)

    def with_label(self, label: str) -> "LibraryRow":
        """With the reference label of a whole strip, if it has one."""
        if label not in LABEL_NAMES:
            return self
        agrees = float((label == "af") == (self.verdict == AF)) if self.status else None
        return replace(self, reference=[LABEL_NAMES[label]], agreement=agrees)


def _picture(description: Description) -> str:
    duration_s = max(description.recording.duration_s, 1e-3)
    cells = arrays.tile(duration_s, duration_s / CELLS)
    picture = np.full(len(cells), ".")
    for style, spans in reversed(legend(description.lanes).items()):
        least = 0.5 if style == "unreadable" else 0
        is_shown = arrays.coverage(spans, cells) > least * arrays.lengths(cells)
        picture[is_shown] = str(list(STYLES).index(style))
    return "".join(picture)


def _agreement(model: Analysis, database: str) -> float | None:
    if (reference := model.recording.reference) is None:
        return None
    counts = scoring.score_beats(
        model, datasets.completed(reference, database.partition("@")[0])
    ).counts
    return scoring.metrics(counts)["accuracy"]


def _review_progress(description: Description) -> str:
    if not description.review.edits:
        return ""
    return "done" if all(item.decision for item in description.items) else "begun"


def library_row(description: Description, name: str, database: str = "") -> LibraryRow:
    """The result as the reader has left it. `database` tells how its labels are to be read."""
    analysis, recording = description.analysis, description.recording
    groups, details = by_kind(analysis.findings).items(), details_of(recording)
    return LibraryRow(
        name,
        duration_s=recording.duration_s,
        leads=len(recording.leads),
        reference=reference_rhythms(recording),
        status=analysis.status,
        verdict=analysis.verdict,
        badge=description.banner.badge,
        af_burden=analysis.af_burden,
        findings={kind.list_name: len(own) for kind, own in groups if own[0].level != MINOR},
        cautions=len(analysis.warnings),
        agreement=_agreement(description.model, database),
        picture=_picture(description),
        digest=description.review.digest,
        review_stamp=description.review.stamp,
        review_progress=_review_progress(description),
        heart_rate_bpm=analysis.heart_rate_bpm,
        person=details.person,
        time=details.time,
        symptoms=details.symptoms,
        device_result=details.device_result,
    )
