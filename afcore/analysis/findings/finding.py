"""A finding, and what each kind of finding must say about itself."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans, optional
from afcore.base.wording import capitalised, duration_text

URGENT, NOTABLE, MINOR = LEVELS = ("urgent", "notable", "minor")


@dataclass(frozen=True)
class Finding:
    """`text` names it, and `summary` adds its size, as in "Pause of 5.9 s".

    `certain` is false where a false finding is the likelier; both texts then say so too.
    `beats` is the length of a run, and None for other kinds.
    """

    kind: str
    start_s: float
    end_s: float
    heart_rate_bpm: float | None
    certain: bool
    text: str
    level: str
    beats: int | None
    summary: str

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s


@dataclass(frozen=True, eq=False)
class Stretches:
    """All stretches of one kind, a row each. A rate is NaN where it is unknown."""

    spans: Spans
    certain: Mask
    rates_bpm: Floats
    beats: Ints

    @property
    def lengths_s(self) -> Floats:
        return arrays.lengths(self.spans)


def spans_of(findings: Iterable[Finding]) -> Spans:
    """The time (s) that they cover."""
    return arrays.merge(arrays.as_spans([(f.start_s, f.end_s) for f in findings]))


def levels_where(notable: Mask | bool, urgent: Mask | bool = False) -> np.ndarray:
    """URGENT or NOTABLE where each holds, and MINOR elsewhere."""
    return np.where(urgent, URGENT, np.where(notable, NOTABLE, MINOR))


class Kind(ABC):
    """One kind of finding. It must give its names, `locate` and `levels`; the rest has defaults."""

    name: str
    singular: str
    doubt = "possible"  # the word before a finding that is not certain
    superlative = "longest"  # of the finding with the greatest `severity`
    style = "finding"  # names its colour, unless it is urgent or minor
    renamings: tuple[str, ...] = ()  # the actions by which a reader may give it another name
    wfdb_rhythm = ""  # its mark in an annotation file
    is_stretch = True  # False for a property of the whole recording
    is_af_like = False  # whether it is AF that does not carry the verdict
    is_rhythm = False  # whether it names the rhythm of a recording that it mostly fills
    is_run = False  # whether its findings count their beats
    has_rate = True  # False where there are no beats to count, as in a pause

    @abstractmethod
    def locate(self, evidence: Evidence) -> tuple[Spans, Mask | bool]:
        """Its stretches in seconds, and which of them are certain."""

    @abstractmethod
    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        """The level of each stretch, or one level for all; see `levels_where`."""

    def noun(self, evidence: Evidence, finding: Finding) -> str:
        """What a clinician calls this one finding."""
        return self.singular

    def size(self, evidence: Evidence, finding: Finding) -> str:
        """The words that follow the noun, such as "of 5.9 s"."""
        return f"for {duration_text(finding.length_s)}"

    def severity(self, finding: Finding) -> float:
        """A number that is larger for the worse of two findings of one level."""
        return finding.length_s

    def worst_first(self, findings: Sequence[Finding]) -> list[Finding]:
        """Findings of this kind, by level and then by severity."""
        return sorted(findings, key=lambda f: (LEVELS.index(f.level), -self.severity(f)))

    def extremes(self, findings: Sequence[Finding]) -> dict[str, Finding]:
        """The findings that a report must show, each under its superlative, the worst first."""
        worst = self.worst_first(findings)[0]
        is_extreme = self.severity(worst) == max(map(self.severity, findings))
        return {self.superlative if is_extreme else "most serious": worst}

    def wfdb_marks(self, evidence: Evidence, findings: Sequence[Finding]) -> dict[str, Spans]:
        """The time (s) that each mark of an annotation file covers, for findings of this kind."""
        return {self.wfdb_rhythm: spans_of(findings)} if self.wfdb_rhythm else {}

    def own_beats(self, labels: np.ndarray) -> Mask:
        """The beats whose labels make this kind, and that a reader's rejection takes back."""
        return np.zeros(len(labels), bool)

    @property
    def title(self) -> str:
        return capitalised(self.singular)

    @property
    def list_name(self) -> str:
        """Its name among others that commas part."""
        return self.singular.replace(",", " or")

    def findings(self, evidence: Evidence) -> list[Finding]:
        """All findings of this kind that no reader has rejected."""
        found = self._stretches(evidence)
        if not len(found.spans):
            return []
        rows = zip(
            found.spans.round(3).tolist(),
            found.rates_bpm,
            found.certain.tolist(),
            np.broadcast_to(self.levels(evidence, found), len(found.spans)).tolist(),
            found.beats.tolist(),
            strict=True,
        )
        unworded = (
            Finding(
                kind=self.name,
                start_s=start_s,
                end_s=end_s,
                heart_rate_bpm=optional(rate, 1) if self.has_rate else None,
                certain=certain,
                text="",
                level=level,
                beats=beats if self.is_run else None,
                summary="",
            )
            for (start_s, end_s), rate, certain, level, beats in rows
        )
        return [self._worded(evidence, finding) for finding in unworded]

    def _stretches(self, evidence: Evidence) -> Stretches:
        """Without what a reader rejected; what they accepted is certain. The last word holds."""
        spans, located_certain = self.locate(evidence)
        certain = np.array(np.broadcast_to(located_certain, len(spans)))
        kept = np.ones(len(spans), bool)
        for kind, start_s, end_s, stands in evidence.rulings:
            if kind == self.name:
                shared_s = spans[:, 1].clip(max=end_s) - spans[:, 0].clip(start_s)
                ruled = shared_s > arrays.lengths(spans) / 2
                kept[ruled] = certain[ruled] = stands
        spans = spans[kept]
        rates_bpm = evidence.rates_bpm(spans + 1e-6)  # of the intervals that end inside
        beats = np.diff(np.searchsorted(evidence.beat_times_s, spans)).ravel()
        return Stretches(spans, certain[kept], rates_bpm, beats)

    def _worded(self, evidence: Evidence, finding: Finding) -> Finding:
        noun = self.noun(evidence, finding)
        text = capitalised(noun if finding.certain else f"{self.doubt} {noun}".strip())
        return replace(finding, text=text, summary=f"{text} {self.size(evidence, finding)}")
