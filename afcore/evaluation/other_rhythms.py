"""Score what is not AF: beat labels, and flutter and block in strips labelled by the second."""

from collections import Counter

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats
from afcore.ecg.beat_labels import ATRIAL, NORMAL, UNJUDGED, VENTRICULAR
from afcore.evaluation import scoring
from afcore.recording import Reference

# AAMI EC57's classes, in which escape beats go by where they began. Fusion, paced and unknown
# beats are in none, and are not scored.
CLASSES = {NORMAL: "NLRB", ATRIAL: "AaJSejn", VENTRICULAR: "VEr"}
PACED_BEATS = ("/", "f")
MOST_PACED_SHARE = 0.1  # of the beats of a record whose labels are scored
NO_BEAT = "none"
SERIOUS = ("AFL", "VT", "SVTA", "IVR", "SUDDEN_BRADY")
# Second- and third-degree AV block. irhythm's authors count SUDDEN_BRADY as AV block too.
BLOCK_RHYTHMS = ("BII", "B3", "WENCKEBACH", "AVB_TYPE2", "SUDDEN_BRADY")
# It holds half of mitdb's S beats, so their F1 is given both with and without it.
MOSTLY_S_BEATS = "mitdb/232"


def aami_classes(symbols: np.ndarray) -> np.ndarray:
    """N, S, V or Q for each of a database's beat symbols."""
    return np.select([np.isin(symbols, list(s)) for s in CLASSES.values()], list(CLASSES), UNJUDGED)


def has_reviewed_beats(analysis: Analysis, reference: Reference) -> bool:
    """Whether the record has both a waveform and the annotators' beats."""
    return bool(analysis.recording.leads) and len(reference.beat_times_s) >= 3


def _label_counts(analysis: Analysis, reference: Reference) -> dict[str, float]:
    """A missed beat counts as Q. As in EC57, ventricular flutter and fibrillation are left out."""
    truth, found = scoring.match_beats(reference.beat_times_s, analysis.beat_times_s)
    called = np.full(len(reference.beat_times_s), UNJUDGED)
    called[truth] = analysis.beat_labels[found]
    extra = ~arrays.contains(reference.vf_s, analysis.beat_times_s)
    extra &= analysis.beat_times_s < reference.end_s
    extra[found] = False
    classes = aami_classes(reference.beat_symbols)
    pairs = Counter(zip(classes.tolist(), called.tolist(), strict=True))
    pairs.update((NO_BEAT, label) for label in analysis.beat_labels[extra].tolist())
    return {f"label_{true}_{ours}": n for (true, ours), n in pairs.items() if true != UNJUDGED}


def beat_counts(analysis: Analysis, reference: Reference, patient: str) -> dict[str, float]:
    """The confusion of the beat labels; nothing if the record is paced or has no reviewed beats."""
    if not has_reviewed_beats(analysis, reference):
        return {}
    if np.mean(np.isin(reference.beat_symbols, PACED_BEATS)) > MOST_PACED_SHARE:
        return {}
    counts = _label_counts(analysis, reference)
    if patient.startswith("mitdb/") and patient != MOSTLY_S_BEATS:
        above, below = scoring.ratio_terms("s_f1", counts)
        counts |= {"s_f1_above_without_232": above, "s_f1_below_without_232": below}
    return counts


def score_seconds(analysis: Analysis, reference: Reference) -> scoring.Score:
    """For strips whose rhythms are labelled and whose beats are not: the middle of each second."""
    duration_s = analysis.recording.duration_s
    times_s: Floats = np.arange(0.5, duration_s)
    af = arrays.contains(analysis.af_spans, times_s)
    either = scoring.confusion(
        arrays.contains(reference.spans_named(["AFIB", "AFL"], duration_s), times_s),
        af | arrays.contains(analysis.spans_of("flutter"), times_s),
    )
    counts = {f"either_{cell}": count for cell, count in either.items()}
    is_serious = bool(set(reference.rhythms) & set(SERIOUS))
    counts |= {
        "serious": is_serious,
        "serious_flagged": is_serious and analysis.status != "clear",
    }
    has_block = bool(set(reference.rhythms) & set(BLOCK_RHYTHMS))
    counts |= scoring.one_call("block", has_block, len(analysis.spans_of("block")) > 0)
    truth = scoring.STRIP_TRUTHS["af"] if len(reference.spans(1, duration_s)) else scoring.NO_AF
    counts[scoring.status_count(truth, analysis)] = 1
    return scoring.score_times(analysis, reference, times_s, counts)
