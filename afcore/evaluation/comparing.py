"""Score a user's own functions beside our detectors."""

import warnings
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from afcore.analysis.evidence import EPISODE_S
from afcore.analysis.pipeline import analyze
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.errors import AfcoreError
from afcore.evaluation import datasets, report, runner, scoring
from afcore.evaluation.cases import Case, TestSet
from afcore.recording import UNLABELLED, Recording, Reference

Judge = Callable[[Recording], Any]
NOT_COMPARED = {*datasets.WITHOUT_AF_LABELS, *datasets.CUT_INTO_STRIPS}  # they hold no AF


def _af_spans(judge: Judge, recording: Recording) -> Spans:
    """The function sees no label."""
    answer = np.asarray(judge(replace(recording, reference=None)))
    if answer.ndim == 0 and answer.dtype.kind in "bi":
        return arrays.as_spans([0, recording.duration_s] if answer else [])
    if answer.size and (answer.ndim != 2 or answer.shape[1] != 2 or answer.dtype.kind not in "if"):
        raise AfcoreError("A detector must return True, False, or rows of start and end seconds.")
    return arrays.merge(arrays.as_spans(answer))


def _scored_times_s(recording: Recording, reference: Reference, case: Case) -> Floats:
    """The same as for our own detectors."""
    if case.database in datasets.PER_SECOND:
        return np.arange(0.5, recording.duration_s)
    own_s = scoring.scored_beats_s(recording, reference)
    return analyze(recording).beat_times_s if own_s is None else own_s


def _confusion(case: Case, recording: Recording, af: Spans) -> dict[str, float]:
    """A strip is AF by the verdict's rule: for 30 s on end, or for over half of its time."""
    if not case.kind and recording.reference:
        reference = datasets.completed(recording.reference, case.database)
        times_s = _scored_times_s(recording, reference, case)
        known = (labels := reference.af_labels(times_s)) != UNLABELLED
        return scoring.confusion(labels[known] == 1, arrays.contains(af, times_s[known]))
    stretches = case.stretches or ((0, recording.duration_s, case.kind),)
    spans = arrays.as_spans([stretch[:2] for stretch in stretches]).clip(max=recording.duration_s)
    called = arrays.coverage(af, spans) > arrays.lengths(spans) / 2
    called |= not case.stretches and bool((arrays.lengths(af) >= EPISODE_S).any())
    return scoring.confusion(np.array([stretch[2] == "af" for stretch in stretches]), called)


def _score_function(judge: Judge, found: TestSet) -> dict[str, Any]:
    counts: Counter[str] = Counter(dict.fromkeys(("tp", "fp", "fn", "tn"), 0))
    left_out = list(found.left_out)
    for case in found.cases:
        try:
            recording = runner.recording_of(case)
        except AfcoreError as error:
            left_out.append(f"{case.path.name}: {error}")
        else:
            counts.update(_confusion(case, recording, _af_spans(judge, recording)))
    return {"counts": counts, "metrics": scoring.metrics(counts), "left_out": left_out}


def compare(folder: Path, detectors: Mapping[str, str | Judge]) -> pd.DataFrame:
    """The rows of `afcore evaluate --json`, for each detector by its given name."""
    folder, rows, left_out = folder.resolve(), [], []
    found = {name: s for name, s in datasets.list_sets(folder).items() if _holds_af_labels(s)}
    for name, detector in detectors.items():
        results: dict[str, Any] = (
            {"sets": {title: _score_function(detector, one) for title, one in found.items()}}
            if callable(detector)
            else runner.evaluate_sets(found, folder, detector)
        )
        rows += report.json_rows(results | {"detector": name})
        left_out += [*results.get("left_out", ()), *report.left_out_lines(results["sets"])]
    for line in dict.fromkeys(left_out):
        warnings.warn(f"Left out of {line}", stacklevel=3)
    return pd.DataFrame(rows)


def _holds_af_labels(found: TestSet) -> bool:
    return not any(case.database in NOT_COMPARED for case in found.cases)
