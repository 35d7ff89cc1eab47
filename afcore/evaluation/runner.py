"""Score a detector on whole databases, through the same `read` and `analyze` that users get."""

import json
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from rich.console import Console
from rich.progress import track

from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.errors import AfcoreError
from afcore.base.files import write_atomically
from afcore.base.locations import models_folder
from afcore.detectors import DEFAULT_DETECTOR, load_detector, weight_digests
from afcore.ecg.detection.beats import worker_count
from afcore.ecg.networks import CARD_FILE, model_folder, read_card, write_card
from afcore.evaluation import (
    alarms,
    datasets,
    findings,
    other_rhythms,
    scoring,
    strips,
    ventricular,
)
from afcore.evaluation.datasets import Case
from afcore.evaluation.report import DEVELOPMENT, HEADLINE, VALIDATION
from afcore.evaluation.scoring import Score
from afcore.io.reading import read
from afcore.recording import Recording, Reference

RESULTS_FILE = "evaluation.json"
RESULTS_VERSION = 1
RESAMPLES = 1000
LISTED_RECORDS = 100
Change = Callable[[Recording, Case], Recording]


@dataclass(frozen=True, eq=False)
class Outcome:
    """How one record, or one strip cut from it, fared."""

    case: Case
    score: Score
    status: str
    duration_s: float
    elapsed_s: float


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


def _labels(recording: Recording, case: Case) -> Reference:
    if recording.reference is None:
        raise AfcoreError(f"{case.path} has damaged reference labels. Download it again.")
    return recording.reference


def _outcome(recording: Recording, case: Case, detector: str) -> Outcome:
    started = time.perf_counter()
    analysis = analyze(recording, detector)
    elapsed_s = time.perf_counter() - started
    if case.kind:
        score = strips.score(analysis, case)
    elif case.database == "alarms":
        score = alarms.score(analysis, case.rhythm)
    else:
        score = _score_record(analysis, case, _labels(recording, case))
    return Outcome(case, score, analysis.status, recording.duration_s, elapsed_s)


def _run_case(case: Case, detector: str, change: Change | None) -> list[Outcome]:
    """The outcome of a record, or of each strip cut from it; none if a needed waveform lacks."""
    try:
        recording = read(case.path)
    except AfcoreError as error:
        raise AfcoreError(f"{case.path}: {error}") from error
    recording = change(recording, case) if change else recording
    is_cut = case.database in datasets.CUT_INTO_STRIPS
    if recording.signal is None and (is_cut or load_detector(detector).NEEDS_WAVEFORM):
        return []
    if is_cut:
        cut = ventricular.labelled_strips(case, _labels(recording, case), recording.duration_s)
        return [_outcome(ventricular.strip_of(recording, s.start_s), s, detector) for s in cut]
    if case.database in datasets.HEALTHY:  # a user's strap has no annotator to mark its noise
        recording = replace(recording, marked_noise=arrays.as_spans([]))
    return [_outcome(recording, case, detector)]


def run_cases(
    title: str, cases: Sequence[Case], detector: str, change: Change | None = None
) -> list[Outcome]:
    """Analyse and score each case, side by side; `change` alters each recording first."""
    jobs = worker_count() if len(cases) > 4 else 1
    results = Parallel(jobs, return_as="generator")(
        delayed(_run_case)(case, detector, change) for case in cases
    )
    by_record = track(results, title, len(cases), console=Console(stderr=True))
    return [outcome for of_record in by_record for outcome in of_record]


def _intervals(outcomes: list[Outcome]) -> dict[str, list[float]]:
    """95% intervals, by drawing whole patients with replacement."""
    names = sorted({name for outcome in outcomes for name in outcome.score.counts})
    patients = np.unique([outcome.case.patient for outcome in outcomes], return_inverse=True)[1]
    totals = np.zeros((patients.max() + 1, len(names)))
    np.add.at(totals, patients, [[o.score.counts.get(name, 0) for name in names] for o in outcomes])
    if len(totals) < 5:
        return {}
    shares = np.full(len(totals), 1 / len(totals))
    draws = np.random.default_rng(0).multinomial(len(totals), shares, RESAMPLES) @ totals
    samples = [scoring.metrics(dict(zip(names, row, strict=True))) for row in draws]
    values = {name: [v for s in samples if (v := s[name]) is not None] for name in samples[0]}
    return {
        name: np.percentile(v, [2.5, 97.5]).round(5).tolist() for name, v in values.items() if v
    }


def _rounded(values: dict[str, Any]) -> dict[str, Any]:
    return {name: round(value, 5) for name, value in values.items() if value is not None}


def _record_row(outcome: Outcome, data: Path) -> dict[str, Any]:
    counts, error_s = outcome.score.counts, outcome.score.first_error_s
    return {
        "path": outcome.case.path.relative_to(data).as_posix(),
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
        "intervals": _intervals(outcomes),
        "histogram": np.sum([o.score.histogram for o in outcomes], axis=0).tolist(),
        "probability_sums": np.sum([o.score.probability_sums for o in outcomes], axis=0)
        .round(2)
        .tolist(),
        "worst_records": rows[:LISTED_RECORDS],
    }


def evaluate(data: Path, detector: str, validation_only: bool = False) -> dict[str, Any]:
    """`validation_only` keeps the patients that training leaves out, for use on training data."""
    data, sets = data.resolve(), {}
    digests = weight_digests(detector)
    for name, cases in datasets.list_databases(data).items():
        cases = [case for case in cases if not validation_only or case.validates]
        if name in datasets.WITHOUT_AF_LABELS and detector != DEFAULT_DETECTOR:
            continue  # the other detectors judge AF alone
        outcomes = run_cases(name, cases, detector)
        if outcomes:
            sets[name] = _summarise(outcomes, data)
        if name == "nstdb" and (
            harsh := [o for o in outcomes if o.case.path.name[-2:] in ("06", "00")]
        ):
            sets["nstdb at 6 and 0 dB"] = _summarise(harsh, data)
    return {
        "format_version": RESULTS_VERSION,
        "detector": detector,
        "weights": digests,
        "sets": sets,
    }


def with_development(results: dict[str, Any], data: Path) -> dict[str, Any]:
    """With the sets in `data` added, named so that nobody takes them for a test."""
    sets = evaluate(data, results["detector"])["sets"]
    return results | {"sets": results["sets"] | {name + DEVELOPMENT: s for name, s in sets.items()}}


def with_validation(results: dict[str, Any], data: Path) -> dict[str, Any]:
    """With the patients of the training sets in `data` that training leaves out, named as such."""
    sets = evaluate(data, results["detector"], validation_only=True)["sets"]
    return results | {"sets": results["sets"] | {name + VALIDATION: s for name, s in sets.items()}}


def save_results(results: dict[str, Any]) -> Path:
    """Beside the model, whose card gets the headline figures."""
    folder = models_folder() / results["detector"]
    write_atomically(
        folder / RESULTS_FILE, json.dumps(results, separators=(",", ":")).encode() + b"\n"
    )
    if (folder / CARD_FILE).exists():
        scores = {
            name: {key: value for key, value in result["metrics"].items() if key in HEADLINE}
            for name, result in results["sets"].items()
        }
        write_card(folder, read_card(folder.name) | {"test_scores": scores})
    return folder / RESULTS_FILE


def load_results(detector: str) -> dict[str, Any] | None:
    """A detector's saved evaluation."""
    path = model_folder(detector, RESULTS_FILE) / RESULTS_FILE
    return json.loads(path.read_text("utf-8")) if path.exists() else None
