"""Which decisions fit a kind of finding, and which beats a rejection takes back."""

from dataclasses import replace

import numpy as np

from afcore.analysis.findings import KIND_BY_NAME
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.errors import AfcoreError
from afcore.ecg.beat_labels import UNJUDGED
from afcore.review.edit import ACTIONS, Edit

YES_OR_NO = ("accept", "reject")
AF_RENAMINGS = ("flutter", "ectopy")
ROUNDING_S = 0.001  # of an edit's times


def fitting_actions(kind: str) -> tuple[str, ...]:
    """The actions that can decide an item. `kind` is that of an edit, and so empty for AF."""
    if not kind:
        return (*YES_OR_NO, *AF_RENAMINGS, "unreadable")
    if not KIND_BY_NAME[kind].is_stretch:
        return YES_OR_NO
    return (*YES_OR_NO, *KIND_BY_NAME[kind].renamings, "unreadable")


def check_fit(edit: Edit) -> None:
    """Refuse an edit that decides a finding in a way that does not fit it."""
    if edit.kind and edit.action not in fitting_actions(edit.kind):
        raise AfcoreError(
            f'"{ACTIONS[edit.action]}" does not fit {KIND_BY_NAME[edit.kind].singular}.'
            " Accept or reject it."
        )


def without_its_beats(analysis: Analysis, rejection: Edit) -> Analysis:
    """The analysis with a rejected finding's beats unjudged: nobody said that they are normal."""
    if analysis.origins is None:
        return analysis
    span = arrays.as_spans([rejection.start_s - ROUNDING_S, rejection.end_s + ROUNDING_S])
    inside = arrays.contains(span, analysis.beat_times_s)
    own = inside & KIND_BY_NAME[rejection.kind].own_beats(analysis.shown_labels)
    return replace(analysis, origins=np.where(own, UNJUDGED, analysis.origins))


def standing(edits: tuple[Edit, ...]) -> list[Edit]:
    """The edits without each rejection of a finding that was decided again later."""
    last = {(edit.kind, edit.start_s, edit.end_s): edit for edit in edits}

    def is_overruled(edit: Edit) -> bool:
        rejects_finding = bool(edit.kind) and edit.action == "reject"
        return rejects_finding and last[edit.kind, edit.start_s, edit.end_s] is not edit

    return [edit for edit in edits if not is_overruled(edit)]
