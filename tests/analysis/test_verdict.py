"""Each rule of the verdict, on analyses that are made up without a model."""

import numpy as np
import pytest

from afcore.analysis.advice import cautions
from afcore.analysis.evidence import BRIDGED_S
from afcore.analysis.verdict import firm_probability
from afcore.review.edit import Edit
from afcore.review.edits import Review
from tests.support import kinds, made_up

DAY_S = 86_400


@pytest.mark.parametrize(
    ("duration_s", "af", "unreadable", "verdict", "episodes"),
    [
        (600, [100, 130], [], "af", 1),
        (600, [100, 129], [], "no_af", 0),
        (600, [100, 116, 119, 135], [116, 119], "af", 1),
        (600, [100, 116, 140, 156], [116, 140], "af", 1),
        (600, [100, 116, 140, 156], [116, 138], "inconclusive", 0),
        (900, [100, 114, 140, 154], [114, 140], "no_af", 0),  # bridged time is not AF
        (2000, [0, 16, 16 + BRIDGED_S, 332], [16, 16 + BRIDGED_S], "af", 1),
        (2000, [0, 16, 17 + BRIDGED_S, 333], [16, 17 + BRIDGED_S], "no_af", 0),
        (20, [0, 10], [], "af", 0),
        (20, [0, 9], [], "inconclusive", 0),
        (60, [10, 30.4], [], "inconclusive", 0),
        (400, [10, 30], [], "inconclusive", 0),
        (401, [10, 30], [], "no_af", 0),
        (60, [], [20, 60], "no_af", 0),
        (60, [], [19, 60], "inconclusive", 0),
        (60, [0, 19], [19, 60], "af", 0),
        (60, [0, 8], [8, 60], "af", 0),
        (60, [0, 7], [7, 60], "inconclusive", 0),
    ],
)
def test_verdict_rules(duration_s, af, unreadable, verdict, episodes):
    analysis = made_up(duration_s, af, unreadable)
    assert (analysis.verdict, len(analysis.episodes)) == (verdict, episodes)


def test_a_day_needs_firmer_evidence_than_a_strip():
    assert firm_probability(10) == firm_probability(30) == 0.5
    assert firm_probability(120, firmness=0.5) == pytest.approx(2 / 3)
    assert made_up(30, [0, 30], p=0.55).headline == ("red", "AF detected")
    day = made_up(DAY_S, [600, 660], p=0.75)
    assert (day.verdict, day.headline) == ("inconclusive", ("amber", "Possible AF"))
    assert [(f.kind, f.start_s, f.end_s) for f in day.findings] == [("possible_af", 600, 660)]
    assert {s.verdict for s in day.segments[20:22]} == {"inconclusive"}
    assert made_up(DAY_S, [600, 660], p=0.99).verdict == "af"
    assert made_up(DAY_S, [0, DAY_S], p=0.6).verdict == "inconclusive"


@pytest.mark.parametrize(("edit", "banner"), [("accept", "red"), ("reject", "green")])
def test_a_person_settles_weak_evidence(edit, banner):
    day = made_up(DAY_S, [600, 660], p=0.75)
    assert Review("d", (Edit(edit, 600, 660),)).apply(day).headline[0] == banner


@pytest.mark.parametrize(("until_s", "banner"), [(610, "amber"), (630, "red")])
def test_weak_evidence_is_firm_once_30_s_of_it_are_confirmed(until_s, banner):
    day = made_up(DAY_S, [600, 660], p=0.75, confirmed=np.array([[600.0, until_s]]))
    assert day.headline[0] == banner


@pytest.mark.parametrize(
    ("analysis", "reason"),
    [
        (made_up(60), "No AF in 1 min."),
        (
            made_up(60, [0, 45]),
            "AF in 75.0% of 1 min.",
        ),
        (made_up(20, [0, 20]), "AF in 100.0% of 20 s."),
        (
            made_up(3600, [0, 36], p=0.6),
            "AF-like rhythm covers 1.0% of 1 h, on evidence too weak",
        ),
        (
            made_up(60, [0, 15]),
            "AF-like rhythm covers 25.0% of 1 min, in runs under 30 s;",
        ),
        (
            made_up(600, [0, 15]),
            "No AF episode of 30 s or more in 10 min. Brief AF",
        ),
        (
            made_up(60, [], [10, 60]),
            "Only 10 s of 1 min is readable, because the signal is noisy; keep",
        ),
        (made_up(60, [], [0, 60]), "None of 1 min is readable"),
        (made_up(5), "The recording is too short to judge (5 s)"),
        (made_up(60, [], [0, 60], refusal="Too slow."), "Too slow."),
    ],
)
def test_reason_says_what_was_found_or_what_is_wrong(analysis, reason):
    assert " ".join(analysis.statement[1:]).startswith(reason)


def test_brief_runs_are_listed_apart_from_episodes():
    result = made_up(900, [10, 22, 100, 160], p=0.9921875).to_dict()
    row = {"heart_rate_bpm": 60, "confidence": 0.9922}
    assert result["brief_runs"] == [{"start_s": 10, "end_s": 22} | row]
    assert result["episodes"] == [{"start_s": 100, "end_s": 160} | row]
    assert (result["af_burden"], result["heart_rate_bpm"]) == (0.08, 60)


def test_bridged_time_counts_towards_no_burden():
    analysis = made_up(100, [0, 20, 60, 80], [20, 60])
    assert (analysis.af_burden, analysis.readable_fraction) == pytest.approx((2 / 3, 0.6))
    assert (analysis.episode_spans.tolist(), kinds(analysis)) == ([[0, 80]], [])


def test_each_segment_is_judged_alone():
    analysis = made_up(210.5, [28, 75, 90, 95], [120, 143, 150, 171])
    assert [(s.verdict[0], s.probability is None) for s in analysis.segments] == [
        *[("n", False), ("a", False), ("a", False), ("i", False)],
        *[("i", True), ("i", False), ("n", False)],
    ]
    assert analysis.segments[-1].end_s == 210.5


@pytest.mark.parametrize(
    ("analysis", "words"),
    [
        (made_up(60), []),
        (made_up(60, waveform=False), ["beat times alone"]),
        (made_up(60, beats_s=np.arange(0, 60, 1.7)), ["unusual (35 bpm)"]),
        (made_up(60, beats_s=np.arange(0, 60, 0.3)), ["unusual (200 bpm)"]),
        (made_up(60, [], [0, 9]), ["15% of the recording was not judged; it is mostly noisy"]),
        (made_up(60, [], [0, 5]), []),
        (made_up(60, [0, 40], p=0.6), ["close call"]),
        (made_up(60, [0, 20], p=0.6), []),
    ],
)
def test_each_caution(analysis, words):
    notes = cautions(analysis, ())
    assert len(notes) == len(words)
    assert all(word in note for word, note in zip(words, notes, strict=True))


def test_a_segment_needs_half_of_af():
    assert [made_up(900, [0, end_s, 60, 200]).segments[0].verdict for end_s in (14, 15)] == [
        "inconclusive",
        "af",
    ]


def test_json_gives_unknown_figures_as_null_and_names_each_cause():
    result = made_up(20.25, [], [0.125, 20], waveform=False).to_dict(beats=True)
    assert (result["af_burden"], result["heart_rate_bpm"], result["channel"]) == (None, None, None)
    assert result["unreadable"] == [{"start_s": 0.125, "end_s": 20, "cause": "noise"}]
    assert (result["duration_s"], result["readable_fraction"]) == (20.25, 0.0185)
    assert result["beats"].pop("family") is None
    assert [column[0] for column in result["beats"].values()] == [0.5, 0, False, "Q"]
