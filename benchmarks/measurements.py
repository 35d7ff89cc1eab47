"""The wave intervals, the variability and the beat families, against their references."""

import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import afcore
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.base.numerics import running_median
from afcore.evaluation import datasets, other_rhythms, scoring
from afcore.evaluation.cases import Case
from afcore.io.formats.wfdb_annotations import wave_limits
from afcore.recording import Recording
from afcore.review.edit import ARTEFACT
from afcore.review.edits import Review
from afcore.review.family_edits import family_edit

TOLERANCES_MS = {"pr": 12, "qrs": 10, "qt": 20}
STRETCH_S, SPOILT_SHARE = 300, 0.02
CLEAN_RR_S, CLEAN_CHANGE = (0.3, 2.0), 0.3  # the latter from the median of eleven intervals
SINUS_BEATS, FAMILIES = ("N", "L", "R"), 20
Figures = dict[str, float]


def _intervals_ms(p_waves: Spans, complexes: Spans, t_waves: Spans) -> list[float]:
    """The median PR, QRS and QT of a strip whose waves are marked, in seconds."""
    onsets_s = complexes[:, 0]

    def median_ms(lengths_s: Floats, longest_s: float) -> float:
        lengths_s = lengths_s[(lengths_s > 0) & (lengths_s < longest_s)]
        return 1000 * float(np.median(lengths_s)) if len(lengths_s) else np.nan

    p_onsets_s = np.r_[-np.inf, p_waves[:, 0]][np.searchsorted(p_waves[:, 0], onsets_s)]
    t_ends_s = np.r_[t_waves[:, 1], np.inf][np.searchsorted(t_waves[:, 1], onsets_s)]
    return [
        median_ms(onsets_s - p_onsets_s, 0.5),
        median_ms(arrays.lengths(complexes), 0.3),
        median_ms(t_ends_s - onsets_s, 0.8),
    ]


def _neurokit_intervals_ms(recording: Recording) -> list[float]:
    """By its wavelet method, on lead II, in which the reference was marked."""
    import neurokit2 as nk

    lead = next(lead for lead in recording.leads if lead.name.upper() == "II")
    try:
        with warnings.catch_warnings(action="ignore"):
            clean = nk.ecg_clean(lead.read(0, lead.length), sampling_rate=lead.fs)
            peaks = nk.ecg_peaks(clean, sampling_rate=lead.fs)[1]
            marks = nk.ecg_delineate(clean, peaks, sampling_rate=lead.fs, method="dwt")[1]
            p_onset, onset, end, t_end = (
                np.array(marks[f"ECG_{name}"], float) * 1000 / lead.fs
                for name in ("P_Onsets", "R_Onsets", "R_Offsets", "T_Offsets")
            )
            return [np.nanmedian(ms) for ms in (onset - p_onset, end - onset, t_end - onset)]
    except (ValueError, IndexError, ZeroDivisionError):
        return [np.nan] * len(TOLERANCES_MS)


def _error_figures(prefix: str, errors_ms: Floats) -> Figures:
    """A missing value is not within the tolerance, and has no part in the mean and the spread."""
    figures = {}
    for (name, tolerance_ms), column in zip(TOLERANCES_MS.items(), errors_ms.T, strict=True):
        figures[f"{prefix}_{name}_within"] = np.mean(np.abs(column) <= tolerance_ms + 1e-6)
        figures[f"{prefix}_{name}_mean_ms"] = np.nanmean(column)
        figures[f"{prefix}_{name}_sd_ms"] = np.nanstd(column, ddof=1)
    return figures


def own_intervals_ms(recording: Recording) -> Floats:
    """PR, QRS and QT; NaN where afcore gives none."""
    found = afcore.analyze(recording).intervals
    assert found is not None
    return np.array([found.pr_ms, found.qrs_ms, found.qt_ms], float)


def marked_intervals_ms(case: Case, fs: float, annotator: str = "wave") -> list[float]:
    return _intervals_ms(*wave_limits(Path(f"{case.path}.{annotator}").read_bytes(), fs))


def interval_figures(folder: Path) -> Figures:
    cases = datasets.list_cases(folder)
    sinus = [(case, afcore.read(case.path)) for case in cases if case.kind == "sinus"]
    truth = np.array([marked_intervals_ms(case, recording.fs) for case, recording in sinus])
    own = np.array([own_intervals_ms(recording) for _, recording in sinus])
    peer = np.array([_neurokit_intervals_ms(recording) for _, recording in sinus])
    in_af = [own_intervals_ms(afcore.read(case.path)) for case in cases if case.kind == "af"]
    return {
        "waves_strips": len(sinus),
        "waves_af_strips": len(in_af),
        "waves_af_without_pr": float(np.mean(np.isnan(in_af)[:, 0])),
        **_error_figures("waves", own - truth),
        **_error_figures("waves_neurokit", peer - truth),
    }


