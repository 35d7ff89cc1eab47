"""Findings and summary figures, on analyses that are made up without a model."""

from dataclasses import replace

import numpy as np
import pytest

from afcore.analysis.measurements import trends
from afcore.ecg.readability.quality import Cause, Quality
from afcore.presentation.figures import key_figures, rate_extremes
from tests.support import figure_texts, kinds, made_up


def beating(*stretches, **more):
    """Each stretch is (interval in s, count)."""
    times_s = np.cumsum([0.5, *(rr for rr, count in stretches for _ in range(count))])
    return made_up(times_s[-1] + 0.5, beats_s=times_s, **more)


def test_an_ordinary_rhythm_is_green_and_has_no_findings():
    analysis = beating((0.8, 100))
    assert (analysis.headline, analysis.to_dict()["findings"]) == (("green", "AF not detected"), [])


def test_a_pause_starts_at_3_s_and_takes_the_green_away():
    assert kinds(beating((1, 30), (2.99, 1), (1, 30))) == []
    analysis = beating((1, 30), (3, 1), (1, 30))
    assert analysis.to_dict()["findings"] == [
        {
            "kind": "pause",
            "start_s": 30.5,
            "end_s": 33.5,
            "heart_rate_bpm": None,
            "certain": True,
            "text": "Pause",
            "level": "notable",
            "beats": None,
            "summary": "Pause of 3 s",
        }
    ]
    assert (analysis.verdict, analysis.headline[0]) == ("no_af", "neutral")
    assert analysis.statement[-1] == "Pause of 3 s."
    assert figure_texts(beating((1, 90), (3, 1), (1, 90)))["Pauses ≥ 3 s"] == "1"


@pytest.mark.parametrize(("length_s", "waveform"), [(4, False), (11, True)])
def test_a_pause_that_could_be_a_dropout_is_unconfirmed(length_s, waveform):
    analysis = beating((1, 30), (length_s, 1), (1, 30), waveform=waveform)
    assert [(f.certain, f.text) for f in analysis.findings] == [(False, "Unconfirmed pause")]
    assert f"nconfirmed pause of {length_s} s" in (analysis.reason if waveform else analysis.minor)


def test_unreadable_time_is_no_pause():
    assert kinds(beating((1, 30), (5, 1), (1, 30), unreadable=[32, 33])) == []


@pytest.mark.parametrize(
    ("stretch", "found"),
    [
        ((1.5, 20), ["slow"]),
        ((1.5, 4), []),
        ((1.3, 20), []),
        ((0.45, 40), ["fast"]),
        ((0.45, 25), []),
        ((0.5, 100), []),
    ],
)
def test_a_rate_must_stay_beyond_its_limit(stretch, found):
    assert kinds(beating((0.9, 40), stretch, (0.9, 40))) == found


def test_a_short_strip_is_fast_when_most_of_it_is():
    (finding,) = beating((0.4, 25)).findings
    assert (finding.text, finding.heart_rate_bpm) == ("Tachycardia", 150)


@pytest.mark.parametrize(("p", "kind"), [(0.99, "brief_af"), (0.8, "possible_af")])
def test_a_brief_run_is_named_by_its_confidence(p, kind):
    analysis = made_up(600, [100, 110], p=p)
    assert (kinds(analysis), analysis.headline[0]) == ([kind], "neutral")


def test_findings_are_in_time_order_and_the_banner_names_the_most_serious_first():
    analysis = beating((0.4, 50), (1, 500), (4, 1), (1, 9), (5, 1), (1, 9), af=[100, 110])
    assert kinds(analysis) == ["fast", "brief_af", "pause", "pause"]
    assert analysis.reason.endswith("Pause of 5 s (the longest of 2). Brief AF for 10 s.")
    assert analysis.minor == "Minor: tachycardia of 150 bpm for 20 s."


