"""All that needs a reader's decision, the most serious first, and what was decided of each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afcore.analysis.findings import (
    AF_LIKE,
    KIND_BY_NAME,
    KINDS,
    LEVELS,
    MINOR,
    NOTABLE,
    Finding,
    worst_first,
)
from afcore.analysis.result import Analysis, Episode
from afcore.analysis.verdict import AF
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.review.decisions import ROUNDING_S, fitting_actions
from afcore.review.edit import Edit
from afcore.review.edits import Review

EPISODE, EPISODE_TEXT = "episode", "AF episode"
ORDER = (EPISODE, *(kind.name for kind in KINDS))  # within a level
ACCEPTED = "accepted"
DECISIONS = {
    **dict.fromkeys(("accept", "mark_af", "move"), ACCEPTED),
    **{"reject": "rejected", "flutter": "flutter", "ectopy": "early beats", "unreadable": "noise"},
}
CORRECTED = "corrected"  # gone, after edits that were not about this item
COVERED = 0.9  # of an item, by the edits that decide it


@dataclass(frozen=True)
class Item:
    """`decision` is one of DECISIONS' values, CORRECTED or empty; `edit` made it."""

    kind: str
    start_s: float
    end_s: float
    text: str
    rate_bpm: float | None = None
    level: str = NOTABLE  # an episode comes before all other notable items
    decision: str = ""
    edit: Edit | None = None

    @classmethod
    def of_episode(cls, episode: Episode) -> "Item":
        return cls(EPISODE, episode.start_s, episode.end_s, EPISODE_TEXT, episode.heart_rate_bpm)

    @classmethod
    def of_finding(cls, finding: Finding) -> "Item":
        """A list gives each item's length and rate, so its text holds only any other size."""
        item = cls(finding.kind, finding.start_s, finding.end_s, finding.text, level=finding.level)
        if not item.is_stretch:
            return replace(item, text=finding.summary)
        text = f"{finding.text} of {finding.beats:,} beats" if finding.beats else finding.text
        return replace(item, text=text, rate_bpm=finding.heart_rate_bpm)

    @property
    def subject(self) -> str:
        """The `kind` of an edit that decides it."""
        return "" if self.kind in (EPISODE, *AF_LIKE) else self.kind

    @property
    def actions(self) -> tuple[str, ...]:
        """Those that can decide it."""
        return fitting_actions(self.subject)

    @property
    def is_stretch(self) -> bool:
        """False for a property of the whole recording."""
        return self.kind == EPISODE or KIND_BY_NAME[self.kind].is_stretch

    @property
    def stands(self) -> bool:
        """Whether it is a part of the reviewed result."""
        return self.decision in ("", ACCEPTED)


def _spans(stretches: Iterable[Item | Edit | Episode]) -> Spans:
    return arrays.as_spans([(each.start_s, each.end_s) for each in stretches])


def _shared_s(spans: Spans, stretch: Item | Edit) -> Floats:
    return spans[:, 1].clip(max=stretch.end_s) - spans[:, 0].clip(stretch.start_s)


def _items(analysis: Analysis) -> list[Item]:
    """The episodes and the findings; within each kind, the worst first."""
    carrying = (analysis.episodes or analysis.brief_runs) if analysis.verdict == AF else []
    are_findings = arrays.coverage(analysis.spans_of(*AF_LIKE), _spans(carrying)) > 0
    episodes = [e for e, is_finding in zip(carrying, are_findings, strict=True) if not is_finding]
    episodes.sort(key=lambda episode: episode.start_s - episode.end_s)
    return [*map(Item.of_episode, episodes), *map(Item.of_finding, worst_first(analysis.findings))]


def _with_dismissals(items: Sequence[Item], edits: Sequence[Edit]) -> list[Item]:
    """The model's items, each with the last edit that rejects or renames it, if that holds."""
    spans, subjects = _spans(items), np.array([item.subject for item in items], str)
    items = list(items)
    for edit in (edit for edit in edits if edit.action in DECISIONS):
        covers = _shared_s(spans, edit) >= COVERED * arrays.lengths(spans)
        decision = "" if DECISIONS[edit.action] == ACCEPTED else DECISIONS[edit.action]
        for at in np.flatnonzero(covers & (subjects == edit.kind)):
            items[at] = replace(items[at], decision=decision, edit=edit if decision else None)
    return items


def _with_acceptances(items: Sequence[Item], edits: Sequence[Edit]) -> list[Item]:
    """The items of a reviewed analysis, each with the last of the edits that accept it."""
    accepting = defaultdict(list)
    for edit in edits:
        if DECISIONS.get(edit.action) == ACCEPTED:
            accepting[edit.kind].append(edit)
        elif edit.action == "flutter":  # what the reader named needs no second decision
            accepting["flutter"].append(edit)
    spans = {subject: _spans(own) for subject, own in accepting.items()}
    covered = {subject: arrays.merge(own) for subject, own in spans.items()}

    def decided(item: Item) -> Item:
        if item.subject not in accepting:
            return item
        covered_s = arrays.coverage(covered[item.subject], _spans([item]))[0]
        if covered_s < COVERED * (item.end_s - item.start_s):
            return item
        last = np.flatnonzero(_shared_s(spans[item.subject], item) > 0)[-1]
        return replace(item, decision=ACCEPTED, edit=accepting[item.subject][last])

    return list(map(decided, items))


def _rank(item: Item) -> tuple[int, int]:
    return LEVELS.index(item.level), ORDER.index(item.kind)


def _in_the_models_order(found: list[Item], standing: list[Item]) -> list[Item]:
    """What stands takes the place of what it came from, so that no edit shuffles the queue."""
    spans, subjects = _spans(standing), np.array([item.subject for item in standing], str)
    are_listed, ranked = np.zeros(len(standing), bool), []
    for item in found:
        heirs = (subjects == item.subject) & (_shared_s(spans, item) > 0)
        if item.decision == "flutter":  # it is listed under that decision, and so only once
            is_same = np.abs(spans - _spans([item])).max(axis=1) <= 2 * ROUNDING_S
            are_listed |= is_same & (subjects == "flutter")
        if item.decision or not heirs.any():
            ranked.append((_rank(item), replace(item, decision=item.decision or CORRECTED)))
        ranked += [(_rank(item), standing[at]) for at in np.flatnonzero(heirs & ~are_listed)]
        are_listed |= heirs
    ranked += [(_rank(standing[at]), standing[at]) for at in np.flatnonzero(~are_listed)]
    return [item for _, item in sorted(ranked, key=lambda entry: entry[0])]


def review_queue(
    model: Analysis, review: Review, reviewed: Analysis, with_minor: bool = False
) -> list[Item]:
    """All that stands after a review, in its present words; and what the review has taken away.

    `reviewed` is `model` with `review` applied. A minor finding is listed only `with_minor`, or
    once a reader has decided it.
    """
    items = sorted(_items(model), key=_rank)
    if review.has_corrections:
        standing = _with_acceptances(_items(reviewed), review.edits)
        items = _in_the_models_order(_with_dismissals(items, review.edits), standing)
    return [item for item in items if with_minor or item.level != MINOR or item.edit]


def review_state(items: Sequence[Item], review: Review) -> str:
    """Such as "Confirmed by a review"; empty while nobody has decided anything."""
    if not review.has_corrections:
        return ""
    word = "Confirmed" if review.only_confirms else "Corrected"
    decided = sum(bool(item.decision) for item in items)
    if decided < len(items):
        return f"Partly {word.lower()} by a review: {decided:,} of {len(items):,} decided"
    return f"{word} by a review"
