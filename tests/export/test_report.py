import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from afcore.export import ReportOptions, export_files
from afcore.recording import Signal
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.support import FS, analysed, ecg, made_up, page_texts


def pages(analysis, *edits, **options):
    files = export_files(analysis, "r", ["pdf"], Review("d", edits), ReportOptions(**options))
    return page_texts(files["r.pdf"])


@pytest.fixture(scope="module")
def hours():
    analysis = made_up(7000, [100, 400], beats_s=np.r_[np.arange(0.5, 900), np.arange(904.5, 7000)])
    recording = replace(
        analysis.recording, source="ward/night.hea", start_time="2020-03-04T22:30:00"
    )
    return replace(analysis, recording=recording)


def test_page_one_answers_and_each_claim_has_its_strip(hours):
    first, *rest = pages(hours, Edit("note", 1560, 1560, "Dizzy"), patient="A. Patient")
    for words in (
        "AF detected",
        "Pause of 5 s",
        "2020-03-04 22:30",
        "Patient: A. Patient",
        "Ventricular (PVCs)",
        "Not judged",
        "Not reviewed",
    ):
        assert words in first
    text = "".join(rest)
    for claim in (
        "Onset of episode 1 at 22:31:40",
        "Pause of 5 s, at 22:44:59",
        "Lowest rate",
        "Highest rate",
        "Note at 22:56:00",
    ):
        assert "25 mm/s" in text.split(claim)[1][:150]
    assert all(
        hour in text.split("Hour by hour")[1] for hour in ("22:30:00", "23:00:00", "00:00:00 +1d")
    )
    assert all(
        f"Patient: A. Patient · night · Page {number}" in page
        for number, page in enumerate([first, *rest], 1)
    )


@pytest.mark.parametrize(
    ("action", "words"), [("accept", "Confirmed by a review"), ("reject", "Corrected by a review")]
)
def test_a_confirmed_result_is_told_from_a_corrected_one(hours, action, words):
    assert (
        words in pages(hours, Edit(action, 100, 400), Edit("accept", 899.5, 904.5, kind="pause"))[0]
    )


def test_a_minute_prints_whole_and_more_only_on_request():
    assert "".join(pages(analysed(ecg(seconds=60)))).count("25 mm/s") == 6
    longer = made_up(120)
    assert len(pages(longer, full_disclosure=True)) == len(pages(longer)) + 1


def test_the_report_has_the_summary_a_draft_and_a_line_to_sign(hours):
    first, second, *_ = (" ".join(page.split()) for page in pages(hours))
    assert all(w in first for w in ("drafted by afcore", "Paroxysmal AF: 4.3%", "Signature"))
    for words in ("SDNN 0 ms", "In AF 60 bpm on average", "RR intervals", "AF burden by hour"):
        assert words in second


def test_the_conclusion_is_the_reviewers_and_says_when_it_is_outdated(hours):
    written, rejected = Edit("conclusion", 0, 0, "See me <b>soon</b>"), Edit("reject", 100, 400)
    current, outdated = pages(hours, rejected, written)[0], pages(hours, written, rejected)[0]
    assert "as the reviewer wrote it\nSee me <b>soon</b>" in current
    assert "wrote it before the corrections last changed\nSee me" in outdated
    page = export_files(hours, "r", ["html"], Review("d", (written,)))["r.html"].decode()
    assert "See me &lt;b&gt;soon" in page
    assert all(words in page for words in ("SDNN 0 ms", "<td>23:00:00</td>"))


def test_the_report_says_what_was_reviewed_and_what_was_not(hours):
    first = " ".join(
        pages(hours, Edit("accept", 100, 400), Edit("label", 0.5, 0.5, "V"))[0].split()
    )
    assert "Reviewed: AF episode (1); the labels of 1 beat." in first
    assert "Not reviewed: pause (1); the labels of 6,995 beats." in first
    assert "AF was not judged again" in first


@pytest.mark.parametrize("count", [2, 15])
def test_a_strip_shows_every_lead(count):
    analysis = made_up(10)
    names = [f"Отв {number}." for number in range(count)]
    leads = tuple(replace(Signal.from_array(ecg(seconds=10), FS), name=name) for name in names)
    text = "".join(pages(replace(analysis, recording=replace(analysis.recording, leads=leads))))
    assert [name for name in names if name not in text.split("The whole recording")[1]] == []


def test_the_tables_carry_the_measurements_and_the_hours(hours):
    files = export_files(hours, "r", ["csv"])
    (measured,), by_hour = (
        list(csv.DictReader(io.StringIO(files[f"r.{name}.csv"].decode())))
        for name in ("measurements", "hours")
    )
    assert (measured["sdnn_ms"], measured["af_rate_bpm"], measured["pr_ms"]) == ("0.0", "60.0", "")
    assert [row["start_s"] for row in by_hour] == ["0.0", "1800.0", "5400.0"]
    assert [row["pauses"] for row in by_hour] == ["1", "0", "0"]
