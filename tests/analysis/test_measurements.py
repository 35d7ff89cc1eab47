"""Wave intervals, variability, the AF profile and the Holter summary."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afcore
from afcore.ecg.morphology.delineation import Delineation
from afcore.evaluation import datasets
from afcore.presentation.conclusion import measurement_lines
from afcore.presentation.hours import hourly_table
from afcore.review.edit import Edit
from afcore.review.edits import Review
from benchmarks.measurements import marked_intervals_ms, own_intervals_ms, spoilt
from tests.support import SHARED, analysed, ecg, kinds, made_up, needs_shared

LIMITS_S = [-0.2, -0.04, 0.05, 0.36]


def breathing_beats(seconds=300, lf_ms=30, hf_ms=20):
    """Beat times whose intervals swing at 0.1 and 0.25 Hz by these amplitudes."""
    times_s = [0.5]
    while (now := times_s[-1]) < seconds - 1.5:
        swing_ms = lf_ms * np.sin(0.2 * np.pi * now) + hf_ms * np.sin(0.5 * np.pi * now)
        times_s.append(round(now + 0.8 + swing_ms / 1000, 3))
    return np.array(times_s)


def hrv_of(beats_s, **more):
    return made_up(300, beats_s=beats_s, **({"waveform": False} | more)).hrv


def delineated(limits_s=LIMITS_S, **more):
    """Thirty seconds at 75 bpm, each beat with these limits."""
    times_s = np.arange(0.5, 30, 0.8)
    rows = np.broadcast_to(limits_s, (len(times_s), 4))
    found = {"families": np.zeros(len(times_s), int), "delineation": Delineation(times_s, rows)}
    return made_up(30, beats_s=times_s, **(found | more))


def test_variability_is_neurokits_on_clean_beats():
    import neurokit2 as nk

    beats_s = breathing_beats(hf_ms=45)
    with warnings.catch_warnings(action="ignore"):
        theirs = nk.hrv_time(np.round(1000 * beats_s).astype(int), sampling_rate=1000).iloc[0]
    ours = hrv_of(beats_s)
    assert (ours.sdnn_ms, ours.rmssd_ms, ours.pnn50_percent) == pytest.approx(
        (theirs.HRV_SDNN, theirs.HRV_RMSSD, theirs.HRV_pNN50), rel=0.005
    )
    assert (ours.used_share, ours.corrected_beats) == (1, 0)


def test_a_sine_has_half_its_squared_amplitude_in_its_band():
    hrv = hrv_of(breathing_beats())
    assert (hrv.lf_ms2, hrv.hf_ms2, hrv.lf_hf) == pytest.approx((450, 200, 2.25), rel=0.05)
    assert made_up(90, beats_s=breathing_beats(90)).hrv.lf_ms2 is None


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.integers(0, 1000))
def test_lost_and_doubled_beats_hardly_change_the_variability(seed):
    beats_s = breathing_beats()
    clean, mended = hrv_of(beats_s), hrv_of(spoilt(np.random.default_rng(seed), beats_s))
    assert (mended.sdnn_ms, mended.rmssd_ms) == pytest.approx(
        (clean.sdnn_ms, clean.rmssd_ms), rel=0.05
    )
    assert 0.95 < mended.used_share < 1
    assert mended.corrected_beats >= 5


def with_early_beats(beats_s):
    return beats_s - 0.12 * (np.arange(len(beats_s)) % 20 == 10)


def with_long_spikes(beats_s):
    return beats_s + 0.25 * (np.arange(len(beats_s)) // 25)


def with_a_noisy_minute(beats_s):
    jitter_s = np.random.default_rng(0).uniform(-0.15, 0.15, len(beats_s))
    return beats_s + jitter_s * (np.abs(beats_s - 150) < 30)


@pytest.mark.parametrize("spoil", [with_early_beats, with_long_spikes, with_a_noisy_minute])
def test_rmssd_does_not_grow_from_intervals_that_no_sinus_node_gives(spoil):
    beats_s = breathing_beats(290)
    assert hrv_of(spoil(beats_s)).rmssd_ms == pytest.approx(hrv_of(beats_s).rmssd_ms, rel=0.1)


def test_intervals_that_are_wrong_too_often_give_no_variability():
    beats_s = breathing_beats()
    assert hrv_of(beats_s - 0.25 * (np.arange(len(beats_s)) % 5 == 2)) is None


def test_af_and_ectopic_beats_are_no_part_of_the_variability():
    beats_s = np.r_[
        np.arange(0.5, 200), 200 + np.random.default_rng(0).uniform(0.4, 1, 130).cumsum()
    ]
    beats_s[50] -= 0.1
    origins = np.where(np.arange(len(beats_s)) == 50, "V", "N")
    hrv = hrv_of(beats_s, af=[200, 300], origins=origins, waveform=True)
    assert (hrv.sdnn_ms, hrv.used_share) == (0, pytest.approx(197 / 329, abs=0.001))
    in_af = made_up(300, af=[0, 280])
    assert in_af.hrv is None
    assert "too little clean sinus rhythm" in in_af.measurement_notes[-1]


def test_intervals_follow_from_the_limits_and_raise_no_finding():
    analysis = delineated([-0.34, -0.04, 0.05, 0.52])
    assert analysis.to_dict()["intervals"] == {
        "pr_ms": 300,
        "qrs_ms": 90,
        "qt_ms": 560,
        "qtc_ms": round(560 / 0.8 ** (1 / 3)),
    }
    assert (kinds(analysis), analysis.status) == ([], "clear")
    assert made_up(30, waveform=False).to_dict()["intervals"] is None


@pytest.mark.parametrize(
    ("analysis", "missing", "why"),
    [
        (delineated(af=[0, 30]), ["pr_ms"], "AF and flutter have no P wave"),
        (delineated(flutter_spans=np.array([[0, 30.0]])), ["pr_ms"], "have no P wave"),
        (delineated([-0.2, -0.04, 0.05, np.nan]), ["qt_ms", "qtc_ms"], "T wave cannot be seen"),
        (delineated(origins=np.full(37, "P")), ["pr_ms"], "paced"),
        (delineated(unreadable=[0, 29]), ["pr_ms", "qrs_ms", "qt_ms", "qtc_ms"], "too few clean"),
    ],
)
def test_a_missing_interval_has_its_reason(analysis, missing, why):
    assert [name for name, ms in vars(analysis.intervals).items() if ms is None] == missing
    assert why in analysis.measurement_notes[0]


def test_a_reader_moves_a_limit_or_takes_it_away_but_gives_af_no_pr():
    edits = (
        Edit("place_limit", 0, 0, "P onset", offset_s=-0.25),
        Edit("place_limit", 0, 0, "T end"),
    )
    review = Review.from_bytes(Review("d", edits).to_bytes(), "d")
    intervals = review.apply(delineated()).intervals
    assert (intervals.pr_ms, intervals.qrs_ms, intervals.qt_ms) == (210, 90, None)
    assert review.apply(delineated(af=[0, 30])).intervals.pr_ms is None


def test_a_wide_qrs_is_a_finding_and_follows_the_readers_limits():
    wide = delineated([-0.2, -0.06, 0.08, 0.36])
    assert [finding.summary for finding in wide.findings] == ["Wide QRS of 140 ms"]
    narrowed = Edit("place_limit", 0, 0, "QRS end", offset_s=0.04)
    assert kinds(Review("d", (narrowed,)).apply(wide)) == []


def test_a_slow_logger_gets_no_intervals():
    analysis = analysed(ecg(fs=61), 61)
    assert set(vars(analysis.intervals).values()) == {None}
    assert "under 100 Hz" in analysis.measurement_notes[0]


@needs_shared
def test_intervals_of_real_strips_are_near_the_marked_ones():
    cases = [case for case in datasets.list_cases(SHARED / "train/rdb") if case.kind == "sinus"]
    errors_ms = []
    for case in cases[:10]:
        recording = afcore.read(case.path)
        errors_ms.append(own_intervals_ms(recording) - marked_intervals_ms(case, recording.fs))
    assert (np.median(np.abs(errors_ms), axis=0) < [10, 8, 15]).all()


def test_the_profile_of_af_over_two_days():
    beats_s = np.r_[np.arange(0.25, 600, 0.5), np.arange(600.5, 90_000)]
    profile = made_up(90_000, af=[[0, 1200], [87_000, 87_060]], beats_s=beats_s).af_profile
    assert profile.over_110_bpm_s == pytest.approx(600, abs=3)
    assert (profile.seconds_by_rate["60"], profile.seconds_by_rate["120"]) == pytest.approx(
        (660, 600), abs=6
    )
    assert list(profile.episodes_by_length.values()) == [1, 1, 0, 0, 0]
    assert profile.burden_by_hour[:2] == [0.3333, 0]
    assert profile.burden_by_day == [0.0139, 0.0167]
    assert made_up(300).af_profile is None


def test_each_count_of_the_summary_comes_with_its_places():
    origins = np.full(7200, "N")
    origins[[10, 11, 100, 102, 104, 4000, 4001, 4002]] = "V"
    origins[5000] = "S"
    table = {column.title: column.cells for column in hourly_table(made_up(7200, origins=origins))}
    counts = {title: [figure.value for figure in figures] for title, figures in table.items()}
    assert (counts["PVCs"], counts["PACs"]) == ([8, 5, 3], [1, 0, 1])
    places = [table[f"PVC {name}"][0].times_s.tolist() for name in ("couplets", "bigeminy", "runs")]
    assert places == [[10.5], [100.5], [4000.5]]


def test_a_strip_gets_few_measurements():
    strip = delineated()
    assert measurement_lines(strip) == [
        "PR 160 ms, QRS 90 ms, QT 400 ms, QTc 431 ms (Fridericia).",
        "SDNN 0 ms, RMSSD 0 ms, from 100% of the intervals.",
    ]
    longer = replace(strip, recording=replace(strip.recording, duration_s=200))
    assert (strip.is_holter, longer.is_holter) == (False, True)
