"""Compare one analysis with reference labels, and turn summed counts into metrics."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from afcore.analysis.result import Analysis
from afcore.analysis.verdict import AF, EPISODE_S, INCONCLUSIVE
from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans, nearest
from afcore.recording import UNLABELLED, Recording, Reference

MATCH_WINDOW_S = 0.15
BINS = 100
LASTING_AF, BRIEF_AF, NO_AF = "AF of a minute or more", "Only shorter AF", "No AF"
DAY_S = 86_400
STRIP_TRUTHS = {
    "af": "AF",
    "flutter": "Flutter",
    "other": "Another rhythm",
    "sinus": "Sinus rhythm",
    "noisy": "Too noisy",
    "no_af": NO_AF,
}


def _f1_terms(name: str) -> tuple[str, str]:
    """The counts above and below the line of the F1 of the class `name`."""
    return f"{name}_tp {name}_tp", f"{name}_tp {name}_tp {name}_fp {name}_fn"


# Each metric is a ratio of sums of counts, so records add up and can be resampled.
RATIOS = {
    "accuracy": ("tp tn", "tp tn fp fn"),
    "precision": ("tp", "tp fp"),
    "recall": ("tp", "tp fn"),
    "f1": ("tp tp", "tp tp fp fn"),
    "specificity": ("tn", "tn fp"),
    "episode_sensitivity": ("true_runs_found", "true_runs"),
    "episode_sensitivity_30s": ("true_episodes_found", "true_episodes"),
    "episode_predictivity": ("found_runs_true", "found_runs"),
    "duration_sensitivity": ("overlap_s", "true_s"),
    "duration_predictivity": ("overlap_s", "found_s"),
    "burden_error": ("burden_error", "long_records"),
    "false_episodes_per_day": ("false_episodes", "days"),
    "inconclusive": ("inconclusive", "judgeable"),
    "inconclusive_of_noisy": ("noisy_inconclusive", "noisy"),
    "r_peak_f1": ("peaks_matched peaks_matched", "peaks_true peaks_found"),
    "f1_af_or_flutter": _f1_terms("either"),
    "serious_flagged": ("serious_flagged", "serious"),
    "sinus_green": ("sinus_green", "sinus"),
    "v_sensitivity": ("label_V_V", "label_V_N label_V_S label_V_V label_V_Q"),
    "v_predictivity": ("label_V_V", "label_N_V label_S_V label_V_V label_none_V"),
    "s_f1": (
        "label_S_S label_S_S",
        "label_S_N label_S_S label_S_V label_S_Q label_N_S label_S_S label_V_S label_none_S",
    ),
    "s_f1_without_232": ("s_f1_above_without_232", "s_f1_below_without_232"),
    "flutter_f1": _f1_terms("flutter"),
    "block_f1": _f1_terms("block"),
    "normal_f1": _f1_terms("normal"),
    "other_f1": _f1_terms("other"),
    "atrial_flagged": ("atrial_flagged", "atrial"),
    "resting_sinus_clear": ("resting_sinus_clear", "resting_sinus"),
    "healthy_clear": ("healthy_clear", "healthy"),
    "ventricular_runs_true": ("ventricular_run_right", "ventricular_run_given"),
    "pacing_right": ("pacing_right", "pacing_judged"),
    "paced_f1": _f1_terms("paced"),
    "af_denied": ("af_denied", "af_strips"),
    "sinus_answered": ("sinus_answered", "sinus"),
    "sinus_af": ("sinus_af", "sinus"),
    "sinus_false_rhythm": ("sinus_false_rhythm", "sinus"),
    "sinus_urgent": ("sinus_urgent", "sinus"),
    "true_danger_named": ("true_danger_named", "true_danger"),
    "true_danger_clear": ("true_danger_clear", "true_danger"),
    "false_danger_named": ("false_danger_named", "false_danger"),
    "false_alarm_urgent": ("false_alarm_urgent", "false_alarm"),
    "emergency_urgent": ("emergency_urgent", "emergency"),
    "onset_urgent": ("onset_urgent", "onset"),
    "no_emergency_urgent": ("no_emergency_urgent", "no_emergency"),
    "false_urgent_per_day": ("false_urgent", "alarm_days"),
    "false_notable_per_day": ("false_notable", "alarm_days"),
}
# The metrics that mean nothing in a set without a true case of their class, by its counts' prefix.
NEED_A_TRUE_CASE = {
    "": ("precision", "f1", "episode_predictivity", "duration_predictivity"),
    "flutter_": ("flutter_f1",),
    "block_": ("block_f1",),
    "paced_": ("paced_f1",),
}
CHALLENGE_CLASSES = ("normal_f1", "f1", "other_f1")  # their mean is the 2017 challenge's score


@dataclass(frozen=True, eq=False)
class Score:
    """`histogram` counts probabilities in BINS bins: not AF in row 0, AF in row 1."""

    counts: dict[str, float]
    histogram: Ints = field(repr=False)
    probability_sums: Floats = field(repr=False)
    first_error_s: float | None


def ratio_terms(name: str, counts: Mapping[str, float]) -> tuple[float, float]:
    """The numerator and the denominator of one of RATIOS."""
    above, below = (sum(counts.get(term, 0) for term in side.split()) for side in RATIOS[name])
    return above, below


def metrics(counts: Mapping[str, float]) -> dict[str, float | None]:
    """Every metric by name; None where it is undefined, such as recall without any AF."""
    result: dict[str, float | None] = {}
    for name in RATIOS:
        above, below = ratio_terms(name, counts)
        result[name] = above / below if below else None
    for prefix, names in NEED_A_TRUE_CASE.items():
        if not counts.get(f"{prefix}tp", 0) + counts.get(f"{prefix}fn", 0):
            result |= dict.fromkeys(names)
    scores = [score for name in CHALLENGE_CLASSES if (score := result[name]) is not None]
    is_whole = len(scores) == len(CHALLENGE_CLASSES)
    return result | {"challenge_f1": sum(scores) / len(scores) if is_whole else None}


def match_beats(truth_s: Floats, found_s: Floats) -> tuple[Ints, Ints]:
    """Indices of one-to-one pairs: beats within 150 ms that are each other's nearest."""
    if len(truth_s) == 0 or len(found_s) == 0:
        return np.empty(0, int), np.empty(0, int)
    partner = nearest(found_s, truth_s)
    mutual = nearest(truth_s, found_s)[partner] == np.arange(len(truth_s))
    paired = np.flatnonzero(mutual & (np.abs(found_s[partner] - truth_s) <= MATCH_WINDOW_S))
    return paired, partner[paired]


