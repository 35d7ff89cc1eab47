"""Compare methods: every detector's mask as a lane under the strip, its verdict and its score."""

from functools import partial

import streamlit as st

from afcore.analysis.result import Analysis
from afcore.base.wording import burden_text
from afcore.detectors import TITLES, load_detector
from afcore.evaluation import scoring
from afcore.evaluation.report import LABELS, value_text
from afcore.presentation.banner import Banner
from afcore.presentation.lanes import Band, Lane, lane
from afcore.presentation.table import Column, Table
from afcore.ui.panels.grids import grid
from afcore.ui.panels.panel import show_parts
from afcore.ui.workspace.opened import OpenRecording

SCORES = ("f1", "recall", "specificity")


def _runs(opened: OpenRecording) -> dict[str, tuple[Analysis, float]]:
    with st.container(gap=None):  # each run leaves an empty slot where its progress was
        return {name: opened.source.timed_analysis(name, opened.beat_detector) for name in TITLES}


def method_lanes(opened: OpenRecording) -> list[Lane]:
    """Of the detectors other than the one in use."""
    return [
        lane(TITLES[name], [Band("af", "AF", analysis.af_spans)])
        for name, (analysis, _) in _runs(opened).items()
        if not analysis.refusal and name != opened.description.model.detector
    ]


def _scores(analysis: Analysis) -> list[float | None]:
    """Beat by beat against the reference; none without one."""
    reference = analysis.recording.reference
    if not (reference and reference.rhythms):
        return []
    values = scoring.metrics(scoring.score_beats(analysis, reference).counts)
    return [None if analysis.refusal else values.get(name) for name in SCORES]


def _verdict(analysis: Analysis) -> tuple[str, str] | str:
    if load_detector(analysis.detector).NEEDS_WAVEFORM and not analysis.has_waveform:
        return "Needs a waveform"
    return analysis.status, Banner.of(analysis).badge


def show_comparison(opened: OpenRecording) -> None:
    rows = [
        (TITLES[name], _verdict(analysis), analysis.af_burden, seconds, *_scores(analysis))
        for name, (analysis, seconds) in _runs(opened).items()
    ]
    columns = [
        Column("Method"),
        Column("Verdict", kind="badge"),
        Column("AF burden", burden_text),
        Column("Time", "{:.3f} s".format),
        *(Column(LABELS[name], partial(value_text, name)) for name in SCORES),
    ]
    show_parts("methods", grid("methods", Table(columns[: len(rows[0])], rows), height="none"))
    st.caption(
        "Each method has a lane under the strip. All share one quality check and one verdict rule."
        " Any scores are for AF, beat by beat, against this record's reference."
    )
