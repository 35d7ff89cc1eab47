"""The rhythm statement that a report opens with, such as "Sinus rhythm, 56 bpm."."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.findings import KIND_BY_NAME, Finding, by_kind
from afcore.analysis.findings.conduction import WideQRS
from afcore.analysis.findings.rates import RESTING_BPM
from afcore.analysis.measurements import waves
from afcore.analysis.verdict import AF, MIN_READABLE_SHARE
from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, optional
from afcore.base.wording import POSSIBLE_AF, rate_text

NO_RHYTHM = "The rhythm cannot be judged."
THROUGHOUT = 0.9  # of the readable time: then what is left besides the AF gets no name
IRREGULAR = 0.1  # of `usual_change`


class Statement(NamedTuple):
    """`told` are the kinds of finding of which its text says all."""

    text: str
    told: set[str]


def usual_change(rr_s: Floats) -> float:
    """The median change from one interval to the next, as a share of one; NaN if unknown."""
    steps_s = np.abs(np.diff(rr_s))
    known = np.isfinite(steps_s)
    return float(np.median(steps_s[known]) / np.nanmean(rr_s)) if known.any() else np.nan


def _beats_of(evidence: Evidence, findings: Sequence[Finding]) -> Mask:
    """The beats that findings of one kind stand for."""
    kind = KIND_BY_NAME[findings[0].kind]
    if not kind.is_stretch:
        return kind.own_beats(evidence.shown_labels)
    spans = arrays.merge(arrays.as_spans([(f.start_s, f.end_s) for f in findings]))
    return arrays.contains(spans, evidence.beat_times_s)


def _plain_rhythm(evidence: Evidence, beats: Mask, bpm: float | None) -> str:
    """Sinus rhythm needs P waves. Without them, this says what was seen."""
    change = usual_change(np.where(beats, evidence.rr_s, np.nan))
    regularity = "Irregular" if change > IRREGULAR else "Regular"
    if not evidence.has_waveform:
        return f"{regularity} pulse (beat times only)"
    if waves.usual_beat(evidence).intervals.pr_ms is None:
        return f"{regularity} rhythm without clear P waves"
    if bpm is None or RESTING_BPM[0] <= bpm <= RESTING_BPM[1]:
        return "Sinus rhythm"
    return "Sinus bradycardia" if bpm < RESTING_BPM[0] else "Sinus tachycardia"


def _rate_bpm(evidence: Evidence, beats: Mask) -> float | None:
    whole = arrays.as_spans([0, evidence.recording.duration_s + 1])
    return optional(60 / evidence.means(np.where(beats, evidence.rr_s, np.nan), whole)[0], 1)


def _filling_kind(evidence: Evidence, beats: Mask, findings: Sequence[Finding]) -> list[Finding]:
    """The findings of the kind that names most of these beats' rhythm; none if no kind does."""
    for kind, group in by_kind(findings).items():
        if kind.is_rhythm and np.sum(_beats_of(evidence, group) & beats) > beats.sum() / 2:
            return group
    return []


def _other_rhythm(evidence: Evidence, beats: Mask, findings: Sequence[Finding]) -> Statement:
    """The name and the rate of some beats that are not in AF."""
    bpm, filling = _rate_bpm(evidence, beats), _filling_kind(evidence, beats, findings)
    told = set()
    if not filling:
        name = _plain_rhythm(evidence, beats, bpm)
    elif KIND_BY_NAME[filling[0].kind].is_stretch:
        name = filling[0].text
    else:
        name, told = filling[0].summary, {filling[0].kind}
    rate = "" if bpm is None else f", {rate_text(bpm)}"
    differs = rate and rate_text(bpm) != rate_text(evidence.heart_rate_bpm)
    return Statement(f"{name}{rate} outside AF." if differs else f"{name}{rate}.", told)


def _prolonged(evidence: Evidence) -> dict[str, str]:
    """Such as "PR 339 ms (prolonged).", by field. A paced beat is wide by its nature."""
    if not evidence.has_waveform or evidence.paced.sum() > evidence.readable.sum() / 2:
        return {}
    intervals = waves.usual_beat(evidence).intervals
    return {
        field: f"{waves.FORMS[field].format(getattr(intervals, field))} (prolonged)."
        for field in intervals.prolonged
    }


def rhythm_statement(evidence: Evidence, verdict: str, findings: Sequence[Finding]) -> Statement:
    """The prevailing rhythm with its rate, and any interval that is prolonged."""
    is_too_little = verdict != AF and evidence.readable_fraction < MIN_READABLE_SHARE
    if evidence.af_burden is None or is_too_little:
        return Statement(NO_RHYTHM, set())
    af_like_s = evidence.af_s if verdict == AF else evidence.af_like_s
    if af_like_s >= (THROUGHOUT if evidence.is_holter else 0.5) * evidence.readable_s:
        name = "Atrial fibrillation" if verdict == AF else POSSIBLE_AF
        rhythm = Statement(f"{name}, {rate_text(evidence.heart_rate_bpm)}.", set())
    else:
        others = evidence.readable & ~evidence.af if verdict == AF else evidence.readable
        rhythm = _other_rhythm(evidence, others, findings)
    prolonged = _prolonged(evidence)
    told = rhythm.told | {WideQRS.name} if "qrs_ms" in prolonged else rhythm.told
    return Statement(" ".join([rhythm.text, *prolonged.values()]), told)
