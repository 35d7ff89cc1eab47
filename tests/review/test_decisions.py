from dataclasses import replace

import numpy as np
import pytest

import afcore
from afcore.cohort import library
from afcore.presentation.strips import strips_of
from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.review.queue import review_queue
from afcore.review.storage import stored_review
from tests.support import made_up, paroxysmal, write_record

LABELS = "N" * 20 + "V" * 6 + "N" * 20 + "VVVV" + "N" * 20 + "VVV" + "NNNV" * 10 + "N" * 7
MODEL = made_up(60, beats_s=0.25 + np.arange(120) / 2, origins=np.array(list(LABELS)))
ITEMS = review_queue(MODEL, Review("d"), MODEL, with_minor=True)
RUNS = [item for item in ITEMS if item.kind == "ventricular_run"]


def deciding(action, items):
    return [Edit(action, item.start_s, item.end_s, kind=item.subject) for item in items]


def after(edits):
    return Review("d").changed(edits).apply(MODEL)


def ventricular_count(analysis):
    return np.sum(analysis.beat_labels == "V")


def test_accepting_one_run_leaves_the_others_possible():
    reviewed = after(deciding("accept", RUNS[:1]))
    assert "the longest of 3, 2 of them possible" in reviewed.reason
    longer = replace(reviewed, recording=replace(reviewed.recording, duration_s=70))
    assert "of 3, 2 of them possible" in strips_of(longer, Review("d"))[0].titles[0]
    assert "possible" not in after(deciding("accept", RUNS)).reason.lower()


def test_a_rejection_takes_back_its_own_beats_and_no_others():
    early = [item for item in ITEMS if item.kind == "frequent_ectopy"]
    rejected = ([], RUNS[:1], RUNS, early)
    assert [ventricular_count(after(deciding("reject", i))) for i in rejected] == [23, 17, 10, 13]
    assert ventricular_count(after(deciding("ectopy", RUNS))) == 23


def test_a_run_that_is_accepted_after_all_has_its_beats_again():
    reviewed = after(deciding("reject", RUNS) + deciding("accept", RUNS))
    assert ventricular_count(reviewed) == 23


@pytest.mark.parametrize(
    ("action", "kind"),
    [("flutter", "unclassified"), ("ectopy", "pause"), ("unreadable", "frequent_ectopy")],
)
def test_a_decision_that_does_not_fit_is_refused_but_a_saved_one_opens(action, kind):
    edit = Edit(action, 1, 5, kind=kind)
    with pytest.raises(afcore.AfcoreError, match="does not fit"):
        Review("d").changed([edit])
    saved = Review.from_bytes(Review("d", (edit,)).to_bytes(), "d")
    assert Review("d").joined(saved).edits == (edit,)


def test_the_library_follows_a_review_and_its_undoing(tmp_path, monkeypatch):
    monkeypatch.setenv("AFCORE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("AFCORE_CACHE", str(tmp_path / "cache"))
    (folder := tmp_path / "data").mkdir()
    write_record(folder, "night", {"II": paroxysmal()})
    library.fill(folder)

    def row():
        return vars(next(library.library_rows(folder, library.list_entries(folder))))

    before, rejection = row(), Edit("reject", 0, 1000)
    file = stored_review(before["digest"], before["digest"])
    file.change(lambda review: review.changed([rejection]))
    assert (before["verdict"], row()["verdict"], row()["af_burden"]) == ("af", "no_af", 0)
    assert (before["review_progress"], row()["review_progress"]) == ("", "done")
    file.change(lambda review: review.changed(remove=[rejection.id]))
    assert (row()["verdict"], row()["af_burden"]) == ("af", before["af_burden"])
