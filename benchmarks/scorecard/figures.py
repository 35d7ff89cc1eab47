"""The scorecard's figures in order of rank, and the paired comparison of two runs."""

from dataclasses import dataclass

import numpy as np

from afcore.evaluation import report, scoring
from benchmarks.scorecard.counting import CHANGED, FAULTS, POOLED, Counts

RESAMPLES = 4000
BINDING_RANKS = 3  # a loss in these keeps weights or a rule from shipping
FEWER_IS_BETTER = {
    *("af_denied", "sinus_af", "sinus_false_rhythm", "sinus_urgent", "status_changed"),
    *("false_danger_named", "false_alarm_urgent", "true_danger_clear", "no_emergency_urgent"),
    "false_notable_per_day",
}
Terms = dict[str, list[float]]  # each patient's part of a ratio's numerator and denominator


@dataclass(frozen=True)
class Figure:
    """One of `scoring.RATIOS` over some sets together."""

    rank: int
    metric: str
    sets: tuple[str, ...]
    where: str = ""

    @property
    def title(self) -> str:
        what = report.LABELS.get(self.metric, "Statuses that change")
        return f"{what}: {self.where or ', '.join(self.sets)}"

    def terms(self, counts: Counts) -> Terms:
        found: Terms = {}
        for name in self.sets:
            for patient, own in counts.get(name, {}).items():
                if self.metric == "status_changed":
                    above, below = float(own["status_changed"]), float(own["changes"])
                else:
                    above, below = scoring.ratio_terms(self.metric, own)
                found[f"{name} {patient}"] = [round(float(above), 4), round(float(below), 4)]
        return {patient: terms for patient, terms in found.items() if terms[1]}


RESTING = ("twelve-lead", "ptbxl", "ptbxl-filtered", "chapman", "ludb")
STRIPS = ("cinc2017", "rdb", "aftdb", *RESTING)
HOLTERS, VENTRICULAR = ("svdb", "qtdb"), ("vfdb", "cudb")
FIGURES = (
    *(Figure(1, m, (POOLED,), "AF in all sets") for m in ("f1", "recall", "specificity")),
    Figure(1, "af_denied", STRIPS, "all strips"),
    Figure(1, "f1", RESTING, "AF in resting ECGs"),
    *(
        Figure(1, "f1", (name,), f"AF in {name}")
        for name in ("cinc2017", "rdb", "irhythm", "ltafdb", "vitaldb")
    ),
    Figure(1, "sinus_af", ("motion",)),
    *(Figure(1, "sinus_af", (name,), f"simulated {name}") for name in FAULTS),
    *(Figure(1, "af_denied", (name,), f"simulated {name}") for name in FAULTS),
    Figure(2, "sinus_false_rhythm", ("motion",)),
    Figure(2, "sinus_urgent", ("motion",)),
    Figure(2, "sinus_false_rhythm", ("cinc2017", "rdb")),
    Figure(2, "healthy_clear", ("nsr2db", "mmash")),
    Figure(2, "false_danger_named", ("alarms",)),
    Figure(2, "false_alarm_urgent", ("alarms",)),
    Figure(2, "no_emergency_urgent", VENTRICULAR),
    *(Figure(2, "sinus_false_rhythm", (name,), f"simulated {name}") for name in FAULTS),
    *(Figure(2, "sinus_urgent", (name,), f"simulated {name}") for name in FAULTS),
    Figure(3, "true_danger_clear", ("alarms",)),
    Figure(3, "true_danger_named", ("alarms",)),
    Figure(3, "emergency_urgent", VENTRICULAR),
    Figure(3, "serious_flagged", ("irhythm",)),
    Figure(4, "flutter_f1", ("rdb",)),
    Figure(4, "atrial_flagged", ("rdb",)),
    Figure(4, "block_f1", ("irhythm",)),
    Figure(4, "paced_f1", ("twelve-lead", "ptbxl", "ludb")),
    *(Figure(4, m, HOLTERS) for m in ("v_sensitivity", "v_predictivity", "s_f1")),
    Figure(4, "false_notable_per_day", HOLTERS),
    Figure(4, "r_peak_f1", ("tele",)),
    Figure(4, "sinus_answered", ("motion",)),
    Figure(4, "sinus_green", ("cinc2017",)),
    Figure(4, "status_changed", (CHANGED,), "strips shifted or resampled"),
)


@dataclass(frozen=True)
class Comparison:
    """`interval` holds 95% of the candidate's value less the shipped one."""

    figure: Figure
    shipped: float
    candidate: float
    interval: tuple[float, float]

    @property
    def outcome(self) -> str:
        """ "better" or "worse" where the interval leaves out zero, and else empty."""
        low, high = self.interval
        if low <= 0 <= high:
            return ""
        return "better" if (high < 0) == (self.figure.metric in FEWER_IS_BETTER) else "worse"

    @property
    def blocks_shipping(self) -> bool:
        return self.outcome == "worse" and self.figure.rank <= BINDING_RANKS


def compare(figure: Figure, shipped: Terms, candidate: Terms) -> Comparison:
    """By drawing the same patients for both, with replacement."""
    patients = sorted(shipped | candidate)
    terms = np.array([shipped.get(p, [0, 0]) + candidate.get(p, [0, 0]) for p in patients], float)
    shares = np.full(len(patients), 1 / len(patients))
    draws = np.random.default_rng(0).multinomial(len(patients), shares, RESAMPLES) @ terms
    draws = draws[(draws[:, 1] > 0) & (draws[:, 3] > 0)]
    low, high = np.percentile(draws[:, 2] / draws[:, 3] - draws[:, 0] / draws[:, 1], [2.5, 97.5])
    totals = terms.sum(axis=0)
    return Comparison(figure, totals[0] / totals[1], totals[2] / totals[3], (low, high))
