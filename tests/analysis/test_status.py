"""Levels, the status and the headline, on analyses that are made up without a model."""

from dataclasses import replace

import numpy as np
import pytest

from afcore.ecg.readability.quality import Cause, Quality
from afcore.presentation.strips import strips_of
from afcore.review.edits import Review
from tests.support import figure_texts, made_up

LONG = (1, 600, "N")


def rhythm(*stretches, **more):
    """Each stretch is (interval in s, count, label)."""
    beats = [(rr_s, label) for rr_s, count, label in stretches for _ in range(count)]
    times_s, labels = np.cumsum([rr_s for rr_s, _ in beats]), [label for _, label in beats]
    return made_up(times_s[-1] + 0.5, beats_s=times_s, origins=np.array(labels), **more)


@pytest.mark.parametrize(
    ("stretch", "kind", "level"),
    [
        ((5.9, 1, "N"), "pause", "notable"),
        ((6, 1, "N"), "pause", "urgent"),
        ((0.4, 3, "V"), "ventricular_run", "notable"),
        ((0.4, 25, "V"), "ventricular_run", "notable"),
        ((0.4, 26, "V"), "ventricular_run", "urgent"),
        ((0.55, 26, "V"), "ventricular_run", "notable"),
        ((0.8, 5, "V"), "ventricular_run", "minor"),
        ((0.4, 19, "S"), "atrial_run", "minor"),
        ((0.4, 20, "S"), "atrial_run", "notable"),
        ((1.6, 18, "N"), "slow", "minor"),
        ((1.6, 19, "N"), "slow", "notable"),
        ((1.46, 100, "N"), "slow", "minor"),
        ((1.95, 6, "N"), "slow", "minor"),
        ((2.05, 6, "N"), "slow", "notable"),
        ((0.42, 100, "N"), "fast", "minor"),
        ((0.38, 100, "N"), "fast", "notable"),
    ],
)
def test_each_limit_between_levels(stretch, kind, level):
    analysis = rhythm(LONG, stretch, LONG)
    assert [f.level for f in analysis.findings if f.kind == kind] == [level]
    assert analysis.status == {"minor": "clear"}.get(level, level)


@pytest.mark.parametrize(("bpm", "status"), [(185, "clear"), (215, "notable")])
def test_a_rate_that_climbs_slowly_is_exercise_up_to_200_bpm(bpm, status):
    climb = [(60 / rate, 2, "N") for rate in range(60, bpm)]
    assert rhythm(LONG, *climb, (60 / bpm, 2000, "N"), *climb[::-1], LONG).status == status


def test_what_is_minor_in_a_long_recording_is_notable_in_a_strip():
    run, short = (0.4, 4, "S"), (1, 25, "N")
    assert rhythm(short, run, short).headline == (
        "neutral",
        "Possible SVT of 4 beats at 150 bpm · AF not detected",
    )
    long = rhythm(LONG, run, LONG)
    assert (long.headline, "SVT" in long.reason) == (("green", "AF not detected"), False)
    assert long.minor == "Minor: possible SVT of 4 beats at 150 bpm."


@pytest.mark.parametrize(
    ("duration_s", "end_s", "p", "level"),
    [
        (100, 10.4, 0.6, "notable"),
        (1800, 20, 0.55, "notable"),
        (86_400, 20, 0.55, "minor"),
        (86_400, 20, 0.65, "notable"),
        (86_400, 15, 0.65, "minor"),
        (86_400, 15, 0.8, "notable"),
        (86_400, 40, 0.55, "notable"),
    ],
)
def test_possible_af_is_minor_only_when_short_and_weak_in_a_long_search(
    duration_s, end_s, p, level
):
    beats_s = np.arange(0.2, duration_s)
    (finding,) = made_up(duration_s, [10, end_s], p=p, beats_s=beats_s).findings
    assert (finding.kind, finding.level) == ("possible_af", level)


def test_nothing_is_urgent_without_a_waveform():
    analysis = rhythm(LONG, (8, 1, "N"), LONG, af=[500, 602], waveform=False)
    assert [(f.kind, f.level) for f in analysis.findings] == [("pause", "notable")]


def test_an_urgent_finding_leads_and_the_verdict_follows():
    analysis = rhythm(LONG, (7, 1, "N"), LONG, af=[100, 200])
    assert (analysis.verdict, analysis.to_dict()["status"]) == ("af", "urgent")
    assert analysis.headline == ("purple", "Pause of 7 s · AF detected")


def test_no_advice_on_electrodes_stands_beside_an_urgent_finding():
    faults = {Cause.NOISE: np.array([[0.0, 45]]), Cause.UNCLASSIFIED: np.array([[45.0, 60]])}
    analysis = replace(made_up(60), quality=Quality(faults))
    assert analysis.headline[1].endswith("fibrillation for 15 s · AF not judged")
    assert analysis.statement[1] == "Urgent: VT, ventricular flutter or fibrillation for 15 s."
    assert "electrodes" not in analysis.reason


def test_every_notable_kind_is_named():
    events = [(0.4, 3, "V"), (4, 1, "N"), (1.6, 30, "N"), (0.4, 25, "S")]
    analysis = rhythm(*(part for event in events for part in (LONG, event)), LONG, af=[10, 20])
    places = [analysis.reason.index(w) for w in (" VT", "Pause", "Brief AF", "Bradyc", "SVT")]
    assert places == sorted(places)


def test_the_report_prints_the_longest_and_the_fastest_ventricular_run():
    analysis = rhythm(LONG, (0.5, 5, "V"), LONG, (0.3, 3, "V"), LONG, (0.5, 8, "V"), LONG)
    assert [strip.titles[0] for strip in strips_of(analysis, Review("d"))][:2] == [
        "Possible VT of 8 beats at 120 bpm, at 30m03s, the longest of 3",
        "Possible VT of 3 beats at 200 bpm, at 20m02s, the fastest of 3",
    ]


@pytest.mark.parametrize(
    ("af", "text"), [([500, 602], "Conversion pause"), ([500, 700], "Pause"), ([10, 50], "Pause")]
)
def test_a_pause_that_ends_af_is_a_conversion_pause(af, text):
    assert [f.text for f in rhythm(LONG, (4, 1, "N"), LONG, af=af).findings] == [text]


def test_the_extreme_rates_reach_those_of_the_findings():
    analysis = rhythm(LONG, (2.4, 4, "N"), LONG, (0.3, 3, "V"), LONG, (4, 1, "N"), LONG)
    assert figure_texts(analysis)["Lowest to highest"] == "25–200 bpm"
