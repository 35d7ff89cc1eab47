"""What a report says, in a cardiologist's words."""

import io
from dataclasses import replace

import numpy as np
import pypdf
import pytest

import afcore
from afcore.cohort.library_row import library_row
from afcore.evaluation import leaderboard
from afcore.export import export_files
from afcore.presentation.description import Description
from afcore.presentation.leads import lead_rows, shown_leads
from afcore.presentation.lists import segment_table, segment_totals
from afcore.presentation.names import rhythm_name
from afcore.presentation.strips import strips_of
from afcore.recording import Reference, Signal
from afcore.review.beat_times import packed
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.analysis.test_status import LONG, rhythm
from tests.support import FS, SHARED, analysed, ecg, figure_texts, made_up, needs_shared

TWELVE = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]


def with_limits(**offsets_s):
    names = {"p": "P onset", "onset": "QRS onset", "end": "QRS end", "t": "T end"}
    limits = {"p": -0.2, "onset": -0.04, "end": 0.05, "t": 0.33} | offsets_s
    placed = tuple((names[key], offset_s) for key, offset_s in limits.items())
    return replace(analysed(ecg()), placed_limits=placed)


@pytest.mark.parametrize(
    ("limits", "statement"),
    [
        ({}, "Sinus rhythm, 70 bpm."),
        ({"p": None}, "Regular rhythm without clear P waves, 70 bpm."),
        ({"p": -0.379}, "Sinus rhythm, 70 bpm. PR 339 ms (prolonged)."),
        ({"end": 0.1, "t": 0.5}, "Sinus rhythm, 70 bpm. QRS 140 ms (prolonged)."),
        ({"t": 0.46}, "Sinus rhythm, 70 bpm. QTc 526 ms (prolonged)."),
    ],
)
def test_a_result_opens_with_its_rhythm_and_any_long_interval(limits, statement):
    assert with_limits(**limits).statement[0] == statement


@pytest.mark.parametrize(
    ("analysis", "statement"),
    [
        (made_up(60, [0, 60]), "Atrial fibrillation, 60 bpm."),
        (made_up(60, waveform=False), "Regular pulse (beat times only), 60 bpm."),
        (made_up(60, [], [0, 45]), "The rhythm cannot be judged."),
        (rhythm((1, 60, "P")), "Possible paced rhythm (100% of beats), 60 bpm."),
    ],
)
def test_no_rhythm_is_called_sinus_without_p_waves(analysis, statement):
    assert analysis.statement[0] == statement


def test_paroxysmal_af_is_one_short_item():
    analysis = made_up(1800, [100, 486, 600, 700, 1000, 1126])
    assert (
        analysis.statement[1]
        == "Paroxysmal AF: 34.0% of 30 min, 3 episodes, the longest 6 min 26 s."
    )


@needs_shared
def test_a_long_pr_in_a_hospital_file_is_named():
    statement = afcore.analyze(afcore.read(SHARED / "brought/ge-muse.xml")).statement[0]
    assert statement.startswith("Sinus") and " PR 3" in statement


def test_qtc_in_bigeminy_uses_the_mean_rate():
    analysis = analysed(ecg())
    early = np.arange(len(analysis.beat_times_s)) % 2 == 1
    bigeminy = replace(
        analysis,
        beat_times_s=analysis.beat_times_s - 0.35 * early,
        origins=np.where(early, "V", "N"),
    )
    assert bigeminy.intervals.qtc_ms == pytest.approx(analysis.intervals.qtc_ms, abs=8)


def test_an_urgent_run_is_not_called_the_longest_beside_a_longer_one():
    analysis = rhythm(LONG, (0.3, 51, "V"), LONG, (0.58, 104, "V"), LONG)
    assert "of 51 beats at 200 bpm (the most serious of 2)" in analysis.reason


def test_a_strip_has_the_figures_of_a_resting_ecg():
    assert list(figure_texts(made_up(20, [0, 20]))) == [
        "Heart rate",
        "PR",
        "QRS",
        "QTc",
        "Readable",
    ]


def test_an_episode_that_is_partly_renamed_has_one_length():
    review = Review("d", (Edit("accept", 100, 200), Edit("flutter", 170, 200)))
    rows = Description(made_up(900, [100, 200]), review).item_table.texts()[1:]
    assert [(row[1], row[3], row[-1]) for row in rows] == [
        ("AF episode", "1 min 10 s", "accepted"),
        ("Atrial flutter", "30 s", "accepted"),
    ]


