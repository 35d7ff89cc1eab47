"""Run `evaluate`'s scoring over the validation patients and dev/, and keep each one's counts."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

import wfdb

from afcore.detectors import DEFAULT_DETECTOR
from afcore.evaluation import datasets
from afcore.evaluation.cases import Case
from afcore.evaluation.runner import Change, Outcome, run_cases
from afcore.training.data.corpus import SVDB_WITH_AF
from benchmarks.scorecard import faults

POOLED, CHANGED = "pooled", "changed"
FAULTS = {
    "tremor or hum": (faults.small_tremor, faults.hum),
    "large artefact": (faults.large_tremor, faults.footfalls),
    "loose lead": (faults.swinging_lead, faults.humming_lead, faults.railed_lead),
}
SLIGHT_CHANGES = (faults.shifted, faults.resampled)
STRIPS_OF_A_KIND, SHORTEST_STRIP_S = 80, 28
CELLS = ("tp", "fp", "fn", "tn")
Counts = dict[str, dict[str, Counter[str]]]  # by set, then by patient


def _held_out(data: Path) -> dict[str, list[Case]]:
    """Every set's cases that no network is fitted on."""
    training = datasets.list_databases(data / "train")
    held = {name: [case for case in cases if case.validates] for name, cases in training.items()}
    return {name: cases for name, cases in held.items() if cases} | datasets.list_databases(
        data / "dev"
    )


def _strips(cases: list[Case], kinds: Iterable[str]) -> list[Case]:
    """The first strips of each kind that are long enough to take a fault."""

    def is_long(case: Case) -> bool:
        header = wfdb.rdheader(str(case.path))
        return bool(header.sig_len / header.fs >= SHORTEST_STRIP_S)

    of_kind = ([case for case in cases if case.kind == kind and is_long(case)] for kind in kinds)
    return [case for group in of_kind for case in group[:STRIPS_OF_A_KIND]]


def _as_one_record(outcome: Outcome) -> dict[str, float]:
    """Its counts of AF, scaled so that a day weighs as much as a strip."""
    cells = {cell: outcome.score.counts.get(cell, 0) for cell in CELLS}
    total = sum(cells.values())
    return {cell: count / total for cell, count in cells.items() if count}


def _has_sure_af_labels(case: Case) -> bool:
    return case.patient not in SVDB_WITH_AF and case.database not in datasets.CUT_INTO_STRIPS


def _outcomes(title: str, cases: list[Case], change: Change | None = None) -> list[Outcome]:
    """Two runs can be paired only if each has every record."""
    outcomes, left_out = run_cases(title, cases, DEFAULT_DETECTOR, change)
    if left_out:
        raise SystemExit(left_out[0])
    return outcomes


def count(data: Path) -> Counts:
    """`data` holds train/ and dev/."""
    counts: Counts = defaultdict(lambda: defaultdict(Counter))
    statuses, sets = {}, _held_out(data)
    for name, cases in sets.items():
        for outcome in _outcomes(name, cases):
            counts[name][outcome.case.patient].update(outcome.score.counts)
            statuses[outcome.case] = outcome.status
            if _has_sure_af_labels(outcome.case):
                counts[POOLED][outcome.case.patient].update(_as_one_record(outcome))
    strips = _strips(sets["cinc2017"], ("sinus", "af"))
    for name, group in FAULTS.items():
        for fault in group:
            for outcome in _outcomes(fault.__name__, strips, faults.With(fault)):
                counts[name][outcome.case.patient].update(outcome.score.counts)
    strips += _strips(sets["cinc2017"], ("other",)) + sets["irhythm"]
    for change in SLIGHT_CHANGES:
        for outcome in _outcomes(change.__name__, strips, faults.With(change)):
            differs = outcome.status != statuses[outcome.case]
            counts[CHANGED][outcome.case.patient].update(status_changed=differs, changes=1)
    return counts
