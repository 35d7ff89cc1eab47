import json
from dataclasses import replace

import numpy as np
import pytest

import afcore
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.detectors import DETECTORS, weight_digests
from afcore.ecg.readability.quality import Cause, Quality
from afcore.evaluation import findings, other_rhythms, report, scoring
from afcore.evaluation.results import load_results
from afcore.recording import Reference
from tests.support import ecg, made_up, paroxysmal, write_record


def test_beats_episodes_and_durations_against_a_worked_example():
    times_s = np.arange(0.5, 1000)
    starts_s, rhythms = (
        np.array([100, 200, 400, 500, 510, 800]),
        ("N", "AFIB", "AFL", "AFIB", "N", "AFIB"),
    )
    reference = Reference(times_s, np.full(1000, "N"), starts_s, rhythms)
    recording = afcore.Recording(
        "r", 250, "header", 1000, beat_times_s=times_s, reference=reference
    )
    found = arrays.as_spans([0, 50, 250, 450, 600, 640])
    quality = Quality({Cause.NOISE: arrays.as_spans([800, 1000])})
    score = scoring.score_beats(
        Analysis(recording, "any", times_s, 0 * times_s, found, quality), reference
    )
    assert [score.counts[cell] for cell in ("tp", "fp", "fn", "tn")] == [150, 90, 260, 400]
    assert score.first_error_s == 200.5
    expected = {
        "f1": 300 / 650,
        "specificity": 400 / 490,
        "episode_sensitivity": 1 / 3,
        "episode_sensitivity_30s": 1 / 2,
        "episode_predictivity": 1 / 2,
        "duration_sensitivity": 150 / 410,
        "duration_predictivity": 150 / 240,
        "burden_error": 170 / 900,
        "false_episodes_per_day": 96,
    }
    assert {name: scoring.metrics(score.counts)[name] for name in expected} == pytest.approx(
        expected
    )


def labelled(*rhythms):
    starts_s, names = np.array(rhythms[::2], float), rhythms[1::2]
    return Reference(np.empty(0), np.empty(0), starts_s, names)


def test_labels_past_the_last_beat_are_not_scored():
    analysis = made_up(1000, [0, 600], [600, 1000], beats_s=np.arange(0.5, 600), waveform=False)
    scores = scoring.metrics(scoring.score_beats(analysis, labelled(0, "AFIB")).counts)
    assert (scores["duration_sensitivity"], scores["inconclusive"]) == (1, 0)


def test_missed_af_counts_against_the_episode_score():
    counts = scoring.score_beats(
        made_up(600, [0, 60]), labelled(0, "AFIB", 60, "N", 500, "AFIB")
    ).counts
    assert (counts["true_episodes"], counts["true_episodes_found"], counts["false_episodes"]) == (
        2,
        1,
        0,
    )


@pytest.mark.parametrize(
    ("af", "truth", "row"),
    [
        ([0, 60], labelled(0, "AFIB", 60, "N"), ["AF of a minute or more", *"01000"]),
        ([0, 10], labelled(0, "AFIB", 59, "N"), ["Only shorter AF", *"00010"]),
        ([0, 20, 50, 70], labelled(0, "N"), ["No AF", *"00100"]),
        ([], labelled(0, "AFL"), ["No AF", *"00001"]),
    ],
)
def test_status_is_scored_against_the_truth(af, truth, row):
    counts = scoring.score_beats(made_up(600, af), truth).counts
    assert report.status_rows({"set": {"counts": counts}}) == [
        ["Set", "Truth", "Urgent", "AF", "Inconclusive", "Notable", "Clear"],
        ["set", *row],
    ]


@pytest.mark.parametrize(
    ("analysis", "kind", "expected"),
    [
        (made_up(30, [0, 30]), "af", {"tp", "judgeable", "status AF af"}),
        (made_up(30, [0, 30]), "flutter", {"fp", "judgeable", "status Flutter af"}),
        (made_up(30, [0, 10]), "af", {"fn", "judgeable", "inconclusive", "status AF inconclusive"}),
        (made_up(30), "noisy", {"tn", "noisy", "status Too noisy clear"}),
        (
            made_up(30, [0, 10]),
            "noisy",
            {"tn", "noisy", "noisy_inconclusive", "status Too noisy inconclusive"},
        ),
        (
            made_up(30),
            "sinus",
            {"tn", "judgeable", "status Sinus rhythm clear"},
        ),
        (made_up(30, [0, 30]), "sinus", {"fp", "judgeable", "status Sinus rhythm af"}),
    ],
)
def test_a_strip_is_scored_by_its_verdict(analysis, kind, expected):
    counts = scoring.score_strip(analysis, kind).counts
    assert {name: count for name, count in counts.items() if count} == dict.fromkeys(expected, 1)


def test_any_overlap_matches_an_episode_and_unreadable_segments_are_counted():
    found = made_up(120, [0, 30.5], [90, 120])
    scores = scoring.metrics(
        scoring.score_beats(found, labelled(0, "N", 30, "AFIB", 60, "N")).counts
    )
    matches = ("episode_sensitivity", "episode_sensitivity_30s", "episode_predictivity")
    assert [scores[name] for name in (*matches, "inconclusive")] == [1, 1, 1, 1 / 4]


def test_disagreements_are_both_kinds_of_error_from_2_s():
    found = made_up(600, [0, 50, 99, 150, 300, 310])
    spans = scoring.disagreements(found, labelled(10, "N", 100, "AFIB", 200, "N"))
    assert spans.tolist() == [[10, 50], [150, 200], [300, 310]]


