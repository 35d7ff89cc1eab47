"""A reader points at a family, and the edit that is stored names its beats by their times."""

from typing import Any

import numpy as np

from afcore.analysis.result import Analysis
from afcore.base.arrays import Ints, Mask
from afcore.ecg.morphology import families, features
from afcore.review.beat_times import packed
from afcore.review.edit import Edit

EARLIEST, LATEST = 30, 150  # percent of the usual interval; others count as these
IN_AF = LATEST + 1  # there is no usual interval, so no beat is early
LEADS_TO_SPLIT = 3


def timing(analysis: Analysis) -> Ints:
    """Each beat's interval as a whole percentage of the usual one there: the least is earliest."""
    percent = 100 * np.exp(features.lateness(analysis.rr_s))
    return np.where(analysis.disordered, IN_AF, percent.round().clip(EARLIEST, LATEST).astype(int))


def _members(analysis: Analysis, family: int, up_to: int) -> Mask:
    if analysis.families is None:
        return np.zeros(len(analysis.beat_times_s), bool)
    return (analysis.families == family) & (timing(analysis) <= up_to)


def _smaller_half(analysis: Analysis, members: Mask) -> Mask:
    leads = analysis.recording.leads[:LEADS_TO_SPLIT]
    shapes = [families.shapes_in(lead, analysis.beat_times_s[members]) for lead in leads]
    half = np.zeros(len(members), bool)
    half[members] = families.smaller_half(shapes)
    return half


def family_edit(analysis: Analysis, row: dict[str, Any]) -> Edit | None:
    """The edit for a row that has `family`, and perhaps `up_to`, in place of `beats`.

    `up_to` picks the beats whose `timing` is no later. A split without it goes by shape.
    None if no such beat is left, as after a change in another tab.
    """
    own = _members(analysis, int(row["family"]), int(row.get("up_to", IN_AF)))
    if row["action"] == "split" and "up_to" not in row and own.any():
        own = _smaller_half(analysis, own)
    if not own.any():
        return None
    times_s = analysis.beat_times_s[own]
    start_s, end_s = times_s[[0, -1]].round(3).tolist()
    text = row.get("text", "")
    return Edit(row["action"], start_s, end_s, text, beats=packed(times_s), id=row["id"])
