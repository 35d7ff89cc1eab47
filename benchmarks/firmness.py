"""Choose how firm the evidence for a red banner must be, on training data.

python -m benchmarks.firmness TRAIN   Counts the records that each candidate turns red.
"""

import sys
from pathlib import Path

import afcore
from afcore.analysis.verdict import firm_probability
from afcore.base import arrays
from afcore.commands.terminal import print_table
from afcore.evaluation import datasets
from afcore.evaluation.cases import Case
from afcore.training.data.corpus import SVDB_WITH_AF

DATABASES = ("ltafdb", "nsr2db", "mmash", "svdb")
CANDIDATES = (0, 0.1, 0.2, 0.25, 0.275, 0.3, 0.325, 0.35, 0.4)


def _episodes(case: Case) -> list[tuple[float, float, bool]]:
    """Each episode's confidence, the seconds searched, and whether it is true."""
    analysis = afcore.analyze(afcore.read(case.path))
    assert analysis.recording.reference is not None
    truth = analysis.recording.reference.spans(1, analysis.recording.duration_s)
    confidence = analysis.af_confidence(analysis.episode_spans)
    is_true = arrays.coverage(truth, analysis.episode_spans) > 0
    return [(p, analysis.readable_s, true) for p, true in zip(confidence, is_true, strict=True)]


def main(data: Path) -> None:
    cases = [case for name in DATABASES for case in datasets.list_cases(data / name)]
    records = [_episodes(case) for case in cases if case.patient not in SVDB_WITH_AF]
    rows = [["Firmness", "Needed in a day", "Records red by a true episode", "by a false one"]]
    for firmness in CANDIDATES:
        firm = [
            [e for e in record if e[0] >= firm_probability(e[1], firmness)] for record in records
        ]
        rows.append(
            [
                f"{firmness:g}",
                f"{firm_probability(86_400, firmness):.3f}",
                str(sum(any(is_true for *_, is_true in record) for record in firm)),
                str(sum(any(not is_true for *_, is_true in record) for record in firm)),
            ]
        )
    print_table(rows)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
