"""How the beats reach the ventricles: blocked, slowly, or by a pacemaker."""

from collections.abc import Sequence

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import Finding, Kind, Stretches, levels_where
from afcore.analysis.findings.runs import AROUND_S, SURE, first_to_last
from afcore.analysis.measurements.waves import WIDE_MS, usual_beat, usual_beats
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.ecg.beat_labels import NORMAL, PACED

BLOCK_THRESHOLD, FEWEST_BLOCKED, SURE_BLOCK = 0.5, 3, 0.9
JOINED_S = 10.0  # between two stretches of block
FEWEST_PACED, PACED_SHARE = 3, 0.05
WIDE_THRESHOLD, WIDE_SHARE = 0.7, 0.5


class Block(Kind):
    """P waves that are not conducted: second- or third-degree AV block."""

    name, singular = "block", "AV block"
    wfdb_rhythm = "BII"  # WFDB has no mark for a block whose degree is not told
    is_rhythm = True

    def locate(self, evidence: Evidence) -> tuple[Spans, Mask | bool]:
        if evidence.block_probability is None or evidence.af_burden is None:
            return arrays.as_spans([]), False
        times_s, in_sinus = evidence.beat_times_s, evidence.readable & ~evidence.disordered
        rows = arrays.runs(in_sinus & (evidence.block_probability > BLOCK_THRESHOLD))
        rows = rows[arrays.lengths(rows) >= FEWEST_BLOCKED]
        spans = arrays.merge(times_s[rows - [0, 1]] + [0, AROUND_S], gap=JOINED_S)
        spans = spans.clip(max=evidence.recording.duration_s)
        return spans, evidence.means(evidence.block_probability, spans) >= SURE_BLOCK

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(found.certain | evidence.is_strip)


class Paced(Kind):
    name, singular = "paced", "paced rhythm"
    is_stretch, is_rhythm = False, True

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        """From the first run of paced beats, which shows them best, to the last paced beat."""
        least = max(FEWEST_PACED, PACED_SHARE * evidence.readable.sum())
        runs = arrays.runs(evidence.paced)
        first = next(iter(runs[arrays.lengths(runs) >= FEWEST_PACED, 0]), 0)
        shown = evidence.paced & (np.arange(len(evidence.paced)) >= first)
        spans = first_to_last(evidence, shown, evidence.paced.sum() >= least)
        if evidence.origin_probability is None or not len(spans):
            return spans, False
        return spans, bool(evidence.origin_probability[evidence.paced].mean() >= SURE)

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(notable=True)

    def size(self, evidence: Evidence, finding: Finding) -> str:
        return f"({evidence.paced.sum() / evidence.readable.sum():.0%} of beats)"

    def wfdb_marks(self, evidence: Evidence, findings: Sequence[Finding]) -> dict[str, Spans]:
        """Only its runs of paced beats: the finding spans the heart's own beats between them."""
        runs = arrays.runs(evidence.paced)
        runs = runs[(arrays.lengths(runs) >= FEWEST_PACED) & bool(findings)]
        return {"P": evidence.beat_times_s[runs - [0, 1]] + [0, AROUND_S]}

    def own_beats(self, labels: np.ndarray) -> Mask:
        return labels == PACED


def _wide(evidence: Evidence) -> Mask:
    if evidence.wide_probability is None:
        return np.zeros(len(evidence.beat_times_s), bool)
    return (evidence.beat_labels == NORMAL) & (evidence.wide_probability > WIDE_THRESHOLD)


def _measured_qrs_ms(evidence: Evidence) -> float | None:
    """Of the usual beat; None if it cannot be measured, or is paced."""
    if not evidence.has_waveform or evidence.paced.sum() > WIDE_SHARE * evidence.readable.sum():
        return None
    return usual_beat(evidence).intervals.qrs_ms


class WideQRS(Kind):
    """Conducted beats that measure WIDE_MS, or else look like a complete bundle-branch block."""

    name, singular = "wide_qrs", "wide QRS"
    is_stretch = False

    def locate(self, evidence: Evidence) -> tuple[Spans, bool]:
        if (qrs_ms := _measured_qrs_ms(evidence)) is not None:
            return first_to_last(evidence, usual_beats(evidence), qrs_ms >= WIDE_MS), True
        wide = _wide(evidence)
        mostly = wide.sum() > WIDE_SHARE * evidence.readable.sum()
        return first_to_last(evidence, wide, mostly), True

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(notable=False)

    def size(self, evidence: Evidence, finding: Finding) -> str:
        if (qrs_ms := _measured_qrs_ms(evidence)) is not None:
            return f"of {qrs_ms:.0f} ms"
        return f"({_wide(evidence).sum() / evidence.readable.sum():.0%} of beats)"
