"""The scorecard that weights and rules must pass, and the scores of sensors and alarms."""

import json
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from afcore.cohort.fingerprint import RULES_VERSION
from afcore.detectors import DEFAULT_DETECTOR, weight_digests
from afcore.evaluation import alarms, other_rhythms, report, runner, scoring
from afcore.evaluation.cases import Case
from afcore.recording import Recording
from benchmarks.scorecard import __main__ as scorecard
from benchmarks.scorecard import counting, faults
from benchmarks.scorecard.figures import FIGURES, Figure, compare
from tests.evaluation.test_other_rhythms import annotated, reporting, strip_metrics, summed
from tests.support import FS, ecg, made_up, write_record


def found(patients, missed):
    """One AF strip for each patient, of which the first are missed."""
    return {str(patient): [float(patient >= missed), 1.0] for patient in range(patients)}


@pytest.mark.parametrize(
    ("rank", "metric", "missed", "outcome", "blocks"),
    [
        (1, "recall", 108, "worse", True),  # far within each figure's own interval
        (1, "recall", 101, "", False),
        (1, "recall", 92, "better", False),
        (4, "recall", 108, "worse", False),
        (3, "true_danger_clear", 92, "worse", True),
    ],
)
def test_only_a_loss_beyond_the_paired_interval_blocks(rank, metric, missed, outcome, blocks):
    result = compare(Figure(rank, metric, ()), found(500, 100), found(500, missed))
    assert (result.shipped, result.candidate) == pytest.approx((0.8, 1 - missed / 500))
    assert (result.outcome, result.blocks_shipping) == (outcome, blocks)


def test_the_saved_scorecard_is_that_of_the_shipped_weights_and_rules():
    saved = json.loads(scorecard.SHIPPED.read_text())
    assert saved["weights"] == weight_digests(DEFAULT_DETECTOR)
    assert saved["rules_version"] == RULES_VERSION
    assert [title for title, terms in saved["figures"].items() if terms] == [
        figure.title for figure in sorted(FIGURES, key=lambda figure: figure.rank)
    ]


def test_every_figure_of_a_simulated_fault_says_so():
    simulated = [figure for figure in FIGURES if set(figure.sets) & set(counting.FAULTS)]
    assert simulated == [figure for figure in FIGURES if "simulated" in figure.title]
    assert {figure.metric for figure in simulated}.isdisjoint(report.HEADLINE)


@pytest.mark.parametrize("fault", [fault for group in counting.FAULTS.values() for fault in group])
def test_a_fault_changes_a_strip_and_is_the_same_each_time(fault):
    strip, case = Recording.from_samples(ecg(seconds=30), FS), Case("", "a", Path())
    first, again = (faults.With(fault)(strip, case) for _ in range(2))
    values = first.signal.read(0, first.signal.length)
    assert np.array_equal(values, again.signal.read(0, len(values)))
    assert first.duration_s == 30
    clean = faults.With(faults.resampled)(strip, case).signal.read(0, 30 * FS)
    assert np.std(values - clean[:: len(clean) // len(values)]) > 0.03


def test_the_command_refuses_a_candidate_that_loses_af(monkeypatch, tmp_path, capsys):
    def run(missed, *options):
        cells = {str(p): Counter(["fn" if p < missed else "tp"]) for p in range(100)}
        monkeypatch.setattr(scorecard, "count", lambda data: {counting.POOLED: cells})
        monkeypatch.setattr("sys.argv", ["scorecard", str(tmp_path), *options])
        return scorecard.main(), json.loads(scorecard.SHIPPED.read_text())

    monkeypatch.setattr(scorecard, "SHIPPED", tmp_path / "shipped.json")
    scorecard.SHIPPED.write_text('{"figures": {}}')
    status, saved = run(5, "--save")
    assert (status, run(30, "--save")) == (0, (1, saved))
    assert "must not ship" in capsys.readouterr().out


def test_an_alarm_is_named_only_by_its_own_kind_in_its_last_seconds():
    early, late = (reporting(60, ("pause", at, at + 7, "urgent")) for at in (10, 50))
    answers = [(late, "true asystole"), (early, "true asystole"), (late, "true vt")]
    answers += [(reporting(60), "true vf"), (reporting(60), "true bradycardia")]
    answers += [(late, "false asystole"), (reporting(60), "false vt"), (early, "false tachycardia")]
    scores = summed(alarms.score(analysis, label).counts for analysis, label in answers)
    values = [scores[name] for name in report.SENSOR_MEASURES["alarms"]]
    assert values == pytest.approx([1 / 4, 1 / 4, 1 / 2, 2 / 3])


def test_a_tachycardia_or_a_minor_finding_is_no_false_rhythm():
    findings = [("fast", "notable"), ("early_beats", "minor"), ("flutter", "notable")]
    answers = [reporting(30, (kind, 0, 30, level)) for kind, level in findings]
    answers.append(reporting(30, af=[0, 30]))
    scores = strip_metrics("motion", *((analysis, "sinus", "") for analysis in answers))
    assert (scores["sinus_false_rhythm"], scores["sinus_af"]) == (1 / 2, 1 / 4)


def test_beats_in_masked_artefact_are_not_scored():
    reference = annotated("N" * 10, noise_s=np.array([[10.0, 20]]))
    assert scoring.metrics(scoring.score_peaks(made_up(20), reference).counts)["r_peak_f1"] == 1


def test_escape_beats_go_by_where_they_began():
    assert "".join(other_rhythms.aami_classes(np.array(list("ejnEL")))) == "SSSVN"


def test_alarms_are_scored_and_stay_out_of_the_tables_of_af(tmp_path):
    write_record(tmp_path / "alarms", "a", {"II": ecg()})
    (tmp_path / "alarms/labels.csv").write_text("record,alarm,is_true\na,vt,0\n")
    sets = runner.evaluate(tmp_path, DEFAULT_DETECTOR)["sets"]
    assert report.sensor_rows(sets)[-1][1:] == [
        report.LABELS["false_alarm_urgent"],
        "0.0% (0 of 1)",
    ]
    assert report.set_rows(sets)[1:] == []
