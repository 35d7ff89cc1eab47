import numpy as np
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st

import afcore
from afcore.base.arrays import as_spans
from afcore.ecg.detection.intervals import intervals
from tests.support import FS, SHARED, analysed, ecg, kinds, needs_shared


def with_losses(values, every_s, lost_s, offset_s=0.0):
    return np.where((np.arange(len(values)) / FS + offset_s) % every_s < lost_s, np.nan, values)


def test_an_interval_survives_only_a_hole_that_cannot_hide_a_beat():
    times_s = np.r_[np.arange(10.0), np.arange(11.0, 20)]
    rr_s = intervals(times_s, as_spans([2.4, 2.5, 5.3, 5.6, 9.95, 10.05]))
    assert times_s[np.isnan(rr_s)].tolist() == [0, 6, 11]


@settings(max_examples=60)
@given(st.floats(0.3, 12), st.floats(0.005, 0.9), st.floats(0, 12), st.sampled_from([30, 90]))
def test_no_loss_of_samples_turns_af_green(every_s, share, offset_s, seconds):
    values = with_losses(ecg("af", seconds), every_s, share * every_s, offset_s)
    assert analysed(values).verdict != "no_af"


@pytest.mark.parametrize(("rhythm", "banner"), [("af", "red"), ("sinus", "green")])
def test_short_dropouts_change_no_verdict(rhythm, banner):
    assert analysed(with_losses(ecg(rhythm, 60), 3, 0.06)).headline[0] == banner


def test_too_few_intervals_are_not_judged():
    partly, wholly = (analysed(with_losses(ecg("sinus", 60), s, 0.4)) for s in (2.5, 2))
    assert (partly.quality.main_cause().name, partly.readable_fraction < 0.6) == (
        "FRAGMENTED",
        True,
    )
    assert wholly.verdict == "inconclusive"


def test_lead_offs_do_not_cut_an_episode():
    analysis = analysed(with_losses(ecg("af", 120), 25, 6, 6))
    assert (analysis.verdict, len(analysis.episodes)) == ("af", 1)


def silent(length_s, gain):
    """Sinus rhythm whose beats are scaled by `gain` for a while, under the same noise."""
    values = ecg("sinus", 90).copy()
    start = int((analysed(values).beat_times_s[40] + 0.5) * FS)
    values[start : start + length_s * FS] *= gain
    return values + np.random.default_rng(0).normal(0, 0.002, len(values))


@pytest.mark.parametrize(("length_s", "certain"), [(6, True), (12, False), (24, False)])
def test_a_silence_on_a_live_signal_is_a_pause(length_s, certain):
    assert [(f.kind, f.certain) for f in analysed(silent(length_s, 0)).findings] == [
        ("pause", certain)
    ]


def test_beats_that_shrink_are_no_pause():
    assert "pause" not in kinds(analysed(silent(6, 0.03)))


@pytest.mark.parametrize(("mark", "found"), [("~", []), ("|", []), ('"', ["pause"])])
def test_a_quality_mark_makes_a_long_interval_a_dropout(tmp_path, mark, found):
    samples = np.r_[np.arange(60), 62, 64 + 1.3 * np.arange(56)] * FS
    (tmp_path / "r.hea").write_text("r 0 250 0\n")
    wfdb.wrann(
        "r", "ecg", samples.astype(int), ["N"] * 60 + [mark] + ["N"] * 56, write_dir=str(tmp_path)
    )
    assert kinds(afcore.analyze(afcore.read(tmp_path / "r"))) == found


@needs_shared
@pytest.mark.parametrize(("record", "has_pauses"), [("116", False), ("208", False), ("232", True)])
def test_real_pauses_and_real_fading_signal(record, has_pauses):
    analysis = afcore.analyze(afcore.read(SHARED / "test/mitdb" / record))
    assert ("pause" in kinds(analysis)) == has_pauses


@needs_shared
def test_a_ripple_does_not_shorten_a_long_pause():
    findings = afcore.analyze(afcore.read(SHARED / "train/svdb/850")).findings
    assert [round(f.length_s) for f in findings if f.level == "urgent"] == [13]


@pytest.mark.parametrize(("gain", "status"), [(0, "urgent"), (0.03, "clear")])
def test_a_silence_to_the_end_is_asystole_unless_small_beats_go_on(gain, status):
    end_s = analysed(ecg("sinus", 90)).beat_times_s[40] + 9
    analysis = analysed(silent(20, gain)[: int(end_s * FS)])
    assert (analysis.status, "asystole of 9 s" in analysis.reason) == (status, gain == 0)


def pulse_wave(times_s):
    phase = times_s * 50 / 60 % 1
    return np.exp(-(((phase - 0.25) / 0.11) ** 2)) + 0.45 * np.exp(-(((phase - 0.55) / 0.14) ** 2))


@pytest.mark.parametrize("wave", [lambda t: np.sin(1.6 * t), lambda t: np.sin(9 * t), pulse_wave])
def test_a_slow_wave_without_a_heartbeat_is_not_an_ecg(wave):
    analysis = analysed(wave(np.arange(30 * FS) / FS))
    assert (analysis.headline, analysis.findings) == (("amber", "Not an ECG"), [])


@needs_shared
@pytest.mark.parametrize(("record", "start_s"), [("vfdb/426", 706), ("cudb/cu15", 410)])
def test_fibrillation_from_the_first_second_is_urgent(record, start_s):
    signal = afcore.read(SHARED / "train" / record).signal
    analysis = analysed(signal.read(start_s * 250, (start_s + 20) * 250), 250)
    assert (analysis.status, kinds(analysis)) == ("urgent", ["unclassified"])