def confusion(truth: Mask, called: Mask) -> dict[str, float]:
    """The counts of true and false positives and negatives."""
    cells = {
        "tp": truth & called,
        "fp": ~truth & called,
        "fn": truth & ~called,
        "tn": ~truth & ~called,
    }
    return {name: int(cell.sum()) for name, cell in cells.items()}


def one_call(name: str, is_true: bool, is_called: bool) -> dict[str, float]:
    """The confusion counts of one strip for the class `name`."""
    cells = confusion(np.array([is_true]), np.array([is_called]))
    return {f"{name}_{cell}": count for cell, count in cells.items()}


def _score(
    times_s: Floats, truth: Mask, called: Mask, probability: Floats, more: dict[str, float]
) -> Score:
    bins = np.minimum((probability * BINS).astype(int), BINS - 1)
    histogram = np.array([np.bincount(bins[truth == label], minlength=BINS) for label in (0, 1)])
    errors_s = times_s[truth != called]
    first_error_s = round(float(errors_s[0]), 1) if len(errors_s) else None
    return Score(
        confusion(truth, called) | more,
        histogram,
        np.bincount(bins, probability, BINS).astype(float),
        first_error_s,
    )


def without_af(counts: dict[str, float]) -> Score:
    """The score of a record that has no labels of AF."""
    nothing = np.empty(0, bool)
    return _score(np.empty(0), nothing, nothing, np.empty(0), counts)


def _peak_counts(true_s: Floats, found_s: Floats) -> dict[str, float]:
    matched = len(match_beats(true_s, found_s)[0])
    return {"peaks_matched": matched, "peaks_true": len(true_s), "peaks_found": len(found_s)}


def score_peaks(analysis: Analysis, reference: Reference) -> Score:
    """The R-peaks alone, outside the stretches that are marked as noise."""
    true_s, found_s = (
        times_s[~arrays.contains(reference.noise_s, times_s)]
        for times_s in (reference.beat_times_s, analysis.beat_times_s)
    )
    return without_af(_peak_counts(true_s, found_s))


def _recorded(analysis: Analysis) -> Spans:
    """The time that has signal or beats. Headers and labels often run on past the last beat."""
    times_s = analysis.beat_times_s
    if analysis.recording.leads or not len(times_s):
        return arrays.as_spans([0, analysis.recording.duration_s])
    return arrays.as_spans([max(0, times_s[0] - 0.5), times_s[-1] + 0.5])


def recorded_days(analysis: Analysis) -> float:
    """The days that have signal or beats."""
    return float(arrays.lengths(_recorded(analysis)).sum()) / DAY_S


def status_count(truth: str, analysis: Analysis) -> str:
    """The name of the count for this cell of the table of statuses."""
    return f"status {truth} {analysis.status}"


def _af_truth(true_af: Spans) -> str:
    """The row of a long record in the table of statuses."""
    longest_s = arrays.lengths(true_af).max(initial=0)
    return LASTING_AF if longest_s >= 60 else BRIEF_AF if longest_s else NO_AF


