"""What a recording holds besides its verdict. Each module here finds one family of things."""

from collections.abc import Sequence

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings import (
    af_like,
    conduction,
    ectopy,
    flutter,
    pauses,
    rates,
    runs,
    unclassified,
)
from afcore.analysis.findings.finding import LEVELS, MINOR, NOTABLE, URGENT, Finding, Kind

__all__ = [
    "AF_LIKE",
    "KINDS",
    "KIND_BY_NAME",
    "LEVELS",
    "MINOR",
    "NOTABLE",
    "URGENT",
    "Finding",
    "Kind",
    "by_kind",
    "find_all",
    "worst_first",
]

# Within a level, the most serious first.
KINDS: tuple[Kind, ...] = (
    unclassified.Unclassified(),
    runs.VentricularRun(),
    pauses.Pause(),
    conduction.Block(),
    flutter.Flutter(),
    af_like.BriefAF(),
    af_like.PossibleAF(),
    rates.Slow(),
    runs.AtrialRun(),
    rates.Fast(),
    conduction.Paced(),
    ectopy.FrequentEctopy(),
    conduction.WideQRS(),
    ectopy.EarlyBeats(),
)
KIND_BY_NAME = {kind.name: kind for kind in KINDS}
AF_LIKE = tuple(kind.name for kind in KINDS if kind.is_af_like)


def find_all(evidence: Evidence) -> list[Finding]:
    """Every finding, in time order."""
    found = [finding for kind in KINDS for finding in kind.findings(evidence)]
    return sorted(found, key=lambda finding: finding.start_s)


def by_kind(findings: Sequence[Finding]) -> dict[Kind, list[Finding]]:
    """The findings of each kind that is present. Kinds and findings come the worst first."""
    groups = [(kind, [f for f in findings if f.kind == kind.name]) for kind in KINDS]
    ranked = [(kind, kind.worst_first(group)) for kind, group in groups if group]
    return dict(sorted(ranked, key=lambda entry: LEVELS.index(entry[1][0].level)))


def worst_first(findings: Sequence[Finding]) -> list[Finding]:
    """The findings by level, then by kind, then by their kind's own measure."""
    groups = by_kind(findings)
    ranked = [finding for kind in KINDS for finding in groups.get(kind, ())]
    return sorted(ranked, key=lambda finding: LEVELS.index(finding.level))
