"""A recording that one visitor has open, which the page and the viewer's routes share.

Routes run outside any Streamlit script, so nothing here may call Streamlit.
"""

import secrets
import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace
from weakref import WeakValueDictionary

from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.evaluation.scoring import disagreements
from afcore.export import viewer_data
from afcore.export.viewer_data import Json
from afcore.presentation.description import Description
from afcore.presentation.lanes import Lane
from afcore.presentation.strips import INTERVALS_S, STRIP_S
from afcore.recording import Recording
from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.review.family_edits import family_edit
from afcore.review.storage import ReviewFile
from afcore.ui.recordings.sources import Source
from afcore.ui.viewer.view import View

# Only its session holds an open recording, so a token ends with the session.
BY_TOKEN: "WeakValueDictionary[str, OpenRecording]" = WeakValueDictionary()
LEAD_IN = 0.3  # the share of the strip that is shown before an onset


@dataclass(frozen=True)
class Change:
    """One step of the viewer's user. The viewer repeats it until it hears that it is saved.

    A row of `add` is an edit, or points at a family as `family_edit` takes it.
    """

    id: str
    add: list[Json]
    remove: list[str]


class OpenRecording:
    """Its source, its description, and the place in view.

    `owner` is the secret of the browser that uploaded it, and None for a file on disk.
    """

    def __init__(
        self, source: Source, review_file: ReviewFile, owner: str | None, description: Description
    ) -> None:
        self.source, self.review_file, self.owner = source, review_file, owner
        # The same in every session, unlike the token.
        self.identity = f"{review_file.path.stem[:24]} {source.channel or ''}".strip()
        self.beat_detector = ""
        self.lanes: Sequence[Lane] = ()  # drawn below the recording's own
        self.chosen: dict[str, Floats] = {}  # the places behind the number that was last clicked
        self.review_fault = ""
        self.was_sent_on = False  # by a click on the page, since the last run
        self.description, self.revision = description, secrets.token_hex(4)
        self._saved: set[str] = set()
        self._lock = threading.Lock()
        self.refresh()
        self.view, self.jumps = self.first_view(), 0
        self.token = secrets.token_urlsafe(24)
        BY_TOKEN[self.token] = self

    @property
    def recording(self) -> Recording:
        return self.description.recording

    @property
    def subject(self) -> str:
        return self.description.subject(self.source.title)

    @property
    def start_s(self) -> float:
        return max(0.0, min(self.view.start, self.recording.duration_s - self.view.width))

    def first_view(self) -> View:
        """On the first thing to decide, or else on the first readable beat."""
        model, items = self.description.model, self.description.items
        width_s = STRIP_S if model.has_waveform else INTERVALS_S
        onsets_s = [*(i.start_s for i in items[:1]), *model.beat_times_s[model.readable][:1], 0]
        return View(max(0.0, round(float(onsets_s[0]) - LEAD_IN * width_s, 1)), width_s)

    def _load(self) -> Review:
        try:
            review, self.review_fault = self.review_file.load(), ""
        except AfcoreError as error:
            review, self.review_fault = Review(self.review_file.digest), str(error)
        return review

    def _renew(self, description: Description) -> None:
        self.description, self.revision = description, secrets.token_hex(4)

    def use(self, model: Analysis, with_minor: bool) -> None:
        """Follow the page's choice of detector, and of minor findings."""
        with self._lock:
            if model is not self.description.model or with_minor != self.description.with_minor:
                self._renew(replace(self.description, model=model, with_minor=with_minor))

    def refresh(self) -> Description:
        """Follow the review on disk, which other tabs change too."""
        with self._lock:
            review = self._load()
            if [e.id for e in review.edits] != [e.id for e in self.description.review.edits]:
                self._renew(replace(self.description, review=review))
            return self.description

    @property
    def document_revision(self) -> str:
        """Changes whenever the viewer's document would."""
        return f"{self.revision} {len(self.lanes)} {self.jumps if self.chosen else 0}"

    def document(self) -> Json:
        """The viewer's document, with its revision."""
        self.refresh()
        with self._lock:
            description, revision = self.description, self.document_revision
        reference, marks = description.recording.reference, dict(self.chosen)
        if reference and reference.rhythms:
            marks["Disagreement"] = disagreements(description.analysis, reference)[:, 0]
        doc = viewer_data.document(description, self.lanes, marks, self.source.title)
        return {"revision": revision, "doc": doc}

    def save(self, changes: Sequence[Change]) -> None:
        """A change that arrives twice is made once."""

        def edit_of(row: Json, review: Review) -> Edit | None:
            if "family" in row:
                return family_edit(review.apply(self.description.model), row)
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

    def show(self, onset_s: float) -> None:
        """Send the viewer to an onset."""
        start_s = max(0.0, round(float(onset_s) - LEAD_IN * self.view.width, 1))
        layout = self.view.layout if self.view.layout in ("rows", "gallery") else "strip"
        self.jumps += 1
        self.view = replace(self.view, start=start_s, layout=layout)
        self.chosen, self.was_sent_on = {}, True

    def show_all(self, name: str, times_s: Floats) -> None:
        """Send the strip to the first of some places, and have Next go to the others."""
        if len(times_s):
            self.show(times_s[0])
            self.chosen, self.view = {name: times_s}, replace(self.view, layout="strip")

    def show_average_beat(self) -> None:
        self.jumps += 1
        self.view = replace(self.view, layout="average")
