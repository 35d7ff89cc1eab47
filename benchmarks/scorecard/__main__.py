"""Score the weights in use and today's rules beside the shipped ones.

python -m benchmarks.scorecard DATA [--models DIR] [--save]

DATA holds train/ and dev/. The status is 1 if anything of ranks 1 to 3 is worse.
"""

import argparse
import json
import os
from pathlib import Path

from afcore.base.locations import ROOT
from afcore.cohort.fingerprint import RULES_VERSION
from afcore.commands.terminal import print_table, say
from afcore.detectors import DEFAULT_DETECTOR, weight_digests
from afcore.evaluation.report import Rows, value_text
from benchmarks.scorecard.counting import count
from benchmarks.scorecard.figures import FIGURES, Comparison, Terms, compare

SHIPPED = ROOT / "benchmarks" / "scorecard" / "shipped.json"


def _difference_text(metric: str, value: float) -> str:
    return ("+" if value >= 0 else "") + value_text(metric, value)


def rows_of(comparisons: list[Comparison]) -> Rows:
    rows = [["Rank", "Figure", "Shipped", "Candidate", "Difference, 95%", ""]]
    for each in comparisons:
        metric = each.figure.metric
        values = (value_text(metric, value) for value in (each.shipped, each.candidate))
        interval = " to ".join(_difference_text(metric, end) for end in each.interval)
        rows.append([str(each.figure.rank), each.figure.title, *values, interval, each.outcome])
    return rows


def beside_shipped(terms: dict[str, Terms]) -> list[Comparison]:
    """Each figure that both runs have."""
    shipped = json.loads(SHIPPED.read_text("utf-8"))["figures"]
    both = [figure for figure in FIGURES if shipped.get(figure.title) and terms[figure.title]]
    return [compare(figure, shipped[figure.title], terms[figure.title]) for figure in both]


def _save(terms: dict[str, Terms]) -> None:
    made_by = {"weights": weight_digests(DEFAULT_DETECTOR), "rules_version": RULES_VERSION}
    document = {"format_version": 1, **made_by, "figures": terms}
    SHIPPED.write_text(json.dumps(document, separators=(",", ":")) + "\n", "utf-8")


def main() -> int:
    parser = argparse.ArgumentParser("python -m benchmarks.scorecard", description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--models", type=Path, help="the folder that `afcore train --out` wrote")
    parser.add_argument("--save", action="store_true", help="make this run the shipped one")
    options = parser.parse_args()
    if options.models:
        if not any(options.models.glob("*/model.onnx")):
            parser.error(f"{options.models} holds no NAME/model.onnx")
        os.environ["AFCORE_MODELS"] = str(options.models.resolve())
    counts = count(options.data.resolve())
    terms = {figure.title: figure.terms(counts) for figure in FIGURES}
    comparisons = beside_shipped(terms)
    print_table(rows_of(comparisons))
    if losses := [each.figure.title for each in comparisons if each.blocks_shipping]:
        say(f"This must not ship. Worse: {'; '.join(losses)}.")
        return 1
    say("Nothing of ranks 1 to 3 is worse.")
    if options.save:
        _save(terms)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
