"""Early beats, PACs and PVCs: a large share of all beats, or only a few."""

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import Finding, Kind, Stretches, levels_where
from afcore.analysis.findings.runs import RUN_BEATS, first_to_last
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.base.wording import counted
from afcore.ecg.beat_labels import ATRIAL, UNJUDGED, VENTRICULAR

FREQUENT_SHARE, FEWEST_BEATS = 0.1, 3
SUSTAINED_BEATS = 10
NEARLY_ALL = 0.9  # of the early beats: then they are named after that one origin


def _early(evidence: Evidence, run_beats: int = SUSTAINED_BEATS) -> Mask:
    """Which beats are early. Those in a run of `run_beats` are not: it is a rhythm of its own."""
    if not evidence.has_waveform:
        return (evidence.beat_labels == UNJUDGED) & evidence.readable
    early = np.isin(evidence.beat_labels, [ATRIAL, VENTRICULAR])
    runs = arrays.runs(early)
    sustained = runs[arrays.lengths(runs) >= run_beats]
    return early & ~arrays.contains(sustained, np.arange(len(early)))


def _are_frequent(evidence: Evidence) -> bool:
    return _early(evidence).sum() >= max(FEWEST_BEATS, FREQUENT_SHARE * evidence.readable.sum())


def _named_early(evidence: Evidence) -> tuple[str, int]:
    """What the early beats are called, and how many of them that name covers."""
    labels = evidence.beat_labels[_early(evidence)]
    for label, name in ((VENTRICULAR, "PVCs"), (ATRIAL, "PACs")):
        if np.mean(labels == label) >= NEARLY_ALL:
            return name, int(np.sum(labels == label))
    return "PVCs and PACs", len(labels)


def _outside_runs(labels: np.ndarray, label: str) -> Mask:
    stretches = arrays.runs(labels == label)
    short = stretches[arrays.lengths(stretches) < RUN_BEATS]
    return arrays.contains(short, np.arange(len(labels)))


class Ectopy(Kind):
    is_stretch = False

    def own_beats(self, labels: np.ndarray) -> Mask:
        """Each run is a finding of its own."""
        return _outside_runs(labels, ATRIAL) | _outside_runs(labels, VENTRICULAR)


class FrequentEctopy(Ectopy):
    name, singular = "frequent_ectopy", "frequent early beats"

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        """From the first early beat to the last. Without a waveform, they may be false beats."""
        times_s = evidence.beat_times_s[_early(evidence)]
        shown = _are_frequent(evidence) and evidence.af_burden is not None
        return arrays.as_spans(times_s[[0, -1]] if shown else []), evidence.has_waveform

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(notable=True)

    def noun(self, evidence: Evidence, finding: Finding) -> str:
        return f"frequent {_named_early(evidence)[0]}" if evidence.has_waveform else self.singular

    def size(self, evidence: Evidence, finding: Finding) -> str:
        return f"({_named_early(evidence)[1] / evidence.readable.sum():.0%} of beats)"


class EarlyBeats(Ectopy):
    """Too few for FrequentEctopy. It needs a waveform: in beat times, a few are mostly errors."""

    name, singular = "early_beats", "early beats"

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        """From the first single or paired early beat to the last."""
        early = _early(evidence, RUN_BEATS)
        shown = evidence.has_waveform and bool(early.any()) and not _are_frequent(evidence)
        return first_to_last(evidence, early, shown), True

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(notable=False)

    def size(self, evidence: Evidence, finding: Finding) -> str:
        labels = evidence.beat_labels[_early(evidence, RUN_BEATS)]
        counts = {"PVC": np.sum(labels == VENTRICULAR), "PAC": np.sum(labels == ATRIAL)}
        named = " and ".join(counted(n, name) for name, n in counts.items() if n)
        has_runs = np.isin(evidence.beat_labels, [ATRIAL, VENTRICULAR]).sum() > len(labels)
        return f"({named} outside runs)" if has_runs else f"({named})"
