"""95% intervals for a set's metrics."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from afcore.evaluation import scoring

RESAMPLES, FEWEST_PATIENTS, Z = 1000, 5, 1.96
Intervals = dict[str, list[float]]


def by_patient(patients: Sequence[str], counts: Sequence[Mapping[str, float]]) -> Intervals:
    """By drawing whole patients with replacement; each record has its patient and its counts."""
    names = sorted({name for own in counts for name in own})
    rows = np.unique(patients, return_inverse=True)[1]
    totals = np.zeros((rows.max() + 1, len(names)))
    np.add.at(totals, rows, [[own.get(name, 0) for name in names] for own in counts])
    if len(totals) < FEWEST_PATIENTS:
        return {}
    shares = np.full(len(totals), 1 / len(totals))
    draws = np.random.default_rng(0).multinomial(len(totals), shares, RESAMPLES) @ totals
    samples = [scoring.metrics(dict(zip(names, row, strict=True))) for row in draws]
    values = {name: [v for s in samples if (v := s[name]) is not None] for name in samples[0]}
    return {
        name: np.percentile(v, [2.5, 97.5]).round(5).tolist() for name, v in values.items() if v
    }


def wilson(part: float, whole: float) -> list[float]:
    """Wilson's score interval of a share."""
    spread = Z * math.sqrt(part * (whole - part) / whole + Z**2 / 4)
    return [(part + Z**2 / 2 + side * spread) / (whole + Z**2) for side in (-1, 1)]


def at_least_wilson(intervals: Intervals, counts: Mapping[str, float]) -> Intervals:
    """For verdicts. Draws from a few that are all right are all right too, which proves little."""
    values, least = scoring.metrics(counts), {}
    for name in ("accuracy", "precision", "recall", "specificity"):
        if values[name] is not None:
            least[name] = wilson(*scoring.ratio_terms(name, counts))
    if values["f1"] is not None:  # it rises with the share of tp among tp, fp and fn
        shares = wilson(counts["tp"], counts["tp"] + counts["fp"] + counts["fn"])
        least["f1"] = [2 * share / (1 + share) for share in shares]
    ends = {name: [*own, *intervals.get(name, own)] for name, own in least.items()}
    return intervals | {name: [round(min(e), 5), round(max(e), 5)] for name, e in ends.items()}