def test_key_figures():
    analysis = beating(
        (1.25, 40), (0.5, 40), (1, 329), af=[100, 140, 200, 290], unreadable=[360, 400]
    )
    assert {figure.label: figure.text for figure in key_figures(analysis)} == {
        "AF burden": "36.1%",
        "Episodes": "2",
        "Longest episode": "1 min 30 s",
        "Heart rate": "62 bpm",
        "Lowest to highest": "48–120 bpm",
        "Pauses ≥ 3 s": "0",
        "Readable": "90%",
    }
    (_, slowest_s), (_, fastest_s) = rate_extremes(analysis).values()
    assert (slowest_s < 50, 50 < fastest_s < 70) == (True, True)
    assert set(figure_texts(made_up(60, [], [0, 60])).values()) == {"–", "0%"}


def test_burden_by_hour_is_a_share_of_readable_time():
    analysis = made_up(4 * 3600, [900, 1800, 3600, 4500], [5400, 10_750])
    np.testing.assert_allclose(
        trends.burdens(analysis, trends.hours(analysis)), [0.25, 0.5, np.nan, 0]
    )


def test_the_one_run_that_carries_a_short_strip_is_no_finding():
    assert kinds(made_up(20, [0, 18])) == []
    assert kinds(made_up(100, [0, 60, 80, 90])) == ["brief_af"]


def test_a_brief_run_is_certain_once_a_person_confirms_it():
    doubtful = made_up(600, [100, 110], p=0.6)
    assert [(f.kind, f.certain) for f in doubtful.findings] == [("possible_af", False)]
    assert kinds(replace(doubtful, confirmed=np.array([[100.0, 110]]))) == ["brief_af"]


def test_a_moment_under_the_limit_does_not_split_a_fast_stretch():
    assert kinds(beating((0.4, 30), (0.6, 4), (0.4, 30), (0.9, 40))) == ["fast"]


def labelled(labels, **more):
    return made_up(len(labels), origins=np.array(list(labels)), **more)


@pytest.mark.parametrize(
    ("labels", "found"),
    [
        ("N" * 40 + "VVNSS", [("early_beats", True)]),
        ("N" * 40 + "VVV", [("ventricular_run", False)]),
        ("N" * 90 + "V" * 6, [("ventricular_run", False)]),
        ("N" * 40 + "SSSN", [("atrial_run", False)]),
        ("NNNNNNNNNV" * 3, [("frequent_ectopy", True)]),
        ("NNNNNNNNNNV" * 3, [("early_beats", True)]),
        ("N" * 30 + "S" * 10, [("atrial_run", False)]),
    ],
)
def test_runs_and_frequent_early_beats(labels, found):
    assert [(f.kind, f.certain) for f in labelled(labels).findings] == found


def test_no_beat_is_early_in_af_or_judged_in_noise():
    analysis = labelled("SSSV" * 15, af=[0, 56], unreadable=[56, 60])
    assert "".join(analysis.beat_labels) == "NNNV" * 14 + "QQQQ"


@pytest.mark.parametrize(
    ("end_s", "p", "found"), [(13, 1, []), (20, 1, [False]), (50, 0.7, [False]), (50, 1, [True])]
)
def test_flutter_is_a_finding_and_never_a_verdict(end_s, p, found):
    analysis = made_up(
        60, flutter_spans=np.array([[10.0, end_s]]), flutter_probability=np.full(60, p)
    )
    assert (analysis.verdict, [f.certain for f in analysis.findings]) == ("no_af", found)


@pytest.mark.parametrize(
    ("cause", "span", "found"),
    [
        (Cause.UNCLASSIFIED, [20, 28], [True]),
        (Cause.UNCLASSIFIED, [20, 27], [False]),
        (Cause.UNCLASSIFIED, [0, 60], [True]),
        (Cause.SMOOTH, [20, 40], [False]),
        (Cause.SMOOTH, [0, 60], []),  # with no ECG around it, it is some other signal
    ],
)
def test_activity_without_beats_is_named(cause, span, found):
    analysis = replace(made_up(60), quality=Quality({cause: np.array([span], float)}))
    assert [f.certain for f in analysis.findings if f.kind == "unclassified"] == found
