"""A finding, and what each kind of finding must say about itself."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from afcore.base.arrays import Mask, Spans, optional
from afcore.base.wording import duration_text

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis


@dataclass(frozen=True)
class Finding:
    """`certain` is false where a false finding is the likelier; `text` then says so too."""

    kind: str
    start_s: float
    end_s: float
    heart_rate_bpm: float | None
    certain: bool
    text: str


@dataclass(frozen=True)
class Kind:
    """`locate` gives its stretches (s) and which of them are certain; `doubt` words the others."""

    name: str
    singular: str
    plural: str
    locate: Callable[["Analysis"], tuple[Spans, Mask | bool]]
    doubt: str = "possible"

    def _words(self, count: int, certain: bool) -> str:
        noun = self.singular if count == 1 else self.plural
        return noun if certain else f"{self.doubt} {noun}"

    def findings(self, analysis: "Analysis") -> list[Finding]:
        spans, certain = self.locate(analysis)
        sure = np.broadcast_to(certain, len(spans)).tolist()
        rates = analysis.rates_bpm(spans + 1e-6)  # of the intervals that end inside
        return [
            Finding(
                self.name, start, end, optional(rate, 1), is_sure, _capital(self._words(1, is_sure))
            )
            for (start, end), rate, is_sure in zip(
                spans.round(3).tolist(), rates, sure, strict=True
            )
        ]

    def summary(self, findings: Sequence[Finding]) -> str:
        """Such as "31 pauses, the longest 5.8 s"."""
        words = self._words(len(findings), any(finding.certain for finding in findings))
        longest = duration_text(max(finding.end_s - finding.start_s for finding in findings))
        return (
            f"{len(findings):,} {words}{' of' if len(findings) == 1 else ', the longest'} {longest}"
        )


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
