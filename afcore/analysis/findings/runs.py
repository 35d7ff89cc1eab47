"""Three or more ectopic beats in a row: VT and SVT where they are fast."""

from collections.abc import Sequence

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings.finding import Finding, Kind, Stretches, levels_where, spans_of
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.base.wording import counted, rate_text
from afcore.ecg.beat_labels import ATRIAL, VENTRICULAR

RUN_BEATS = 3
AROUND_S = 0.15  # of a QRS
SURE = 0.85  # the mean probability of its beats' labels
TACHYCARDIA_BPM = 100
URGENT_VT_S, URGENT_VT_BPM = 10.0, 120
LONG_RUN_S, LONG_RUN_BEATS = 30.0, 20


def first_to_last(evidence: Evidence, beats: Mask, shown: bool) -> Spans:
    """One span (s) over these beats; none unless `shown`, or if too little is readable."""
    if not shown or evidence.af_burden is None:
        return arrays.as_spans([])
    span = arrays.as_spans(evidence.beat_times_s[beats][[0, -1]]) + [0, AROUND_S]
    return span.clip(max=evidence.recording.duration_s)


def _are_long(found: Stretches) -> Mask:
    return (found.lengths_s >= LONG_RUN_S) | (found.beats >= LONG_RUN_BEATS)


def _is_fast(finding: Finding) -> bool:
    return (finding.heart_rate_bpm or 0) >= TACHYCARDIA_BPM


class Run(Kind):
    """Beats with one `label`, which are called `tachycardia` from TACHYCARDIA_BPM on."""

    label: str
    tachycardia: str
    is_run = is_rhythm = True

    def locate(self, evidence: Evidence) -> tuple[Spans, Mask | bool]:
        rows = arrays.runs(evidence.beat_labels == self.label)
        rows = rows[(arrays.lengths(rows) >= RUN_BEATS) & (evidence.af_burden is not None)]
        spans = evidence.beat_times_s[rows - [0, 1]] + [0, AROUND_S]
        spans = spans.clip(0, evidence.recording.duration_s)
        if evidence.origin_probability is None:
            return spans, False
        return spans, evidence.means(evidence.origin_probability, spans) >= SURE

    def noun(self, evidence: Evidence, finding: Finding) -> str:
        return self.tachycardia if _is_fast(finding) else self.singular

    def wfdb_marks(self, evidence: Evidence, findings: Sequence[Finding]) -> dict[str, Spans]:
        return {self.wfdb_rhythm: spans_of(filter(_is_fast, findings))}

    def size(self, evidence: Evidence, finding: Finding) -> str:
        beats = f"of {counted(finding.beats or 0, 'beat')}"
        rate = finding.heart_rate_bpm
        return f"{beats} at {rate_text(rate)}" if rate else beats

    def severity(self, finding: Finding) -> float:
        return finding.beats or 0

    def own_beats(self, labels: np.ndarray) -> Mask:
        return labels == self.label


class VentricularRun(Run):
    name, singular = "ventricular_run", "ventricular run"
    label, tachycardia, wfdb_rhythm = VENTRICULAR, "VT", "VT"
    renamings = ("ectopy",)

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        is_vt = found.rates_bpm >= TACHYCARDIA_BPM
        urgent = (found.lengths_s >= URGENT_VT_S) & (found.rates_bpm >= URGENT_VT_BPM)
        return levels_where(
            is_vt | _are_long(found) | evidence.is_strip, urgent & evidence.has_waveform
        )

    def wfdb_marks(self, evidence: Evidence, findings: Sequence[Finding]) -> dict[str, Spans]:
        slow = spans_of(finding for finding in findings if not _is_fast(finding))
        return super().wfdb_marks(evidence, findings) | {"IVR": slow}

    def extremes(self, findings: Sequence[Finding]) -> dict[str, Finding]:
        """The worst run, and the fastest if that is another."""
        extremes = super().extremes(findings)
        (worst,) = extremes.values()
        fastest = max([worst, *findings], key=lambda finding: finding.heart_rate_bpm or 0)
        return extremes if fastest is worst else extremes | {"fastest": fastest}


class AtrialRun(Run):
    name, singular = "atrial_run", "atrial run"
    label, tachycardia, wfdb_rhythm = ATRIAL, "SVT", "SVTA"
    renamings = ("flutter", "ectopy")

    def levels(self, evidence: Evidence, found: Stretches) -> np.ndarray:
        return levels_where(_are_long(found) | evidence.is_strip)