def clean_stretches(folder: Path) -> Iterator[Floats]:
    """The beat times of each five minutes in which no interval looks like an artefact."""
    for header in sorted(folder.glob("*.hea")):
        times_s = afcore.read(header).beat_times_s
        assert times_s is not None
        for beats_s in np.split(times_s, np.flatnonzero(np.diff(times_s // STRETCH_S)) + 1)[:-1]:
            rr_s = np.diff(beats_s)
            is_possible = len(rr_s) and CLEAN_RR_S[0] < rr_s.min() <= rr_s.max() < CLEAN_RR_S[1]
            if is_possible and np.abs(rr_s / running_median(rr_s, 11) - 1).max() <= CLEAN_CHANGE:
                yield beats_s - beats_s[0] + 0.5


def spoilt(rng: np.random.Generator, beats_s: Floats) -> Floats:
    """With SPOILT_SHARE of the beats lost or followed by a false one, half each."""
    count = round(SPOILT_SHARE * len(beats_s))
    lost, doubled = np.array_split(1 + rng.choice(len(beats_s) - 2, count, replace=False), 2)
    false_s = beats_s[doubled] + rng.uniform(0.2, 0.8, len(doubled)) * np.diff(beats_s)[doubled]
    return np.sort(np.r_[np.delete(beats_s, lost), false_s])


def _plain_hrv_ms(rr_s: Floats) -> Floats:
    """RMSSD and SDNN; an interval that is NaN is left out."""
    return 1000 * np.array([np.sqrt(np.nanmean(np.diff(rr_s) ** 2)), np.nanstd(rr_s, ddof=1)])


def _hrv_ms(analysis: Analysis) -> Floats:
    return np.array([analysis.hrv.rmssd_ms, analysis.hrv.sdnn_ms] if analysis.hrv else [np.nan] * 2)


def hrv_error(beats_s: Floats, true_s: Floats) -> Floats:
    """The relative errors of RMSSD and SDNN for a list of beats."""
    recording = Recording("list", 1000, "format", beats_s[-1] + 0.5, beat_times_s=beats_s)
    return _hrv_ms(afcore.analyze(recording)) / _plain_hrv_ms(np.diff(true_s)) - 1


def strap_figures(folder: Path) -> Figures:
    rng, stretches = np.random.default_rng(0), list(clean_stretches(folder))
    errors = {
        "clean": [hrv_error(beats_s, beats_s) for beats_s in stretches],
        "spoilt": [hrv_error(spoilt(rng, beats_s), beats_s) for beats_s in stretches],
    }
    shares = {
        f"hrv_{name}": float(np.mean((np.abs(own) <= 0.05).all(axis=1)))
        for name, own in errors.items()
    }
    return {"hrv_stretches": len(stretches), **shares}


def rmssd_error(analysis: Analysis) -> float | None:
    """Relative to that of the reviewed sinus beats; None for a record with AF or pacing."""
    reference = analysis.recording.reference
    assert reference is not None
    is_paced = np.isin(reference.beat_symbols, other_rhythms.PACED_BEATS).any()
    if is_paced or {"AFIB", "AFL"} & set(reference.rhythms):
        return None
    is_sinus = np.isin(reference.beat_symbols, SINUS_BEATS)
    nn_s = np.where(is_sinus[1:] & is_sinus[:-1], np.diff(reference.beat_times_s), np.nan)
    return float(_hrv_ms(analysis)[0] / _plain_hrv_ms(nn_s)[0] - 1)


def _true_symbols(analysis: Analysis) -> np.ndarray:
    """Each beat's symbol in the reference; empty where that has no beat."""
    reference, symbols = analysis.recording.reference, np.full(len(analysis.beat_times_s), "")
    assert reference is not None
    theirs, ours = scoring.match_beats(reference.beat_times_s, analysis.beat_times_s)
    symbols[ours] = reference.beat_symbols[theirs]
    return symbols


def _is_scored(analysis: Analysis) -> Mask:
    """Fusion beats, and those in ventricular flutter, count neither way."""
    assert analysis.recording.reference is not None
    in_flutter = arrays.contains(analysis.recording.reference.vf_s, analysis.beat_times_s)
    return (_true_symbols(analysis) != "F") & ~in_flutter


def relabelled_by_family(analysis: Analysis) -> Analysis:
    """As a reader would leave it who gives each of the largest families its commonest label."""
    symbols, is_scored = _true_symbols(analysis), _is_scored(analysis)
    truth = np.where(symbols == "", ARTEFACT, other_rhythms.aami_classes(symbols))
    edits = []
    for family in range(FAMILIES):
        if own := Counter(truth[is_scored & (analysis.families == family)].tolist()):
            label = own.most_common(1)[0][0]
            row = {"id": str(family), "action": "label_family", "family": family, "text": label}
            edits.append(family_edit(analysis, row))
    return Review("", tuple(filter(None, edits))).apply(analysis)


def ventricular_errors(analysis: Analysis) -> tuple[int, int]:
    """The true V beats, and the missed plus the false ones. One that was not found is missed."""
    assert analysis.recording.reference is not None
    total = np.sum(other_rhythms.aami_classes(analysis.recording.reference.beat_symbols) == "V")
    is_true = other_rhythms.aami_classes(_true_symbols(analysis)) == "V"
    called = analysis.beat_labels == "V"
    missed, false = total - np.sum(called & is_true), called & ~is_true & _is_scored(analysis)
    return int(total), int(missed + false.sum())


def holter_figures(folder: Path) -> Figures:
    analyses = [afcore.analyze(afcore.read(header)) for header in sorted(folder.glob("*.hea"))]
    errors = [error for analysis in analyses if (error := rmssd_error(analysis)) is not None]
    total, before = np.sum([ventricular_errors(analysis) for analysis in analyses], axis=0)
    after = sum(ventricular_errors(relabelled_by_family(analysis))[1] for analysis in analyses)
    return {
        "rmssd_records": len(errors),
        "rmssd_within": np.mean(np.abs(errors) <= 0.2),
        "v_wrong": before / total,
        "v_wrong_by_family": after / total,
    }


def measure(data: Path, scratch: Path) -> Figures:
    straps = strap_figures(data.parent / "train" / "mmash")
    return interval_figures(data / "rdb") | straps | holter_figures(data / "mitdb")
