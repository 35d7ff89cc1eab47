import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import wfdb

import afcore
from afcore.analysis.findings import Finding
from afcore.evaluation import datasets, findings, other_rhythms, report, runner, scoring, strips
from afcore.evaluation.cases import Case
from afcore.evaluation.ventricular import labelled_strips, strip_of
from afcore.recording import Recording, Reference
from tests.support import FS, ecg, made_up, write_record


def reporting(duration_s, *rows, af=()):
    """An analysis whose findings are these rows of kind, start, end and level."""
    analysis = made_up(duration_s, af)
    vars(analysis)["findings"] = [
        Finding(kind, start_s, end_s, None, True, kind, level, None, kind)
        for kind, start_s, end_s, level in rows
    ]
    return analysis


def annotated(symbols, *rhythms, **more):
    """A reference with one beat a second, and rhythms as start, name, start, name..."""
    times_s, starts_s = np.arange(0.5, len(symbols)), np.array(rhythms[::2], float)
    return Reference(times_s, np.array(list(symbols)), starts_s, rhythms[1::2], **more)


def summed(all_counts):
    total = Counter()
    for counts in all_counts:
        total.update(counts)
    return scoring.metrics(total)


def strip_metrics(database, *rows):
    cases = [(a, Case(database, "", Path(), kind, rhythm)) for a, kind, rhythm in rows]
    return summed(strips.score(analysis, case).counts for analysis, case in cases)


CLEAR, AF, UNSURE = reporting(30), reporting(30, af=[0, 30]), reporting(30, af=[0, 10])
MINOR = reporting(30, ("fast", 0, 30, "minor"))
FLUTTER = reporting(30, ("flutter", 0, 30, "notable"))
URGENT = reporting(30, ("unclassified", 15, 30, "urgent"))


def test_any_finding_makes_a_strip_other_in_the_challenges_score():
    answers = {"sinus": [CLEAR, CLEAR, MINOR], "af": [AF, UNSURE], "other": [FLUTTER, CLEAR]}
    answers["noisy"] = [UNSURE, MINOR]
    scores = strip_metrics("cinc2017", *((a, k, "") for k, given in answers.items() for a in given))
    names = ("normal_f1", "f1", "other_f1", "challenge_f1")
    assert [scores[name] for name in names] == pytest.approx([2 / 3, 2 / 3, 2 / 5, 26 / 45])
    assert scores["flutter_f1"] is None


def test_resting_strips_are_scored_by_their_finer_rhythm():
    answers = {
        "flutter": [FLUTTER, AF],
        "svt": [FLUTTER],
        "atrial_tachycardia": [MINOR],
        "sinus": [CLEAR],
        "sinus_irregular": [MINOR, UNSURE],
        "sinus_fast": [UNSURE],
    }
    rows = [(a, datasets.RDB_KINDS[r], r) for r, given in answers.items() for a in given]
    scores = strip_metrics("rdb", *rows)
    names = ("flutter_f1", "atrial_flagged", "resting_sinus_clear", "sinus_green")
    assert [scores[name] for name in names] == pytest.approx([1 / 2, 3 / 4, 2 / 3, 2 / 4])


def test_only_an_urgent_status_counts_for_ventricular_strips():
    scores = strip_metrics(
        "vfdb",
        *((a, "other", "ventricular") for a in (URGENT, URGENT, AF)),
        *((a, "other", "ventricular_onset") for a in (URGENT, FLUTTER)),
        *((a, "noisy", "") for a in (URGENT, UNSURE, CLEAR, CLEAR)),
    )
    names = ("emergency_urgent", "onset_urgent", "no_emergency_urgent")
    assert [scores[name] for name in names] == [3 / 5, 1 / 2, 1 / 4]


def test_a_ventricular_record_is_cut_into_strips_with_a_sure_answer():
    rhythms = (5, "N", 70, "VT", 100, "VF", 140, "NOISE", 185, "ASYS", 190, "AFIB", 265, "VT")
    cut = labelled_strips(Case("vfdb", "", Path()), annotated("", *rhythms), 275)
    assert [(strip.start_s, strip.rhythm or strip.kind) for strip in cut] == [
        (30, "other"),
        (55, "ventricular_onset"),
        (60, "ventricular"),
        (90, "ventricular"),
        (150, "noisy"),
        (210, "af"),
    ]
    strip = strip_of(Recording.from_samples(np.arange(10_000), 100), 55).signal
    assert strip.read(0, 10_000).tolist() == list(range(5500, 8500))


