"""Score a detector on whole databases, through the same `read` and `analyze` that users get."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from joblib import delayed
from rich.console import Console
from rich.markup import escape
from rich.progress import track

from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.errors import AfcoreError
from afcore.base.processes import workers
from afcore.base.wording import counted, duration_text
from afcore.detectors import DEFAULT_DETECTOR, load_detector, weight_digests
from afcore.ecg.detection.beats import worker_count
from afcore.evaluation import (
    alarms,
    datasets,
    findings,
    intervals,
    other_rhythms,
    published,
    scoring,
    strips,
    ventricular,
)
from afcore.evaluation.cases import OWN, Case, TestSet
from afcore.evaluation.report import DEVELOPMENT, HARSH_NOISE, VALIDATION
from afcore.evaluation.results import RESULTS_VERSION
from afcore.evaluation.scoring import Score
from afcore.io.reading import read, read_all
from afcore.recording import Recording, Reference

LISTED_RECORDS = 100
LEAST_UNLABELLED_S = 5  # in a record; most have a moment before their first rhythm mark
Change = Callable[[Recording, Case], Recording]


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one record, or one strip cut from it, fared."""

    case: Case
    score: Score
    status: str
    duration_s: float
    elapsed_s: float
    unlabelled_s: float = 0


class Run(NamedTuple):
    """`left_out` has a sentence for each record that could not be scored."""

    outcomes: list[Outcome]
    left_out: list[str]


Progress = Callable[[Iterable[Run], str, int], Iterable[Run]]  # with a title, and their number


def _in_terminal(runs: Iterable[Run], title: str, count: int) -> Iterable[Run]:
    return track(runs, escape(title), count, console=Console(stderr=True), disable=not count)


def _score_record(analysis: Analysis, case: Case, labels: Reference) -> Score:
    """The score of a record whose rhythms are labelled in time."""
    if case.database in datasets.PER_SECOND:
        return other_rhythms.score_seconds(analysis, labels)
    if case.database in datasets.BEATS_ALONE:
        return scoring.score_peaks(analysis, labels)
    reference = datasets.completed(labels, case.database)
    score = scoring.score_beats(analysis, reference)
    score.counts.update(other_rhythms.beat_counts(analysis, reference, case.patient))
    score.counts.update(findings.finding_counts(analysis, reference))
    if case.database in datasets.HEALTHY:
        score.counts.update(findings.healthy_counts(analysis))
    return score


def _labels(recording: Recording) -> Reference:
    if recording.reference is None:
        raise AfcoreError("Its reference labels are damaged. Download it again.")
    return recording.reference


def _outcome(recording: Recording, case: Case, detector: str) -> Outcome:
    started = time.perf_counter()
    analysis = analyze(recording, detector)
    elapsed_s = time.perf_counter() - started
    unlabelled_s = 0.0
    if case.kind:
        score = strips.score(analysis, case)
    elif case.database == "alarms":
        score = alarms.score(analysis, case.rhythm)
    else:
        score = _score_record(analysis, case, _labels(recording))
        if case.database not in datasets.WITHOUT_AF_LABELS:
            reference = datasets.completed(_labels(recording), case.database)
            unlabelled_s = scoring.unlabelled_s(analysis, reference)
    return Outcome(case, score, analysis.status, recording.duration_s, elapsed_s, unlabelled_s)


def _stretch_outcomes(recording: Recording, case: Case, detector: str) -> list[Outcome]:
    """The whole recording is analysed, and each labelled stretch judged as a segment is."""
    spans = arrays.as_spans([stretch[:2] for stretch in case.stretches])
    if (latest_s := spans[:, 0].max()) >= recording.duration_s:
        raise AfcoreError(
            f"A label starts at {latest_s:g} s, but the recording lasts"
            f" {recording.duration_s:.0f} s. Give the times in seconds from its start."
        )
    started = time.perf_counter()
    analysis = analyze(recording, detector)
    elapsed_s = time.perf_counter() - started
    segments = analysis.segments_at(spans.clip(max=recording.duration_s))
    return [
        Outcome(
            replace(case, kind=kind, start_s=start_s),
            scoring.score_verdict(segment.verdict, segment.probability or 0, kind),
            analysis.status,
            recording.duration_s,
            elapsed_s,
        )
        for (start_s, _, kind), segment in zip(case.stretches, segments, strict=True)
    ]


