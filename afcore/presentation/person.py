"""One person's recordings over time."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from afcore.analysis.status import STATUSES
from afcore.analysis.verdict import AF, INCONCLUSIVE
from afcore.base.wording import (
    BANNER_COLOURS,
    STATUS_BANNERS,
    STATUS_TITLES,
    burden_text,
    counted,
    date_text,
    rate_text,
)
from afcore.presentation.table import Column, Table

MOST_PRINTED = 12
NO_SYMPTOMS = ("", "-", "no", "none")


@dataclass(frozen=True)
class Mark:
    """One recording. `time` is ISO 8601; it and `status` are empty where unknown."""

    name: str
    time: str
    status: str
    verdict: str
    badge: str
    heart_rate_bpm: float | None
    af_burden: float | None
    symptoms: str

    @property
    def has_symptoms(self) -> bool:
        return self.symptoms.casefold() not in NO_SYMPTOMS

    @property
    def colour(self) -> str:
        return BANNER_COLOURS[STATUS_BANNERS[self.status or INCONCLUSIVE]]

    @property
    def when(self) -> datetime:
        return datetime.fromisoformat(self.time)

    @property
    def caption(self) -> str:
        said = [date_text(self.time), self.name, self.badge, rate_text(self.heart_rate_bpm)]
        return " · ".join(filter(None, [*said, self.symptoms]))


def summary(marks: Sequence[Mark]) -> str:
    """Such as "AF in 8 of 30 recordings; in 6 of 9 with symptoms"."""

    def in_af(some: Sequence[Mark]) -> int:
        return sum(mark.verdict == AF for mark in some)

    text = f"AF in {in_af(marks):,} of {counted(len(marks), 'recording')}"
    if felt := [mark for mark in marks if mark.has_symptoms]:
        text += f"; in {in_af(felt):,} of {len(felt):,} with symptoms"
    others = {
        "Urgent": sum(mark.status == "urgent" for mark in marks),
        "Inconclusive or not read": sum(mark.verdict in (INCONCLUSIVE, "") for mark in marks),
        "Not on the axis, for lack of a time": sum(not mark.time for mark in marks),
    }
    return " ".join([f"{text}.", *(f"{what}: {n:,}." for what, n in others.items() if n)])


def legend(marks: Sequence[Mark]) -> dict[str, str]:
    """The colour of each status that occurs, by its title."""
    colours = {mark.status: mark.colour for mark in marks}
    return {title: colours[status] for status, title in STATUS_TITLES.items() if status in colours}


def those_that_matter(marks: Sequence[Mark]) -> list[int]:
    """The places of those that are not clear or came with symptoms, the most serious first."""
    chosen = [
        at for at, m in enumerate(marks) if m.status and (m.status != "clear" or m.has_symptoms)
    ]
    return sorted(
        chosen, key=lambda at: (STATUSES.index(marks[at].status), not marks[at].has_symptoms)
    )


def marks_table(marks: Sequence[Mark]) -> Table:
    columns = [
        *map(Column, ("Time", "Name", "Verdict")),
        *(Column("Heart rate", rate_text), Column("AF burden", burden_text), Column("Symptoms")),
    ]
    rows = [
        (date_text(m.time), m.name, m.badge, m.heart_rate_bpm, m.af_burden, m.symptoms)
        for m in marks
    ]
    return Table(columns, rows)