def test_a_false_alarm_is_one_that_the_reference_does_not_bear_out():
    symbols = "N" * 100 + "VVVV" + "N" * 760
    truth = annotated(symbols, 0, "N", 500, "BII", 520, "N", vf_s=np.array([[200.0, 230]]))
    analysis = reporting(
        864,
        ("ventricular_run", 100, 104, "urgent"),  # true, but no emergency
        ("ventricular_run", 205, 220, "urgent"),  # the wrong name for a true emergency
        ("ventricular_run", 300, 304, "notable"),
        ("atrial_run", 400, 404, "minor"),
        ("block", 505, 510, "notable"),
        ("block", 600, 610, "notable"),
        ("wide_qrs", 0, 864, "notable"),  # has no reference
    )
    counts = findings.finding_counts(analysis, truth)
    scores = scoring.metrics(counts)
    names = ("false_urgent_per_day", "false_notable_per_day", "ventricular_runs_true")
    assert [scores[name] for name in names] == pytest.approx([100, 200, 1 / 3])
    rows = {row[0]: row[1:3] for row in report.finding_rows({"counts": counts})}
    assert (rows["block"], "wide_qrs" in rows) == (["100% (1 of 1)", "100.0"], False)


@pytest.mark.parametrize(
    ("symbol", "is_called", "right"), [("/", 1, 1), ("/", 0, 0), ("N", 1, 0), ("N", 0, 1)]
)
def test_pacing_is_right_or_wrong_for_a_whole_record(symbol, is_called, right):
    analysis = reporting(30, *[("paced", 0, 30, "notable")] * is_called)
    counts = findings.finding_counts(analysis, annotated("N" * 20 + symbol * 10, 0, "N"))
    assert scoring.metrics(counts)["pacing_right"] == right


def test_block_is_scored_by_strip():
    block = reporting(30, ("block", 3, 9, "notable"))
    answers = [(block, "WENCKEBACH"), (block, "SUDDEN_BRADY"), (CLEAR, "AVB_TYPE2"), (block, "N")]
    scores = [other_rhythms.score_seconds(a, annotated("", 0, name)) for a, name in answers]
    assert summed(score.counts for score in scores)["block_f1"] == pytest.approx(4 / 6)


def test_every_alarm_in_a_healthy_day_is_false():
    day = reporting(864, ("pause", 5, 9, "notable"), ("slow", 20, 60, "minor"))
    scores = summed(map(findings.healthy_counts, [day, reporting(864)]))
    names = ("false_notable_per_day", "false_urgent_per_day", "healthy_clear")
    assert [scores[name] for name in names] == pytest.approx([50, 0, 1 / 2])


def test_healthy_days_are_scored_without_their_noise_marks(tmp_path, monkeypatch):
    marks_seen = {}

    def watching(recording, detector):
        marks_seen[Path(recording.source).parent.name] = len(recording.marked_noise)
        return afcore.analyze(recording, detector)

    monkeypatch.setattr(runner, "analyze", watching)
    samples = np.r_[10, FS * np.arange(1, 120)]
    for folder in (tmp_path / "nsr2db", tmp_path / "holter"):
        folder.mkdir()
        (folder / "a.hea").write_text(f"a 0 {FS} {120 * FS}\n")
        noisy = np.r_[1, np.zeros(119, int)]
        wfdb.wrann("a", "ecg", samples, ["~", *"N" * 119], noisy, write_dir=str(folder))
    sets = runner.evaluate(tmp_path, "dash")["sets"]
    assert marks_seen == {"nsr2db": 0, "holter": 1}
    assert [name for name in sets if "healthy_clear" in sets[name]["metrics"]] == ["nsr2db"]


def test_rdb_is_labelled_by_its_table_and_ptbxl_filtered_brings_its_own_split(tmp_path):
    tables = {
        "rdb": "record,rhythm\nAF0001,flutter\nAFIB0001,af\nVT0001,svt\n",
        "ptbxl-filtered": "record,side,snomed,diagnoses\n"
        "02014,validation,1,AFL\n02024,fit,1,AF LAD\n02034,validation,1,NSR LAnFB\n",
    }
    for name, table in tables.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "labels.csv").write_text(table)
    cases = datasets.list_databases(tmp_path)
    assert [case.kind for case in cases["rdb"]] == ["flutter", "af", "other"]
    assert [(c.path.name, c.kind, c.validates) for c in cases["ptbxl-filtered"]] == [
        ("02014", "flutter", True),
        ("02024", "af", False),
        ("02034", "sinus", True),
    ]


def test_held_out_patients_are_saved_as_validation_figures(tmp_path, cli):
    write_record(tmp_path / "holter", "a", {"II": ecg()}, rhythms=[(0, "N")])
    for name in ("426", "428"):  # training leaves out the second
        rhythms = [(0, "N"), (35, "VT")]
        write_record(tmp_path / "vfdb", name, {"II": ecg(seconds=60)}, rhythms=rhythms)
    status, output, _ = cli(
        "evaluate", "--data", tmp_path / "holter", "--held-out", tmp_path / "vfdb"
    )
    saved = json.loads((tmp_path / ".models/rhythm-unet/evaluation.json").read_text())
    counts = saved["sets"]["vfdb (validation)"]["counts"]
    assert (status, counts["emergency"], counts["no_emergency"]) == (0, 2, 1)
    assert "0.0% (0 of 2)" in output
