"""How much attention a recording needs, and the banner's words, the most serious thing first."""

from collections.abc import Sequence

from afcore.analysis import advice
from afcore.analysis.evidence import Evidence
from afcore.analysis.findings import (
    AF_LIKE,
    MINOR,
    NOTABLE,
    URGENT,
    Finding,
    Kind,
    by_kind,
    worst_first,
)
from afcore.analysis.verdict import AF, INCONCLUSIVE, MIN_READABLE_SHARE, NO_AF
from afcore.base.wording import POSSIBLE_AF, VERDICT_TITLES, uncapitalised

CLEAR = "clear"
STATUSES = (URGENT, AF, INCONCLUSIVE, NOTABLE, CLEAR)
NOT_AN_ECG = "Not an ECG"
ACT_NOW = "If this is happening now, check on the person at once; else have it read today."


def status_of(verdict: str, findings: Sequence[Finding]) -> str:
    """One of STATUSES."""
    levels = {finding.level for finding in findings}
    if URGENT in levels:
        return URGENT
    if verdict != NO_AF:
        return verdict
    return NOTABLE if NOTABLE in levels else CLEAR


def _verdict_title(verdict: str, findings: Sequence[Finding]) -> str:
    if verdict == INCONCLUSIVE and any(finding.kind in AF_LIKE for finding in findings):
        return POSSIBLE_AF
    return VERDICT_TITLES[verdict]


def title_of(evidence: Evidence, verdict: str, findings: Sequence[Finding]) -> str:
    """The headline, such as "Pause of 5.9 s · AF not detected"."""
    title = _verdict_title(verdict, findings)
    if status_of(verdict, findings) in (URGENT, NOTABLE):
        on_af = "AF not judged" if title == VERDICT_TITLES[INCONCLUSIVE] else title
        return f"{worst_first(findings)[0].summary} · {on_af}"
    return NOT_AN_ECG if evidence.is_no_ecg else title


def doubt_remark(kind: Kind, findings: Sequence[Finding]) -> str:
    """Such as ", 50 of them possible", where a certain finding stands for doubtful ones."""
    doubtful = sum(not finding.certain for finding in findings)
    is_mixed = doubtful and any(finding.certain for finding in kind.extremes(findings).values())
    return f", {doubtful:,} of them {kind.doubt or 'possible'}" if is_mixed else ""


def _phrase(kind: Kind, findings: Sequence[Finding]) -> str:
    """A kind's findings in a few words, such as "Pause of 5.9 s (the longest of 31)"."""
    (superlative, worst), *_ = kind.extremes(findings).items()
    if len(findings) == 1:
        return worst.summary
    rank = f"the {superlative} of {len(findings):,}{doubt_remark(kind, findings)}"
    return f"{worst.summary} ({rank})"


def _phrases(findings: Sequence[Finding], level: str) -> list[str]:
    """One for each kind whose worst finding has this level."""
    groups = by_kind(findings).items()
    return [_phrase(kind, group) for kind, group in groups if group[0].level == level]


def statement_of(
    evidence: Evidence, verdict: str, rhythm: str, findings: Sequence[Finding], refusal: str
) -> list[str]:
    """The items under the headline: the rhythm, what is urgent, AF, and what is notable.

    Beside an urgent finding, no remedy is offered.
    """
    if verdict == INCONCLUSIVE and evidence.readable_fraction >= MIN_READABLE_SHARE:
        # The verdict's own sentence tells of these.
        findings = [finding for finding in findings if finding.kind not in AF_LIKE]
    notable = [f"{phrase}." for phrase in _phrases(findings, NOTABLE)]
    if urgent := [f"Urgent: {uncapitalised(phrase)}." for phrase in _phrases(findings, URGENT)]:
        on_af = advice.verdict_sentence(evidence, with_remedy=False)
        return [rhythm, *urgent, ACT_NOW, on_af, *notable]
    return [rhythm, refusal or advice.verdict_sentence(evidence), *notable]


def minor_line(findings: Sequence[Finding]) -> str:
    """One sentence on the kinds that are only minor; empty when there are none."""
    phrases = "; ".join(map(uncapitalised, _phrases(findings, MINOR)))
    return f"Minor: {phrases}." if phrases else ""