def test_an_accepted_finding_takes_the_name_of_its_relabelled_beats():
    model = made_up(200, origins=np.array(list("NNNV" * 50)))
    (item,) = Description(model).items
    relabel = Edit("label_family", 0, 200, "S", beats=packed(model.beat_times_s[3::4]))
    review = Review("d", (Edit("accept", item.start_s, item.end_s, kind=item.kind), relabel))
    (after,) = Description(model, review).items
    assert (after.text, after.decision) == ("Frequent PACs (25% of beats)", "accepted")


def test_a_lane_has_the_words_and_the_level_of_its_findings():
    analysis = rhythm(LONG, (7, 1, "N"), LONG, (0.4, 4, "V"), LONG)
    bands = Description(analysis).lanes[1].bands
    assert [band[:2] for band in bands] == [("finding", "Possible VT"), ("urgent", "Pause")]


def test_segments_have_a_lane_totals_and_the_reference():
    analysis = made_up(180, [60, 120], [150, 180])
    labels = Reference(np.empty(0), np.empty(0), np.array([0.0, 55]), ("SUDDEN_BRADY", "AFIB"))
    analysis = replace(analysis, recording=replace(analysis.recording, reference=labels))
    assert [(b.text, b.spans.tolist()) for b in Description(analysis).lanes[2].bands] == [
        ("AF not detected", [[0, 60], [120, 150]]),
        ("Inconclusive", [[150, 180]]),
        ("AF detected", [[60, 120]]),
    ]
    assert segment_totals(analysis)["AF detected"] == "2 segments (33%)"
    references = [row[-1] for row in segment_table(analysis).rows[1:3]]
    assert references == [rhythm_name("SUDDEN_BRADY"), "AF"]


def test_a_list_names_findings_in_words():
    row = library_row(Description(rhythm(LONG, (0.35, 100, "N"), LONG)), "r")
    assert row.findings == {"tachycardia": 1}


def test_claims_on_the_same_seconds_share_one_strip():
    analysis = rhythm(LONG, (0.3, 9, "V"), LONG)
    strips = strips_of(analysis, Review("d", (Edit("note", 597, 597, "Dizzy"),)))
    assert [title.split()[0] for title in strips[0].titles] == ["Possible", "Highest", "Note"]
    short = strips_of(made_up(30), Review("d", (Edit("note", 11, 11, "Dizzy"),)))
    assert [strip.notes for strip in short] == [(), ("Dizzy",), ()]


def test_twelve_leads_stand_in_the_usual_four_columns():
    leads = [Signal.from_array(ecg(seconds=10), FS, name) for name in TWELVE]
    recording = afcore.Recording.of_leads(leads, "given", channels=tuple(TWELVE))
    rows = [[TWELVE[place] for place in row] for row in lead_rows(recording)]
    assert (rows[0], rows[3:]) == (["I", "aVR", "V1", "V4"], [["II"]])
    pdf = export_files(replace(made_up(10), recording=recording), "r", ["pdf"])["r.pdf"]
    text = "".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(pdf)).pages)
    assert text.index("V4") < text.index("III")


def test_eight_stored_leads_are_shown_as_twelve():
    names = ["I", "II", *TWELVE[6:]]
    leads = [Signal.from_array(np.full(FS, 2.0 * n), FS, name) for n, name in enumerate(names, 1)]
    recording = afcore.Recording.of_leads(leads, "given", channels=tuple(names))
    derived = {lead.name: lead.read(0, 1)[0] for lead in shown_leads(recording)[8:]}
    assert derived == {"III": 2, "aVR": -3, "aVL": 0, "aVF": 3}
    assert [len(row) for row in lead_rows(recording)] == [4, 4, 4, 1]


def test_a_conclusion_is_outdated_once_a_correction_before_it_is_undone():
    rejection = Edit("reject", 100, 200)
    written = Review("d", (rejection,)).concluded("No AF.")
    undone = written.changed(remove=[rejection.id])
    states = [r.is_conclusion_current for r in (written, undone, undone.changed([rejection]))]
    assert states == [True, False, True]


def test_the_leaderboard_gives_our_networks_their_size():
    rows = leaderboard.leaderboard_rows(leaderboard.all_results(), "mitdb")
    sizes = {row[0]: row[-1] for row in rows}
    assert (sizes["afcore"][-2:], sizes["Dash"]) == ("kB", "a rule")