def recording_of(case: Case) -> Recording:
    """The case's whole recording."""
    if case.read:
        return case.read()
    if not case.part:
        return read(case.path)
    if case.part > len(recordings := read_all(case.path)):
        raise AfcoreError(f"The file holds no recording #{case.part}. Check its row.")
    return recordings[case.part - 1]


def _run_case(case: Case, detector: str, change: Change | None) -> list[Outcome]:
    """The outcome of a record, or of each strip cut from it."""
    recording = recording_of(case)
    if change:
        recording = change(recording, case)
    is_cut = case.database in datasets.CUT_INTO_STRIPS
    if recording.signal is None and (is_cut or load_detector(detector).NEEDS_WAVEFORM):
        raise AfcoreError(f"It has no waveform, which {detector} needs. Choose another method.")
    if case.stretches:
        return _stretch_outcomes(recording, case, detector)
    if is_cut:
        cut = ventricular.labelled_strips(case, _labels(recording), recording.duration_s)
        return [_outcome(ventricular.strip_of(recording, s.start_s), s, detector) for s in cut]
    if case.database in datasets.HEALTHY:  # a user's strap has no annotator to mark its noise
        recording = replace(recording, marked_noise=arrays.as_spans([]))
    return [_outcome(recording, case, detector)]


def _tried(case: Case, detector: str, change: Change | None) -> Run:
    try:
        return Run(_run_case(case, detector, change), [])
    except AfcoreError as error:
        return Run([], [f"{case.path.name}: {error}"])


def run_cases(
    title: str,
    cases: Sequence[Case],
    detector: str,
    change: Change | None = None,
    progress: Progress = _in_terminal,
) -> Run:
    """Analyse and score each case, side by side; `change` alters each recording first."""
    load_detector(detector)  # a fault of the detector is no record's, and must end the run
    jobs = worker_count() if len(cases) > 4 else 1
    results = workers(jobs, "generator")(delayed(_tried)(case, detector, change) for case in cases)
    runs = list(progress(results, title, len(cases)))
    return Run(
        [outcome for run in runs for outcome in run.outcomes],
        [sentence for run in runs for sentence in run.left_out],
    )


def _intervals(outcomes: list[Outcome], counts: Counter[str]) -> intervals.Intervals:
    patients = [outcome.case.patient for outcome in outcomes]
    drawn = intervals.by_patient(patients, [outcome.score.counts for outcome in outcomes])
    return intervals.at_least_wilson(drawn, counts) if outcomes[0].case.database == OWN else drawn


def _rounded(values: dict[str, Any]) -> dict[str, Any]:
    return {name: round(value, 5) for name, value in values.items() if value is not None}


def _record_row(outcome: Outcome, data: Path) -> dict[str, Any]:
    counts, error_s = outcome.score.counts, outcome.score.first_error_s
    return {
        "path": outcome.case.path.relative_to(data).as_posix().removesuffix(".hea"),
        **{cell: counts[cell] for cell in ("tp", "fp", "fn", "tn")},
        "first_error_s": None if error_s is None else round(outcome.case.start_s + error_s, 1),
    }


