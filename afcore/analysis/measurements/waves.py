"""PR, QRS, QT and QTc, from the clean beats of the usual family."""

from dataclasses import dataclass

import numpy as np

from afcore.analysis.evidence import Evidence
from afcore.analysis.measurements.measurement import Measurement, Values, listed
from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, optional
from afcore.ecg.beat_labels import NORMAL, PACED
from afcore.ecg.morphology.delineation import LIMITS, P_ONSET, QRS_END, QRS_ONSET, SLOWEST_FS, T_END

FEWEST_BEATS = 3
ENOUGH_SINUS_BEATS = 30  # then the beats in AF are not needed
SEEN_SHARE = 0.6  # of the beats must show a limit
STEADY_S = 0.04  # the interquartile range of a limit; beyond it, no one value stands for all
SAME_BEAT_S = 0.02
QTC_REACH_S = 5.0  # on each side of a beat: the QT follows the mean rate, not the last interval
LONGEST_PR_MS, WIDE_MS, LONGEST_QTC_MS = 200, 120, 470
NO_WAVEFORM = "No PR, QRS or QT: there is no waveform."
FORMS = {
    "pr_ms": "PR {:.0f} ms",
    "qrs_ms": "QRS {:.0f} ms",
    "qt_ms": "QT {:.0f} ms",
    "qtc_ms": "QTc {:.0f} ms",
}
NO_P_IN_AF = "AF and flutter have no P wave"
WAVE_NAMES = {P_ONSET: "P wave", QRS_ONSET: "QRS", QRS_END: "QRS", T_END: "T wave"}


def _either(names: list[str]) -> str:
    return " or ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass(frozen=True)
class Intervals:
    """In milliseconds; None where one cannot be measured. QTc is by Fridericia's formula."""

    pr_ms: float | None
    qrs_ms: float | None
    qt_ms: float | None
    qtc_ms: float | None

    @property
    def prolonged(self) -> list[str]:
        """The fields that are too long. A wide QRS lengthens the QT too, so that is not judged."""
        is_wide = (self.qrs_ms or 0) >= WIDE_MS
        too_long = {
            "pr_ms": (self.pr_ms or 0) > LONGEST_PR_MS,
            "qrs_ms": is_wide,
            "qtc_ms": (self.qtc_ms or 0) > LONGEST_QTC_MS and not is_wide,
        }
        return [field for field, is_too_long in too_long.items() if is_too_long]


@dataclass(frozen=True, eq=False)
class UsualBeat:
    """The beats that are measured, and each of LIMITS in seconds from their R-peaks.

    `rr_s` is the mean interval around them. A limit that is missing from `limits_s` has its reason
    in `reasons`.
    """

    times_s: Floats
    rr_s: float
    limits_s: dict[str, float]
    reasons: dict[str, str]

    @property
    def ruled_out(self) -> list[str]:
        """The limits that not even a reader may place."""
        return [name for name, reason in self.reasons.items() if reason == NO_P_IN_AF]

    def _between_ms(self, first: str, last: str) -> float:
        length_s = self.limits_s.get(last, np.nan) - self.limits_s.get(first, np.nan)
        return 1000 * length_s if length_s > 0 else np.nan

    @property
    def intervals(self) -> Intervals:
        qt_ms = self._between_ms(QRS_ONSET, T_END)
        return Intervals(
            pr_ms=optional(self._between_ms(P_ONSET, QRS_ONSET), 0),
            qrs_ms=optional(self._between_ms(QRS_ONSET, QRS_END), 0),
            qt_ms=optional(qt_ms, 0),
            qtc_ms=optional(qt_ms / self.rr_s ** (1 / 3), 0),
        )

    @property
    def notes(self) -> list[str]:
        """One sentence for each reason why intervals have no value."""
        missing: dict[str, list[str]] = {}
        for name, last in (("PR", P_ONSET), ("QRS", QRS_END), ("QT", T_END)):
            if reason := self.reasons.get(QRS_ONSET) or self.reasons.get(last):
                missing.setdefault(reason, []).append(name)
        return [f"No {_either(names)}: {reason}." for reason, names in missing.items()]


