"""Correcting beats a family at a time, and what follows from it."""

from dataclasses import replace

import numpy as np
import pytest

from afcore.base.errors import AfcoreError
from afcore.export import beat_data
from afcore.review.edit import Edit
from afcore.review.edits import MAX_BYTES, Review
from afcore.review.family_edits import family_edit
from tests.support import analysed, ecg, kinds, made_up, paroxysmal


def of_family(analysis, family, text="", action="label_family", **more):
    row = {"id": f"{family}{text}", "action": action, "family": family, "text": text}
    return family_edit(analysis, row | more)


def after(model, *edits):
    """Through a saved file."""
    return Review.from_bytes(Review("d", edits).to_bytes(), "d").apply(model)


def with_families(families, **more):
    return made_up(len(families), families=np.array(list(families), int), **more)


def test_runs_and_the_status_follow_a_relabelled_family():
    model = with_families("0" * 20 + "1111" + "0" * 36)
    reviewed = after(model, of_family(model, 1, "V"))
    assert (kinds(reviewed), reviewed.status) == (["ventricular_run"], "notable")
    paced = after(model, of_family(model, 1, "V"), of_family(model, 1, "P"))
    assert (kinds(paced), paced.paced.sum()) == (["paced"], 4)
    assert of_family(model, 7, "V") is None


def test_a_relabelling_outlives_a_change_of_model():
    model = with_families("0001" * 15)
    other = replace(model, beat_times_s=model.beat_times_s + 0.04, families=np.zeros(60, int))
    assert "".join(after(other, of_family(model, 1, "V")).beat_labels) == "NNNV" * 15


def test_early_beats_are_picked_at_once_but_none_in_af():
    beats_s = np.arange(0.5, 90)
    beats_s[[10, 30, 70]] -= 0.3
    model = with_families("0" * 90, beats_s=beats_s, af=[60, 90])
    reviewed = after(model, of_family(model, 0, "S", up_to=85))
    assert np.flatnonzero(reviewed.origins == "S").tolist() == [10, 30]
    assert beat_data.members_document(model, 0)["times"][:2] == [10.2, 30.2]
    assert after(model, of_family(model, 0, "V")).origins.tolist() == ["V"] * 90


def test_artefacts_are_no_beats_and_a_burst_of_them_is_no_pause():
    beats_s = np.sort(np.r_[np.arange(0.5, 20), 10.1, np.arange(20.5, 26), np.arange(26.5, 60)])
    is_false = (beats_s == 10.1) | ((beats_s > 20) & (beats_s < 26))
    model = made_up(60, beats_s=beats_s, families=is_false * 1)
    reviewed = after(model, of_family(model, 1, "artefact"))
    assert (len(reviewed.beat_times_s), kinds(reviewed)) == (54, [])
    assert reviewed.quality.unreadable.ravel() == pytest.approx([19.7, 26.3])


def test_a_split_parts_a_family_by_shape():
    model = analysed(ecg("ectopy", 60))
    lumped = replace(model, families=np.zeros_like(model.families))
    parted = after(lumped, of_family(lumped, 0, action="split"))
    assert parted.families.tolist() == (model.beat_labels == "V").tolist()
    document = beat_data.families_document(parted)
    assert [family["labels"][0][0] for family in document["families"]] == ["N", "V"]


def test_a_day_relabelled_ten_times_over_fits_in_a_review():
    beats_s = np.random.default_rng(0).uniform(0.3, 1.1, 120_000).cumsum()
    model = made_up(86_400, beats_s=beats_s, families=np.zeros(len(beats_s), int))
    assert len(Review("d", (of_family(model, 0, "V"),) * 10).to_bytes()) < MAX_BYTES


def test_damaged_beats_are_refused():
    model = with_families("01" * 10)
    edit = of_family(model, 1, "V")
    saved = Review("d", (edit,)).to_bytes().replace(edit.beats.encode(), b"AAAA")
    with pytest.raises(AfcoreError, match="damaged"):
        Review.from_bytes(saved, "d")


@pytest.fixture(scope="module")
def mistaken():
    """Real AF at 60 to 150 and 240 to 300 s, and a made-up call of AF on sinus rhythm."""
    model = analysed(paroxysmal())
    is_false = (model.beat_times_s > 185) & (model.beat_times_s < 205)
    spans = np.insert(model.af_spans, 1, [185, 205], axis=0)
    return replace(model, af_spans=spans, af_probability=model.af_probability + 0.9 * is_false)


def test_af_is_judged_again_only_when_asked_and_only_near_changed_beats(mistaken):
    def runs(time_s, *more):
        beat_s = mistaken.beat_times_s[np.searchsorted(mistaken.beat_times_s, time_s)]
        return len(after(mistaken, Edit("label", beat_s, beat_s, "S"), *more).af_spans)

    again = Edit("rejudge", 0, 360)
    assert (runs(195), runs(195, again), runs(10, again)) == (3, 2, 3)


def test_judging_again_leaves_no_sliver_beside_a_decision(mistaken):
    start_s, end_s = mistaken.af_spans[0]
    shorter = replace(mistaken, af_spans=np.vstack([[start_s, end_s - 1], mistaken.af_spans[1:]]))
    edits = Edit("reject", start_s, end_s - 1), Edit("remove_beats", 140, 141)
    assert after(shorter, *edits, Edit("rejudge", 0, 360)).af_spans[0, 0] > 180


def test_decisions_stand_when_af_is_judged_again(mistaken):
    decisions = Edit("accept", 185, 205), Edit("reject", 50, 160)
    changes = [Edit("remove_beats", at_s, at_s + 1) for at_s in (100, 195)]
    reviewed = after(mistaken, *decisions, *changes, Edit("rejudge", 0, 360))
    assert reviewed.af_spans[:, 0] == pytest.approx([185, 240], abs=3)
    assert len(reviewed.changed_s) == 0