def _episode_counts(analysis: Analysis, reference: Reference) -> dict[str, float]:
    """As WFDB's epicmp: an episode is matched by any overlap. Flutter counts against us."""
    duration_s = analysis.recording.duration_s
    outside = arrays.subtract(arrays.as_spans([0, duration_s]), _recorded(analysis))
    true = arrays.subtract(reference.spans(1, duration_s), outside)
    unknown = arrays.merge(np.vstack([reference.spans(UNLABELLED, duration_s), outside]))
    segments = [
        s for s in analysis.segments if not arrays.contains(outside, (s.start_s + s.end_s) / 2)
    ]
    found = arrays.subtract(analysis.af_spans, unknown)
    labelled_s = duration_s - arrays.lengths(unknown).sum()

    def judged(spans: Spans) -> Spans:
        return spans[arrays.coverage(found, spans) > 0]

    runs, episodes = judged(analysis.run_spans), judged(analysis.episode_spans)
    overlap_s, is_long = arrays.coverage(found, true), arrays.lengths(true) >= EPISODE_S
    true_s, found_s = arrays.lengths(true).sum(), arrays.lengths(found).sum()
    counts = {
        "true_runs": len(true),
        "true_runs_found": np.sum(overlap_s > 0),
        "true_episodes": is_long.sum(),
        "true_episodes_found": np.sum(overlap_s[is_long] > 0),
        "found_runs": len(runs),
        "found_runs_true": np.sum(arrays.coverage(true, runs) > 0),
        "false_episodes": np.sum(arrays.coverage(true, episodes) == 0),
        "overlap_s": overlap_s.sum(),
        "true_s": true_s,
        "found_s": found_s,
        "days": labelled_s / DAY_S,
        "long_records": labelled_s > 0,
        "burden_error": abs(true_s - found_s) / max(labelled_s, 1),
        "judgeable": len(segments),
        "inconclusive": sum(segment.verdict == INCONCLUSIVE for segment in segments),
        status_count(_af_truth(true), analysis): 1,
    }
    return {name: float(value) for name, value in counts.items()}


def scored_beats_s(recording: Recording, reference: Reference) -> Floats | None:
    """The annotators' beats, or those given in place of a waveform; None if ours must do."""
    if recording.signal is not None and len(reference.beat_times_s):
        return reference.beat_times_s[reference.beat_times_s < recording.duration_s]
    return recording.beat_times_s


def unlabelled_s(analysis: Analysis, reference: Reference) -> float:
    """The recorded time that has no rhythm label, and so is not scored."""
    unknown = reference.spans(UNLABELLED, analysis.recording.duration_s)
    return float(arrays.lengths(arrays.intersect(unknown, _recorded(analysis))).sum())


def score_beats(analysis: Analysis, reference: Reference) -> Score:
    """Every labelled beat counts; one that was missed or unreadable is scored where it lies."""
    recording, found_s = analysis.recording, analysis.beat_times_s
    counts = _episode_counts(analysis, reference)
    times_s = scored_beats_s(recording, reference)
    if times_s is not None and recording.signal is not None:
        counts |= _peak_counts(times_s, found_s[found_s < reference.end_s])
    return score_times(analysis, reference, found_s if times_s is None else times_s, counts)


def score_times(
    analysis: Analysis, reference: Reference, times_s: Floats, counts: dict[str, float]
) -> Score:
    """The AF mask against the reference at each labelled time; `counts` are passed on."""
    labels, found_s = reference.af_labels(times_s), analysis.beat_times_s
    times_s, truth = times_s[labels != UNLABELLED], labels[labels != UNLABELLED] == 1
    probability: Floats = np.zeros(len(times_s))
    if len(found_s):
        readable = ~arrays.contains(analysis.quality.unreadable, times_s)
        probability = analysis.af_probability[nearest(found_s, times_s)] * readable
    return _score(times_s, truth, arrays.contains(analysis.af_spans, times_s), probability, counts)


def score_verdict(verdict: str, probability: float, kind: str) -> Score:
    """One verdict against one label; inconclusive counts as not AF."""
    names = ("noisy", "noisy_inconclusive") if kind == "noisy" else ("judgeable", "inconclusive")
    truth, called = np.array([kind == "af"]), np.array([verdict == AF])
    counts = {names[0]: 1.0, names[1]: float(verdict == INCONCLUSIVE)}
    return _score(np.zeros(1), truth, called, np.array([probability]), counts)


def score_strip(analysis: Analysis, kind: str, title: str = "") -> Score:
    """`title` is the strip's row in the table of statuses, if not that of its kind."""
    whole = arrays.as_spans([0, analysis.recording.duration_s])
    probability = np.nan_to_num(analysis.probabilities(whole)) * (analysis.af_burden is not None)
    score = score_verdict(analysis.verdict, probability[0], kind)
    score.counts[status_count(title or STRIP_TRUTHS[kind], analysis)] = 1
    return score


def disagreements(analysis: Analysis, reference: Reference) -> Spans:
    """Labelled stretches of 2 s or more where the mask and the reference differ."""
    duration_s = analysis.recording.duration_s
    missed = arrays.subtract(reference.spans(1, duration_s), analysis.af_spans)
    false = arrays.intersect(reference.spans(0, duration_s), analysis.af_spans)
    spans = arrays.merge(np.vstack([missed, false]))
    return spans[arrays.lengths(spans) >= 2]
