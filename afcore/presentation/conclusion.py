"""The report's conclusion, and what a person has and has not reviewed."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from afcore.analysis.findings import KIND_BY_NAME
from afcore.analysis.measurements import measurement_sentences
from afcore.analysis.result import Analysis
from afcore.base.wording import counted, rate_text
from afcore.presentation.banner import Banner
from afcore.presentation.figures import rate_extremes
from afcore.review.edits import Review
from afcore.review.queue import EPISODE, EPISODE_TEXT, Item, review_state

NOT_JUDGED = (
    "Not judged: the type of a block, junctional rhythms, a pacemaker's function, pre-excitation,"
    " the ST segment, and anything in unreadable time. PR, QT and variability change no status."
)


@dataclass(frozen=True)
class Conclusion:
    """`written` is the reviewer's own, and empty while the draft stands."""

    draft: str
    written: str
    is_current: bool

    @property
    def text(self) -> str:
        return self.written or self.draft

    @property
    def title(self) -> str:
        """It says who wrote it."""
        if not self.written:
            return "Conclusion, drafted by afcore"
        title = "Conclusion, as the reviewer wrote it"
        return title if self.is_current else f"{title} before the corrections last changed"


def measurement_lines(analysis: Analysis) -> list[str]:
    """Sentences on what was measured, and on why the rest was not."""
    sentences = measurement_sentences(analysis.measurements(), is_strip=not analysis.is_holter)
    return [*sentences, *analysis.measurement_notes]


def _rate_lines(analysis: Analysis) -> list[str]:
    if not analysis.is_holter or not (extremes := rate_extremes(analysis)):
        return []
    (lowest, _), (highest, _) = extremes.values()
    mean = rate_text(analysis.heart_rate_bpm)
    return [f"Heart rate {mean} on average, from {lowest:.0f} to {rate_text(highest)}."]


def conclusion_of(analysis: Analysis, review: Review) -> Conclusion:
    """The draft has one item a line. `analysis` has the review applied."""
    draft = "\n".join([*Banner.of(analysis).lines, *_rate_lines(analysis)])
    written = review.conclusion.text if review.conclusion else ""
    return Conclusion(draft, written, review.is_conclusion_current)


def _item_counts(items: list[Item]) -> list[str]:
    """Such as "pause (3)"."""
    names = {EPISODE: EPISODE_TEXT} | {name: kind.singular for name, kind in KIND_BY_NAME.items()}
    counts = Counter(item.kind for item in items)
    return [f"{names[kind]} ({count:,})" for kind, count in counts.items()]


def _scope(analysis: Analysis, items: Sequence[Item]) -> tuple[list[str], list[str]]:
    """What a person has decided, and what is still the model's word alone."""
    done = _item_counts([item for item in items if item.decision])
    left = _item_counts([item for item in items if not item.decision])
    relabelled = 0 if analysis.relabelled is None else int(analysis.relabelled.sum())
    placed = list(dict.fromkeys(name for name, _ in analysis.placed_limits))
    if relabelled:
        done.append(f"the labels of {counted(relabelled, 'beat')}")
    if (others := len(analysis.beat_times_s) - relabelled) and analysis.has_waveform:
        left.append(f"the labels of {counted(others, 'beat')}")
    if placed:
        done.append(f"the average beat's {', '.join(placed)}")
    elif analysis.usual_beat and analysis.usual_beat.limits_s:
        left.append("the limits of the waves")
    return done, left


def review_lines(
    model: Analysis, review: Review, analysis: Analysis, items: Sequence[Item]
) -> list[str]:
    """What was reviewed and what was not; and after a correction, what the model alone said."""
    if not (state := review_state(items, review)):
        return ["Not reviewed: every result is the model's alone."]
    scope = zip(("Reviewed", "Not reviewed"), _scope(analysis, items), strict=True)
    sentences = [f"{state}.", *(f"{name}: {'; '.join(parts)}." for name, parts in scope if parts)]
    if len(analysis.changed_s):
        sentences.append("AF was not judged again after the beats were changed.")
    lines = [" ".join(sentences)]
    if not review.only_confirms:
        lines.append(f"The model alone: {model.headline[1]}. {model.reason}")
    return lines
