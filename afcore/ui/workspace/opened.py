"""A recording that one visitor has open, which the page and the viewer's routes share.

Routes run outside any Streamlit script, so nothing here may call Streamlit.
"""

import secrets
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from weakref import WeakValueDictionary

from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.evaluation.scoring import disagreements
from afcore.export import viewer_data
from afcore.export.conclusion import OUTDATED, conclusion_of, draft
from afcore.export.viewer_data import Json
from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.review.family_edits import family_edit
from afcore.review.queue import Item, review_queue
from afcore.review.storage import ReviewFile
from afcore.ui.viewer.view import View

# Only its session holds an open recording, so a token ends with the session.
BY_TOKEN: "WeakValueDictionary[str, OpenRecording]" = WeakValueDictionary()
LEAD_IN = 0.3  # the share of the strip that is shown before an onset
STRIP_S, INTERVALS_S = 10, 60  # intervals need more time than a waveform to tell anything


@dataclass(frozen=True)
class Change:
    """One step of the viewer's user. The viewer repeats it until it hears that it is saved.

    A row of `add` is an edit, or points at a family as `family_edit` takes it.
    """

    id: str
    add: list[Json]
    remove: list[str]


@dataclass(frozen=True, eq=False)
class Reviewed:
    """`analysis` is `model` with the review applied. `revision` is new whenever either is."""

    model: Analysis
    with_minor: bool
    review: Review
    analysis: Analysis
    items: list[Item]
    revision: str

    @classmethod
    def of(cls, model: Analysis, with_minor: bool, review: Review) -> "Reviewed":
        analysis = review.apply(model)
        items = review_queue(model, review, analysis, with_minor)
        return cls(model, with_minor, review, analysis, items, secrets.token_hex(4))

    def is_of(self, model: Analysis, with_minor: bool, review: Review) -> bool:
        same_edits = [e.id for e in self.review.edits] == [e.id for e in review.edits]
        return self.model is model and self.with_minor == with_minor and same_edits

    def conclusion(self) -> Json:
        """As the Export tab shows it."""
        written = self.review.conclusion
        return {
            "draft": draft(self.analysis),
            "written": written.text if written else "",
            "isOutdated": conclusion_of(self.analysis, self.review).title == OUTDATED,
        }

    def first_view(self) -> View:
        """On the first thing to decide, or else on the first readable beat."""
        width_s = STRIP_S if self.model.recording.signal else INTERVALS_S
        readable_s = self.model.beat_times_s[self.model.readable][:1]
        onsets_s = [*(item.start_s for item in self.items[:1]), *readable_s, 0]
        return View(max(0.0, round(float(onsets_s[0]) - LEAD_IN * width_s, 1)), width_s)


class OpenRecording:
    """`owner` is the secret of the browser that uploaded it, and None for a file on disk."""

    def __init__(
        self, review_file: ReviewFile, owner: str | None, model: Analysis, with_minor: bool
    ) -> None:
        self.review_file, self.owner = review_file, owner
        self.model, self.with_minor = model, with_minor
        self.lanes: Sequence[Json] = ()  # drawn below the recording's own
        self.chosen: dict[str, Floats] = {}  # the places behind the number that was last clicked
        self.review_fault = ""
        self.reviewed = Reviewed.of(model, with_minor, self._load())
        self.view, self.jumps = self.reviewed.first_view(), 0
        self._saved: set[str] = set()
        self._lock = threading.Lock()
        self.token = secrets.token_urlsafe(24)
        BY_TOKEN[self.token] = self

    def _load(self) -> Review:
        try:
            review, self.review_fault = self.review_file.load(), ""
        except AfcoreError as error:
            review, self.review_fault = Review(self.review_file.digest), str(error)
        return review

    def refresh(self) -> Reviewed:
        """Follow the review on disk, which other tabs change too."""
        with self._lock:
            wanted = (self.model, self.with_minor, self._load())
            if not self.reviewed.is_of(*wanted):
                self.reviewed = Reviewed.of(*wanted)
            return self.reviewed

    def revision(self, reviewed: Reviewed) -> str:
        """Changes whenever the viewer's document would."""
        return f"{reviewed.revision} {len(self.lanes)} {self.jumps if self.chosen else 0}"

    def document(self) -> Json:
        """The viewer's document, with its revision."""
        now = self.refresh()
        revision, reference = self.revision(now), now.model.recording.reference
        marks = dict(self.chosen)
        if reference and reference.rhythms:
            marks["Disagreement"] = disagreements(now.analysis, reference)[:, 0]
        document = viewer_data.document(now.analysis, now.model, now.items, self.lanes, marks)
        return {"revision": revision, "doc": document}

    def save(self, changes: Sequence[Change]) -> None:
        """A change that arrives twice is made once."""

        def edit_of(row: Json, review: Review) -> Edit | None:
            if "family" in row:
                return family_edit(review.apply(self.model), row)
            return Edit.from_row(row)

        def step(review: Review) -> Review:
            for change in changes:
                if change.id not in self._saved:
                    edits = [edit for row in change.add if (edit := edit_of(row, review))]
                    review = review.changed(edits, change.remove)
            return review

        with self._lock:
            self.review_file.change(step)
            self._saved.update(change.id for change in changes)