def test_reviewed_beats_give_the_r_peak_score_and_the_calibration_bins():
    beats_s = np.r_[np.arange(0.5, 50), 50.0]
    truth = replace(labelled(0, "AFIB", 20, "N"), beat_times_s=beats_s)
    score = scoring.score_beats(made_up(60, [0, 30], [10, 12], p=0.905), truth)
    assert scoring.metrics(score.counts)["r_peak_f1"] == pytest.approx(100 / 111)
    assert score.histogram[:, [0, 90]].tolist() == [[21, 10], [2, 18]]
    assert score.probability_sums[90] == pytest.approx(28 * 0.905)


def test_without_any_af_precision_is_undefined():
    scores = scoring.metrics({"fp": 5, "tn": 15})
    assert (scores["precision"], scores["f1"], scores["specificity"]) == (None, None, 0.75)
    assert scoring.metrics({"fp": 5, "fn": 5})["f1"] == 0


def test_labels_and_findings_against_a_worked_example():
    ours, theirs = "N" * 60 + "VVVNSSSNVN", "N" * 60 + "VVVVNNANFL"
    truth = replace(
        labelled(0, "N"), beat_times_s=np.arange(0.5, 70), beat_symbols=np.array(list(theirs))
    )
    analysis = made_up(70, origins=np.array(list(ours)))
    counts = other_rhythms.beat_counts(analysis, truth, "mitdb/100")
    counts |= findings.finding_counts(analysis, truth)
    scores = scoring.metrics(counts)
    assert (scores["v_sensitivity"], scores["v_predictivity"], scores["s_f1"]) == (0.75, 1, 0.5)
    of_232 = scoring.metrics(other_rhythms.beat_counts(analysis, truth, "mitdb/232"))
    assert (scores["s_f1_without_232"], of_232["s_f1_without_232"]) == (0.5, None)
    rows = {
        row[0]: row[1:3] for row in report.finding_rows({"counts": counts | {"alarm_days": 0.5}})
    }
    assert (rows["ventricular_run"], rows["atrial_run"]) == (["100% (1 of 1)", "0.0"], ["–", "2.0"])


def test_seconds_count_flutter_apart_from_af():
    found = made_up(
        30, [0, 10], flutter_spans=np.array([[10.0, 25]]), flutter_probability=np.ones(30)
    )
    scores = scoring.metrics(
        other_rhythms.score_seconds(found, labelled(0, "AFL", 5, "AFIB", 20, "N")).counts
    )
    assert [
        scores[name] for name in ("f1", "f1_af_or_flutter", "serious_flagged")
    ] == pytest.approx([10 / 25, 40 / 45, 1])


def test_r_peaks_match_one_to_one_within_150_ms():
    truth, found = scoring.match_beats(np.array([1.0, 2.0, 3.0]), np.array([0.95, 1.1, 2.16, 3.14]))
    assert (truth.tolist(), found.tolist()) == ([0, 2], [0, 3])
    for found_s, pairs in (([], []), ([1.0], [0])):
        matched = scoring.match_beats(np.array([1.0]), np.array(found_s))
        assert [indices.tolist() for indices in matched] == [pairs, pairs]


def test_evaluate_saves_scores_with_the_digest_of_the_weights(tmp_path, cli):
    data = tmp_path / "data"
    write_record(
        data / "holter",
        "right",
        {"II": paroxysmal()},
        rhythms=[(0, "N"), (60, "AFIB"), (150, "N"), (240, "AFIB"), (300, "N")],
    )
    write_record(data / "holter", "wrong", {"II": ecg()}, rhythms=[(0, "N"), (10, "AFIB")])
    for name, values in (("a", ecg("af")), ("b", 0 * ecg()), ("c", ecg()), ("d", 0 * ecg())):
        write_record(data / "cinc2017", name, {"ECG": values})
    (data / "cinc2017/REFERENCE-v3.csv").write_text("a,A\nb,A\nc,N\nd,~\n")
    status, output, _ = cli("evaluate", "--data", data)
    results = json.loads((tmp_path / ".models/rhythm-unet/evaluation.json").read_text())
    strips, worst = results["sets"]["cinc2017"], results["sets"]["holter"]["worst_records"][0]
    assert (status, "Specificity" in output) == (0, True)
    assert results["weights"] == weight_digests("rhythm-unet")
    assert [strips["counts"][cell] for cell in ("tp", "fp", "fn", "tn")] == [1, 0, 1, 2]
    assert strips["metrics"]["inconclusive_of_noisy"] == 1
    assert (worst["path"], worst["first_error_s"]) == ("holter/wrong", pytest.approx(10.5, abs=0.6))
    assert "no labelled database" in cli("evaluate", "--data", tmp_path / ".models")[2]


@pytest.mark.parametrize("detector", DETECTORS)
def test_shipped_scores_belong_to_the_shipped_weights(detector):
    assert load_results(detector)["weights"] == weight_digests(detector)


def test_vitaldb_columns_may_come_in_any_order(tmp_path):
    rows = [f"7,N,{50 + 0.8 * beat:.1f},N,{str(beat > 40).upper()}" for beat in range(60)]
    header = "caseid,beat_type,time_second,rhythm_label,bad_signal_quality"
    (tmp_path / "case.csv").write_text("\n".join([header, *rows]))
    recording = afcore.read(tmp_path / "case.csv")
    assert recording.reference.af_labels(recording.beat_times_s).tolist() == [0] * 41 + [-1] * 19