def _summarise(outcomes: list[Outcome], data: Path) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    for outcome in outcomes:
        counts.update(outcome.score.counts)
    rows = sorted((_record_row(o, data) for o in outcomes), key=lambda row: -row["fp"] - row["fn"])
    first = outcomes[0].case
    return {
        "unit": "strip"
        if first.kind or first.rhythm
        else "second"
        if first.database in datasets.PER_SECOND
        else "beat",
        "note": datasets.NOTES.get(first.database, ""),
        "records": len(outcomes),
        "patients": len({outcome.case.patient for outcome in outcomes}),
        "ms_per_segment": round(
            30_000 * sum(o.elapsed_s for o in outcomes) / sum(o.duration_s for o in outcomes), 2
        ),
        "counts": _rounded(dict(counts)),
        "metrics": _rounded(scoring.metrics(counts)),
        "intervals": _intervals(outcomes, counts),
        "histogram": np.sum([o.score.histogram for o in outcomes], axis=0).tolist(),
        "probability_sums": np.sum([o.score.probability_sums for o in outcomes], axis=0)
        .round(2)
        .tolist(),
        "worst_records": rows[:LISTED_RECORDS],
    }


def _gathered(unread: list[str]) -> list[str]:
    """Many records that are left out for one reason get one sentence."""
    names = defaultdict(list)
    for name, _, why in (sentence.partition(": ") for sentence in unread):
        names[why].append(name)
    return [sentence for why, own in names.items() for sentence in published.left_out(own, why)]


def _unlabelled(outcomes: list[Outcome]) -> list[str]:
    seconds = [o.unlabelled_s for o in outcomes if o.unlabelled_s >= LEAST_UNLABELLED_S]
    time_in = f"{duration_text(sum(seconds))} in {counted(len(seconds), 'record')}"
    return [f"{time_in}: No rhythm label covers this time."] if seconds else []


def evaluate_sets(
    found: Mapping[str, TestSet], top: Path, detector: str, progress: Progress = _in_terminal
) -> dict[str, Any]:
    """Records are named by their paths within `top`. `left_out` is of sets without any score."""
    digests, sets, lost = weight_digests(detector), {}, []
    for name, (cases, unmatched, note) in found.items():
        if detector != DEFAULT_DETECTOR:  # the others judge AF alone
            cases = [case for case in cases if case.database not in datasets.WITHOUT_AF_LABELS]
        outcomes, unread = run_cases(name, cases, detector, progress=progress)
        unread = [*_gathered(unread), *_unlabelled(outcomes)]
        remarks = {"left_out": [*unmatched, *unread], "note": note}
        if outcomes:
            sets[name] = _summarise(outcomes, top) | {k: v for k, v in remarks.items() if v}
        else:
            lost += [f"{name}: {sentence}" for sentence in (*unmatched, *unread)]
        if name == "nstdb" and (
            harsh := [o for o in outcomes if o.case.path.name[-2:] in ("06", "00")]
        ):
            sets[HARSH_NOISE] = _summarise(harsh, top)
    results = {"format_version": RESULTS_VERSION, "detector": detector, "weights": digests}
    return results | {"sets": sets} | ({"left_out": lost} if lost else {})


def evaluate(
    data: Path, detector: str, validation_only: bool = False, progress: Progress = _in_terminal
) -> dict[str, Any]:
    """`validation_only` keeps the patients that training leaves out, for use on training data."""
    data = data.resolve()
    found = {
        name: TestSet([c for c in one.cases if c.validates], one.left_out)
        if validation_only
        else one
        for name, one in datasets.list_sets(data).items()
    }
    top = data.parent if list(found) == [data.name] else data  # a record's path names its set
    return evaluate_sets(found, top, detector, progress)


def with_development(results: dict[str, Any], data: Path) -> dict[str, Any]:
    """With the sets in `data` added, named so that nobody takes them for a test."""
    sets = evaluate(data, results["detector"])["sets"]
    return results | {"sets": results["sets"] | {name + DEVELOPMENT: s for name, s in sets.items()}}


def with_validation(results: dict[str, Any], data: Path) -> dict[str, Any]:
    """With the patients of the training sets in `data` that training leaves out, named as such."""
    sets = evaluate(data, results["detector"], validation_only=True)["sets"]
    return results | {"sets": results["sets"] | {name + VALIDATION: s for name, s in sets.items()}}
