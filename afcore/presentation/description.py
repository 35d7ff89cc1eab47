"""One description of a reviewed analysis, from which every output is drawn."""

from dataclasses import dataclass
from functools import cached_property

from afcore.analysis.result import Analysis
from afcore.base.wording import duration_text
from afcore.presentation import lists
from afcore.presentation.banner import Banner
from afcore.presentation.conclusion import (
    NOT_JUDGED,
    Conclusion,
    conclusion_of,
    measurement_lines,
    review_lines,
)
from afcore.presentation.figures import Figure, key_figures
from afcore.presentation.lanes import Lane, lanes_of
from afcore.presentation.names import detector_text, record_name
from afcore.presentation.table import Table
from afcore.recording import Recording
from afcore.review.edits import Review
from afcore.review.queue import Item, review_queue, review_state

NO_REVIEW = Review("")


@dataclass(frozen=True, eq=False)
class Description:
    """`model` is the result before any review. `with_minor` lists the minor findings too."""

    model: Analysis
    review: Review = NO_REVIEW
    with_minor: bool = False

    @property
    def recording(self) -> Recording:
        return self.model.recording

    @cached_property
    def analysis(self) -> Analysis:
        """The result as the reader has left it."""
        return self.review.apply(self.model)

    @cached_property
    def items(self) -> list[Item]:
        """The episodes and findings, with what was decided of each."""
        return review_queue(self.model, self.review, self.analysis, self.with_minor)

    @property
    def item_table(self) -> Table:
        return lists.item_table(self.analysis, self.items)

    @property
    def banner(self) -> Banner:
        return Banner.of(self.analysis)

    @property
    def figures(self) -> list[Figure]:
        return key_figures(self.analysis)

    @cached_property
    def lanes(self) -> list[Lane]:
        return lanes_of(self.analysis, self.model)

    @property
    def measurement_lines(self) -> list[str]:
        return measurement_lines(self.analysis)

    @property
    def conclusion(self) -> Conclusion:
        return conclusion_of(self.analysis, self.review)

    @property
    def review_state(self) -> str:
        """Such as "Confirmed by a review"; empty while nobody has decided anything."""
        return review_state(self.items, self.review)

    def subject(self, name: str = "") -> str:
        """Whose result this is, for a slide or a picture. `name` stands in for the file's."""
        recording = (
            f"{name or record_name(self.recording)}, {duration_text(self.recording.duration_s)}"
        )
        detector = detector_text(self.model.detector)
        return " · ".join(filter(None, [recording, detector, self.review_state]))

    @property
    def remarks(self) -> list[str]:
        """The small print: what was reviewed, the cautions, and what is never judged."""
        reviewed = review_lines(self.model, self.review, self.analysis, self.items)
        cautions = [f"Note: {warning}" for warning in self.analysis.warnings]
        return [*reviewed, *cautions, NOT_JUDGED]
