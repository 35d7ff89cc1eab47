"""Whatever a reader does, every output gives the same figures and the same names."""

import csv
import html
import io
import json
from functools import cache

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from afcore.analysis.findings import MINOR
from afcore.base.wording import duration_text, rate_text
from afcore.cohort.library_row import library_row
from afcore.export import export_files, viewer_data
from afcore.export.text import result_text
from afcore.presentation.description import Description
from afcore.review.beat_times import packed
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.support import made_up, page_texts

DURATION_S = 600


@cache
def model():
    """Two episodes and a brief run of AF, a pause, VT, and frequent PVCs."""
    rr_s = np.random.default_rng(0).uniform(0.6, 0.9, 780)
    rr_s[[250, *range(650, 656)]] = 4, *[0.35] * 6
    labels = np.array(list("NNNNNV" * 130))
    labels[649:657] = list("NVVVVVVN")
    beats_s = rr_s.cumsum().round(3)
    return made_up(DURATION_S, [40, 130, 260, 272, 330, 420], beats_s=beats_s, origins=labels)


def edit_of(step, review):
    """A decision on an item of the queue as it is now, or a change to a stretch of time."""
    action, share, length_s = step
    start_s = round(share * (DURATION_S - length_s), 3)
    items = Description(model(), review).items
    if action.startswith("decide") and items:
        item = items[int(share * len(items)) % len(items)]
        action = item.actions[int(length_s) % len(item.actions)]
        return Edit(action, item.start_s, item.end_s, kind=item.subject)
    if action in "NSV":
        beats_s = model().beat_times_s[model().beat_labels == "V"]
        return Edit("label_family", 0, DURATION_S, action, beats=packed(beats_s[beats_s > start_s]))
    return Edit(action.replace("decide", "reject"), start_s, start_s + length_s)


ACTIONS = [*["decide"] * 4, "flutter", "mark_af", "reject", "unreadable", "remove_beats", *"NSV"]
STEPS = st.tuples(st.sampled_from(ACTIONS), st.floats(0, 0.999), st.integers(4, 60))


def words(text):
    return " ".join(text.split())


def rows_of(files, name):
    return list(csv.DictReader(io.StringIO(files[f"r.{name}.csv"].decode("utf-8-sig"))))


def size_of(row):
    """A row of the episodes' or the findings' CSV file, as a list would word its size."""
    rate = float(row["heart_rate_bpm"]) if row["heart_rate_bpm"] else None
    return duration_text(float(row["end_s"]) - float(row["start_s"])), rate_text(rate)


@settings(max_examples=12)
@given(st.lists(STEPS, min_size=1, max_size=6))
def test_random_edits_give_the_same_figures_and_names_in_every_output(steps):
    review = Review("d")
    for step in steps:
        review = review.changed([edit_of(step, review)])
    screen = Description(model(), review)
    files = export_files(model(), "r", ["pdf", "html", "csv", "json"], review)
    result = json.loads(files["r.analysis.json"])
    pdf = words(" ".join(page_texts(files["r.pdf"])))
    page, terminal = words(html.unescape(files["r.html"].decode())), words(result_text(result))

    for said in (screen.banner.title, *screen.banner.lines):
        assert [said in output for output in (pdf, page, terminal)] == [True] * 3, said
    assert " ".join(figure.text for figure in screen.figures) in pdf
    assert all(f"<dt>{f.label}</dt><dd>{f.text}</dd>" in page for f in screen.figures)
    assert all(
        f"{f.label} {f.text}" in terminal
        for f in screen.figures
        if f.key in result.keys() - {"episodes"}
    )
    assert library_row(screen, "r").status == result["status"]

    listed = screen.item_table.texts()[1:]
    assert all(words(" ".join(row)) in pdf for row in listed)
    document = viewer_data.document(screen)
    assert [item["text"] for item in document["items"]] == [row[1] for row in listed]

    # What the lists say stands is just what the files hold, each with one length and one rate.
    standing = {
        (item.kind, item.start_s): (item, row)
        for item, row in zip(screen.items, listed, strict=True)
        if item.stands or item.decision == "flutter"
    }
    episodes = rows_of(files, "episodes") if result["verdict"] == "af" else []
    in_files = [*({"kind": "episode"} | row for row in episodes), *rows_of(files, "findings")]
    on_lanes = {part["text"] for lane in document["lanes"] for part in lane["parts"]}
    renamed_s = {item.start_s for item in screen.items if item.decision == "flutter"}
    for row in in_files:
        start_s = float(row["start_s"])
        if (found := standing.pop((row["kind"], start_s), None)) is None:
            assert row["level"] == MINOR or start_s in renamed_s, row
        elif not found[0].is_stretch:
            assert found[1][1] == row["summary"]
        else:
            assert tuple(found[1][3:5]) == size_of(row)
            assert found[1][1].startswith(row.get("text", "AF episode"))
            assert not found[0].subject or row["text"] in on_lanes
    assert [item for item, _ in standing.values() if item.stands] == []
