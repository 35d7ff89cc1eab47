"""What a slide shows. The screen, the PowerPoint file and the PDF all render this."""

from dataclasses import replace
from typing import NamedTuple

import plotly.graph_objects as go

from afcore.base.errors import AfcoreError
from afcore.evaluation import leaderboard
from afcore.presentation.banner import Banner
from afcore.presentation.figures import slide_figures
from afcore.presentation.slide import SlideText
from afcore.review.storage import stored_review
from afcore.ui.evaluation import pictures, scores
from afcore.ui.evaluation.own_scores import visible_results
from afcore.ui.kept.owner import UPLOADS
from afcore.ui.panels import charts
from afcore.ui.recordings.sources import Source
from afcore.ui.records.places import check_place, find_source
from afcore.ui.talk.slides import Slide
from afcore.ui.upload.choosing import uploaded_source
from afcore.ui.workspace import compare, explain, tables
from afcore.ui.workspace.opened import OpenRecording
from afcore.ui.workspace.opening import open_anew, review_file_of

SMALL_CHART_TYPE_PX = 15  # where a slide has several charts


class Contents(NamedTuple):
    """Below its text are charts by name, or else the view of `opened`, with these `layers`."""

    text: SlideText
    charts: dict[str, go.Figure]
    opened: OpenRecording | None = None
    layers: str = ""


def _scores(slide: Slide) -> Contents:
    if slide.chart in pictures.PICTURES and slide.detector in (saved := leaderboard.all_results()):
        text = SlideText(slide.caption, pictures.picture_subject(slide.chart))
        return Contents(text, {slide.chart: pictures.picture(slide.chart, saved)})
    sets = (visible_results(slide.detector) or {}).get("sets", {})
    if slide.test_set not in sets:
        raise AfcoreError(f"There are no scores for {slide.test_set}. Run `afcore evaluate`.")
    if slide.view == "leaderboard":
        chart = scores.leaderboard_figure(leaderboard.all_results(), slide.test_set)
        subject = scores.subject(slide.test_set)
    elif chart := scores.set_figures(sets[slide.test_set]).get(slide.chart):
        subject = scores.subject(slide.test_set, slide.detector)
    else:
        raise AfcoreError(f"{slide.test_set} has no chart {slide.chart}. Pin it again.")
    named = {slide.chart or slide.view: charts.enlarged(chart)}
    return Contents(SlideText(slide.caption, subject), named)


def _reasons(text: SlideText, opened: OpenRecording) -> Contents:
    found = explain.reasons(opened.description.analysis, opened.start_s, opened.view.width)
    if found is None:
        raise AfcoreError(explain.TOO_FEW)
    return Contents(
        replace(text, subject=f"{text.subject} · {found.stretch}", points=found.points),
        {name: charts.enlarged(c, size=SMALL_CHART_TYPE_PX) for name, c in found.figures.items()},
    )


def _against_reference(text: SlideText, opened: OpenRecording) -> Contents:
    if (scored := tables.record_scores(opened.description.model)) is None:
        raise AfcoreError(f"{opened.source.title} has no reference rhythms here.")
    figures, matrix = scored
    return Contents(
        replace(text, subject=f"{text.subject} · {tables.AGAINST_REFERENCE}", figures=figures),
        {"confusion-matrix": charts.enlarged(matrix)},
    )


def _opened(slide: Slide, source: Source, is_tour: bool) -> OpenRecording:
    """The tour's captions tell of the model's results, so it gets a review that nobody writes."""
    model = source.timed_analysis(slide.detector, slide.beat_detector)[0]
    unreviewed = stored_review(f"unreviewed-{source.digest}", source.digest)
    file = unreviewed if is_tour else review_file_of(source)
    opened = open_anew(source, file, model, slide.with_minor)
    opened.beat_detector, opened.view = slide.beat_detector, slide.shown(opened.view.width)
    return opened


def _record(slide: Slide, opened: OpenRecording) -> Contents:
    analysis = opened.description.analysis
    text = SlideText(slide.caption, opened.subject, notes=opened.description.remarks)
    if slide.view == "why":
        return _reasons(text, opened)
    if slide.view == "reference":
        return _against_reference(text, opened)
    if slide.view == "compare":
        opened.lanes = compare.method_lanes(opened)
    if slide.view == "strip":
        text = replace(text, banner=Banner.of(analysis), figures=slide_figures(analysis))
    return Contents(text, {}, opened, slide.view)


def contents_of(slide: Slide, is_tour: bool, may_ask: bool = True) -> Contents | None:
    """None while the user is being asked for a rate. Raises AfcoreError if it cannot be shown."""
    if not slide.record:
        return _scores(slide)
    if slide.database == UPLOADS:
        source: Source | None = uploaded_source(slide.record)
    else:
        source = find_source(slide.database, slide.record, may_ask)
    return _record(slide, _opened(slide, source, is_tour)) if source else None


def what_is_missing(slide: Slide) -> str:
    """Why its record or its scores are not here; empty if they are. It analyses nothing."""
    try:
        if slide.database == UPLOADS:
            uploaded_source(slide.record)
        elif slide.record:
            check_place(slide.database, slide.record)
        else:
            _scores(slide)
    except AfcoreError as error:
        return str(error)
    return ""
