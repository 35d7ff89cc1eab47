import subprocess
import sys

import numpy as np
import pytest

from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.review.queue import review_queue, review_state
from afcore.review.storage import ReviewFile
from tests.support import ROOT, kinds, made_up

BEATS_S = np.r_[np.arange(0.5, 700), np.arange(704.5, 900)]
MODEL = made_up(
    900,
    [100, 160, 300, 310, 400, 460],
    beats_s=BEATS_S,
    origins=np.where((BEATS_S // 10) == 30, "S", "N"),
)


def settled(*edits):
    review = Review("d", edits)
    reviewed = review.apply(MODEL)
    items = review_queue(MODEL, review, reviewed)
    return reviewed, [(item.kind, item.decision) for item in items], review_state(items, review)


def deciding(action):
    return [
        Edit(action, i.start_s, i.end_s, kind=i.subject)
        for i in review_queue(MODEL, Review("d"), MODEL)
    ]


def test_queue_holds_everything_the_most_serious_first():
    assert settled()[1:] == (
        [("episode", ""), ("episode", ""), ("pause", ""), ("brief_af", "")],
        "",
    )


def test_rejecting_all_leaves_nothing_and_keeps_all_listed():
    reviewed, items, state = settled(*deciding("reject"))
    assert (reviewed.af_burden, reviewed.headline[0], state) == (
        0,
        "green",
        "Corrected by a review",
    )
    assert [decision for _, decision in items] == ["rejected"] * 4


def test_only_what_a_person_decided_is_called_reviewed():
    edits = deciding("accept")
    reviewed, _, state = settled(edits[0])
    assert (reviewed.confirmed.tolist(), state) == (
        [[100, 160]],
        "Partly confirmed by a review: 1 of 4 decided",
    )
    assert settled(*edits)[2] == "Confirmed by a review"
    assert settled(Edit("note", 1, 1, "seen"))[2] == ""


@pytest.mark.parametrize(
    ("action", "decision", "found", "readable_s"),
    [
        ("flutter", "flutter", ["flutter"], 900),
        ("ectopy", "early beats", [], 900),
        ("unreadable", "noise", [], 840),
    ],
)
def test_an_episode_can_be_renamed(action, decision, found, readable_s):
    reviewed, items, _ = settled(Edit(action, 100, 160))
    assert (len(reviewed.episodes), kinds(reviewed), reviewed.readable_s) == (
        1,
        [*found, "brief_af", "pause"],
        readable_s,
    )
    assert (items[0], len(items)) == (("episode", decision), 4)
    assert all(finding.certain for finding in reviewed.findings)


def test_moved_and_drawn_stretches_are_decided_items():
    reviewed, items, _ = settled(Edit("move", 90, 150, was=(100, 160)), Edit("mark_af", 500, 540))
    assert reviewed.episode_spans.tolist() == [[90, 150], [400, 460], [500, 540]]
    assert [decision for _, decision in items[:3]] == ["accepted", "", "accepted"]


def test_relabelled_beats_bring_a_run_to_light():
    added = [Edit("add_beat", at, at) for at in (21, 22)]
    labelled = [Edit("label", at, at, "V") for at in (20.5, 21, 21.52)]
    reviewed, items, _ = settled(*added, *labelled)
    assert "".join(reviewed.beat_labels[19:24]) == "NVVVN"
    assert ("ventricular_run", "") in items


def test_a_change_that_is_sent_twice_counts_once():
    edits = deciding("accept")
    assert Review("d").changed(edits).changed(edits).edits == tuple(edits)


WRITER = """
import sys; from pathlib import Path
from afcore.review.edit import Edit; from afcore.review.storage import ReviewFile
print(flush=True); input()
for at in range(100):
    ReviewFile(Path(sys.argv[1]), "d").change(lambda r: r.changed([Edit("note", at, at, "x")]))
"""


def test_two_processes_lose_no_edit(tmp_path):
    arguments, pipes = [sys.executable, "-c", WRITER, tmp_path / "r.json"], subprocess.PIPE
    writers = [subprocess.Popen(arguments, cwd=ROOT, stdin=pipes, stdout=pipes) for _ in "ab"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.flush()
    assert [writer.communicate() and writer.returncode for writer in writers] == [0, 0]
    assert len(ReviewFile(tmp_path / "r.json", "d").load().edits) == 200


def test_urgent_findings_come_before_episodes_and_the_worst_of_a_kind_first():
    beats_s = np.cumsum([1] * 400 + [3.5] + [1] * 50 + [7] + [1] * 50 + [5] + [1] * 50)
    model = made_up(beats_s[-1] + 1, [10, 50, 100, 200], beats_s=beats_s)
    assert [(i.kind, i.end_s - i.start_s) for i in review_queue(model, Review("d"), model)] == [
        *[("pause", 7), ("episode", 100), ("episode", 40), ("pause", 5), ("pause", 3.5)]
    ]


def test_a_minor_finding_is_queued_only_when_asked_for_or_decided():
    model = made_up(900, origins=np.array(list("N" * 100 + "SSS" + "N" * 797)))
    assert review_queue(model, Review("d"), model) == []
    (item,) = review_queue(model, Review("d"), model, with_minor=True)
    assert item.text == "Possible atrial run of 3 beats"
    review = Review("d", (Edit("reject", item.start_s, item.end_s, kind=item.kind),))
    assert [i.decision for i in review_queue(model, review, review.apply(model))] == ["rejected"]