def usual_beats(evidence: Evidence) -> Mask:
    """The readable beats of the commonest normal or paced family that follow no ectopic beat.

    Those in AF or flutter count only where there are too few others.
    """
    usual = np.isin(evidence.shown_labels, [NORMAL, PACED])
    if evidence.families is None or not usual.any():
        return np.zeros(len(usual), bool)
    settled = usual & np.r_[True, usual[:-1]]
    if settled.sum() >= FEWEST_BEATS:  # as they are not in bigeminy
        usual = settled
    in_sinus = usual & ~evidence.disordered
    if in_sinus.sum() >= min(ENOUGH_SINUS_BEATS, usual.sum() / 2):
        usual = in_sinus
    return usual & (evidence.families == np.bincount(evidence.families[usual]).argmax())


def _measured(name: str, offsets_s: Floats) -> float | str:
    """The mean of the middle half of a limit's places, or else why it has none."""
    seen_s = offsets_s[np.isfinite(offsets_s)]
    if len(seen_s) < max(FEWEST_BEATS, SEEN_SHARE * len(offsets_s)):
        return f"the {WAVE_NAMES[name]} cannot be seen clearly"
    low_s, high_s = np.percentile(seen_s, [25, 75])
    if name != T_END and high_s - low_s > STEADY_S:  # the T wave moves with the rate
        return f"the {WAVE_NAMES[name]} has no steady place"
    return float(seen_s[(seen_s >= low_s) & (seen_s <= high_s)].mean())


def _lacking(evidence: Evidence, beats: int) -> str:
    """Why nothing can be measured; empty if something may be."""
    if all(lead.fs < SLOWEST_FS for lead in evidence.recording.leads):
        return "the sampling rate is under 100 Hz"
    is_enough = beats >= FEWEST_BEATS and evidence.af_burden is not None
    return "" if is_enough else "there are too few clean beats of the usual shape"


def _delineated(evidence: Evidence) -> tuple[np.ndarray, Floats]:
    """The indices of the usual beats that were delineated, and their limits."""
    found, times_s = evidence.delineation, evidence.beat_times_s
    if found is None or not len(times_s):
        return np.empty(0, int), np.empty((0, len(LIMITS)))
    rows = arrays.nearest(times_s, found.times_s)
    kept = (np.abs(times_s[rows] - found.times_s) < SAME_BEAT_S) & usual_beats(evidence)[rows]
    return rows[kept], found.limits_s[kept]


def usual_beat(evidence: Evidence) -> UsualBeat:
    """A limit that a reader has placed or taken away stands; but AF has no PR."""
    rows, limits_s = _delineated(evidence)
    if lacking := _lacking(evidence, len(rows)):
        return UsualBeat(np.empty(0), np.nan, {}, dict.fromkeys(LIMITS, lacking))
    found = {name: _measured(name, column) for name, column in zip(LIMITS, limits_s.T, strict=True)}
    if evidence.paced[rows].mean() > 0.5:
        found[P_ONSET] = "the beats are paced"
    for name, offset_s in evidence.placed_limits:
        found[name] = f"the reviewer took the {name} away" if offset_s is None else offset_s
    if evidence.disordered[rows].mean() > 0.5:
        found[P_ONSET] = NO_P_IN_AF
    around = evidence.beat_times_s[rows, None] + [-QTC_REACH_S, QTC_REACH_S]
    rr_s = evidence.means(evidence.rr_s, around)
    return UsualBeat(
        evidence.beat_times_s[rows],
        float(np.nanmean(rr_s)) if np.isfinite(rr_s).any() else np.nan,
        {name: value for name, value in found.items() if not isinstance(value, str)},
        {name: value for name, value in found.items() if isinstance(value, str)},
    )


def _intervals(evidence: Evidence) -> Intervals | None:
    return usual_beat(evidence).intervals if evidence.has_waveform else None


def _sentence(values: Values, is_strip: bool) -> str:
    words = listed(values, FORMS)
    return words if values["qtc_ms"] is None else f"{words} (Fridericia)"


def _notes(evidence: Evidence, intervals: Intervals | None) -> list[str]:
    return usual_beat(evidence).notes if intervals else [NO_WAVEFORM]


INTERVALS = Measurement("intervals", _intervals, {key: key for key in FORMS}, _sentence, _notes)
