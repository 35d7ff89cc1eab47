"""How the edits of beats lie over an analysis: one beat at a time, or a family at once."""

from dataclasses import replace

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Mask
from afcore.ecg.beat_labels import NORMAL
from afcore.ecg.readability.quality import Cause
from afcore.review.beat_times import unpacked
from afcore.review.edit import ARTEFACT, Edit

SAME_BEAT_S = 0.1
CLEAR_OF_BEAT_S = 0.2  # between a true beat and the artefacts beside it
# The columns with a row for each beat, and what an added beat gets besides its time and AF.
_ADDED_BEAT: dict[str, float | str] = {
    "flutter_probability": 0,
    "block_probability": 0,
    "wide_probability": 0,
    "origins": NORMAL,
    "origin_probability": 1,
    "families": 0,
    "relabelled": False,
}
_PER_BEAT = ("beat_times_s", "af_probability", *_ADDED_BEAT)


def _columns(analysis: Analysis) -> dict[str, np.ndarray]:
    return {name: v for name in _PER_BEAT if (v := getattr(analysis, name)) is not None}


def _own_beats(analysis: Analysis, edit: Edit) -> Mask:
    """The beats at an edit's times, which another model may have placed a little differently."""
    times_s = unpacked(edit.beats) if edit.beats else np.array([edit.start_s])
    if not len(times_s):
        return np.zeros(len(analysis.beat_times_s), bool)
    nearest_s = times_s[arrays.nearest(times_s, analysis.beat_times_s)]
    return np.abs(nearest_s - analysis.beat_times_s) < SAME_BEAT_S


def _changed_at(analysis: Analysis, rows: Mask) -> np.ndarray:
    return np.union1d(analysis.changed_s, analysis.beat_times_s[rows])


def _labelled(analysis: Analysis, rows: Mask, label: str) -> Analysis:
    columns = _columns(analysis)
    return replace(
        analysis,
        origins=np.where(rows, label, columns.get("origins", NORMAL)),
        origin_probability=np.where(rows, 1.0, columns.get("origin_probability", 0.0)),
        relabelled=rows | columns.get("relabelled", False),
        changed_s=_changed_at(analysis, rows),
    )


def _without(analysis: Analysis, rows: Mask) -> Analysis:
    columns = {name: values[~rows] for name, values in _columns(analysis).items()}
    return replace(analysis, **columns, changed_s=_changed_at(analysis, rows))  # type: ignore[arg-type]


def _without_artefacts(analysis: Analysis, rows: Mask) -> Analysis:
    """Several in a row are a burst of noise, which may hide beats and must not become a pause."""
    bursts = arrays.runs(rows)
    bursts = bursts[arrays.lengths(bursts) > 1]
    edges_s = np.r_[-CLEAR_OF_BEAT_S, analysis.beat_times_s, np.inf]
    spans = edges_s[bursts + [0, 1]] + [CLEAR_OF_BEAT_S, -CLEAR_OF_BEAT_S]
    spans = spans.clip(max=analysis.recording.duration_s)
    spans = spans[arrays.lengths(spans) > 0]
    return replace(
        _without(analysis, rows),
        quality=analysis.quality.with_fault(Cause.MARKED, spans),
        af_spans=arrays.subtract(analysis.af_spans, spans),
    )


def _with_beat(analysis: Analysis, time_s: float) -> Analysis:
    times_s = analysis.beat_times_s
    between = np.interp(time_s, times_s, analysis.af_probability) if len(times_s) else 0
    new = {"beat_times_s": time_s, "af_probability": between, **_ADDED_BEAT}
    at = np.searchsorted(times_s, time_s)
    columns = {name: np.insert(v, at, new[name]) for name, v in _columns(analysis).items()}
    return replace(analysis, **columns, changed_s=np.union1d(analysis.changed_s, [time_s]))  # type: ignore[arg-type]


def _as_new_family(analysis: Analysis, rows: Mask) -> Analysis:
    if analysis.families is None:
        return analysis
    number = analysis.families.max(initial=0) + 1
    return replace(analysis, families=np.where(rows, number, analysis.families))


def with_beat_edit(analysis: Analysis, edit: Edit) -> Analysis:
    """The analysis after an edit of BEAT_ACTIONS."""
    if edit.action == "remove_beats":
        span = arrays.as_spans([edit.start_s, edit.end_s])
        return _without(analysis, arrays.contains(span, analysis.beat_times_s))
    rows = _own_beats(analysis, edit)
    if edit.action == "add_beat":
        is_new = edit.start_s < analysis.recording.duration_s and not rows.any()
        return _with_beat(analysis, edit.start_s) if is_new else analysis
    if edit.action == "split":
        return _as_new_family(analysis, rows)
    if edit.text == ARTEFACT:
        return _without_artefacts(analysis, rows)
    return _labelled(analysis, rows, edit.text)
