import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import afcore
from afcore.base.locations import SAMPLES
from afcore.detectors import DETECTORS, dash
from afcore.ecg.detection import beat_judge, beats
from afcore.ecg.readability.quality import Cause
from afcore.evaluation.scoring import match_beats
from afcore.io import samples
from tests.support import FS, SHARED, analysed, ecg, needs_shared, paroxysmal, real

VERDICTS = {"sinus": "no_af", "ectopy": "no_af", "af": "af"}
RHYTHMS = st.sampled_from(list(VERDICTS))
RNG = np.random.default_rng(0)
TIMES = np.arange(40 * FS) / FS
HUM = np.sin(2 * np.pi * 50 * TIMES)
BAD_SIGNALS = {
    Cause.MISSING: np.full(len(TIMES), np.nan),
    Cause.FLAT: np.full(len(TIMES), 0.4),
    Cause.CLIPPED: np.clip(40 * np.sin(3 * TIMES) + ecg(), -2, 2),
    Cause.HUM: np.sin(2 * np.pi * 50.1 * TIMES) + RNG.normal(0, 0.02, len(TIMES)),
    Cause.NOISE: RNG.normal(0, 1, len(TIMES)),
}


def test_episodes_are_found_where_they_are():
    analysis = analysed(paroxysmal())
    assert analysis.episode_spans == pytest.approx(np.array([[60, 150], [240, 300]]), abs=3)
    assert analysis.af_burden == pytest.approx(150 / 360, abs=0.02)
    assert "".join(segment.verdict[0] for segment in analysis.segments) == "nnaaannnaann"


@given(RHYTHMS, st.sampled_from([-1, 1]), st.floats(-12, 12), st.floats(-1e4, 1e4))
def test_sign_scale_and_offset_change_nothing(rhythm, sign, exponent, offset):
    plain, changed = analysed(ecg(rhythm)), analysed(sign * 10**exponent * (ecg(rhythm) + offset))
    assert changed.verdict == plain.verdict == VERDICTS[rhythm]
    assert changed.af_probability == pytest.approx(plain.af_probability, abs=0.01)


@given(
    RHYTHMS,
    st.sampled_from([50, 60]),
    st.floats(0.05, 3),
    st.sampled_from([100, 128, 250, 360, 512.5, 1000]),
)
def test_mains_hum_changes_nothing(rhythm, mains, size, fs):
    values = ecg(rhythm, fs=fs)
    analysis = analysed(
        values + size * np.sin(2 * np.pi * mains * np.arange(len(values)) / fs + 1), fs
    )
    assert analysis.verdict == VERDICTS[rhythm]
    assert analysis.heart_rate_bpm == pytest.approx(analysed(values, fs).heart_rate_bpm, rel=0.02)


@given(RHYTHMS, st.integers(0, 40 * FS - 1))
def test_one_missing_sample_changes_nothing(rhythm, index):
    values = ecg(rhythm).copy()
    values[index] = np.nan
    analysis, plain = analysed(values), analysed(ecg(rhythm))
    assert (analysis.verdict, analysis.readable_fraction) == (plain.verdict, 1)
    assert analysis.beat_times_s == pytest.approx(plain.beat_times_s, abs=0.004)


@given(st.floats(0.7, 1.6), st.sampled_from([-1, 1]), st.integers(45, 100))
def test_tall_t_waves_are_not_beats(height_mv, sign, bpm):
    analysis = analysed(samples.simulate([("sinus", 30)], bpm=bpm, t_wave_mv=sign * height_mv))
    assert analysis.verdict == "no_af"
    assert analysis.heart_rate_bpm == pytest.approx(bpm, rel=0.03)


@pytest.mark.parametrize("cause", BAD_SIGNALS)
def test_bad_signal_gets_no_verdict(cause):
    analysis = analysed(BAD_SIGNALS[cause])
    assert (analysis.verdict, analysis.af_burden, analysis.heart_rate_bpm) == (
        "inconclusive",
        None,
        None,
    )
    assert cause in analysis.reason


@given(st.sampled_from(list(BAD_SIGNALS)), st.sampled_from(["sinus", "af"]), st.integers(1, 2))
@example(Cause.HUM, "af", 1)
def test_bad_stretch_is_kept_out_of_every_figure(cause, rhythm, segment):
    values = ecg(rhythm, 120).copy()
    values[segment * 30 * FS :][: 30 * FS] = BAD_SIGNALS[cause][: 30 * FS]
    analysis = analysed(values)
    assert analysis.readable_fraction == pytest.approx(0.75, abs=0.03)
    assert analysis.af_burden == pytest.approx(float(rhythm == "af"), abs=0.02)
    assert analysis.heart_rate_bpm == pytest.approx(
        analysed(ecg(rhythm, 120)).heart_rate_bpm, rel=0.04
    )
    assert [s.verdict == "inconclusive" for s in analysis.segments] == [
        i == segment for i in range(4)
    ]
    assert not analysis.af[~analysis.readable].any()


def artefacts(length, fs=FS):
    """Sharp waves of a QRS's size, about one a second."""
    rng = np.random.default_rng(1)
    spikes = rng.normal(0, 1, length) * (rng.random(length) < 1 / fs)
    return np.convolve(spikes, np.sin(np.linspace(0, 2 * np.pi, round(0.11 * fs))), "same")


@pytest.mark.parametrize("rhythm", ["sinus", "af"])
def test_beat_judge_makes_fewer_errors_than_the_finder_alone(monkeypatch, rhythm):
    truth_s, values = analysed(ecg(rhythm, 120)).beat_times_s, ecg(rhythm, 120).copy()
    values[40 * FS :] += artefacts(80 * FS)

    def errors():
        found_s = analysed(values).beat_times_s
        return len(found_s) + len(truth_s) - 2 * len(match_beats(truth_s, found_s)[0])

    judged = errors()
    monkeypatch.setattr(beat_judge, "true_beats", lambda t, sure, *_: beat_judge.likeliest(t, sure))
    assert judged < errors()


def test_beat_judge_gives_the_same_beats_in_any_size_of_block(monkeypatch):
    values = ecg("af", 120) + artefacts(120 * FS)
    whole = analysed(values).beat_times_s
    monkeypatch.setattr(beat_judge, "BLOCK", 5)
    assert np.array_equal(analysed(values).beat_times_s, whole)


def pulse_wave(rr_s):
    phase = TIMES - (beats_s := np.cumsum(rr_s) - 2)[np.searchsorted(beats_s, TIMES) - 1]
    return np.exp(-(((phase - 0.2) / 0.1) ** 2)) + 0.4 * np.exp(-(((phase - 0.45) / 0.13) ** 2))


@pytest.mark.parametrize(
    "values",
    [
        np.sin(7 * TIMES),
        np.sign(np.sin(6 * TIMES)),
        TIMES % 0.9,
        TIMES,
        np.cumsum(RNG.normal(size=len(TIMES))),
        RNG.integers(511, 514, len(TIMES)),
        pulse_wave(RNG.uniform(0.7, 1.1, 70)),
        1.0 * (RNG.random(len(TIMES)) < 0.005),
    ],
    ids=[
        "sine",
        "square",
        "sawtooth",
        "ramp",
        "random walk",
        "idle converter",
        "pulse wave",
        "lone spikes",
    ],
)
def test_what_is_not_an_ecg_is_inconclusive(values):
    assert analysed(values).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("values", "fs", "words"),
    [
        (ecg()[: 6 * FS], FS, "too short"),
        (ecg()[:3], FS, "too short"),
        (ecg()[::25], 10, "delay(100)"),
        (ecg()[::6], 41.7, "too slow"),
    ],
)
def test_inconclusive_names_cause_and_remedy(values, fs, words):
    analysis = analysed(values, fs)
    assert (analysis.verdict, words in analysis.reason) == ("inconclusive", True)


def test_beats_without_a_believable_rate_are_refused():
    for rr_s, words in ((0.2, "no believable heart rate"), (3.5, "without beats")):
        recording = afcore.Recording("r", FS, "given", 300, beat_times_s=np.arange(0, 300, rr_s))
        assert words in afcore.analyze(recording).reason


def test_coarse_sampling_gets_a_caution():
    assert "coarse" in analysed(ecg(fs=80), 80).warnings[0]


@pytest.mark.parametrize("fs", [128, 250, 976.6])
def test_chunk_borders_change_nothing(monkeypatch, fs):
    values = samples.simulate([("ectopy", 200), ("af", 200), ("sinus", 150)], fs=fs)
    values[int(127 * fs) : int(131 * fs)] = np.nan
    values[int(300 * fs) : int(340 * fs)] += artefacts(int(340 * fs) - int(300 * fs), fs)
    whole = analysed(values, fs)
    monkeypatch.setattr(beats, "CHUNK", 6400)
    monkeypatch.setattr(beats, "BEAT_CHUNK", 64)
    pieces = analysed(values, fs)
    assert pieces.beat_times_s == pytest.approx(whole.beat_times_s, abs=1e-4)
    assert pieces.af_probability == pytest.approx(whole.af_probability, abs=2e-3)
    assert pieces.quality.unreadable == pytest.approx(whole.quality.unreadable)


@pytest.mark.parametrize("beat_detector", beats.BEAT_DETECTORS[1:])
def test_classical_beat_detectors(beat_detector):
    for rhythm in ("sinus", "af"):
        analysis = analysed(-ecg(rhythm), beat_detector=beat_detector)
        assert analysis.verdict == VERDICTS[rhythm]
        assert analysis.heart_rate_bpm == pytest.approx(
            analysed(ecg(rhythm)).heart_rate_bpm, rel=0.03
        )


@pytest.mark.parametrize("detector", DETECTORS)
def test_every_detector_has_a_defined_result_on_short_and_broken_strips(detector):
    holed = ecg("af", 150).copy()
    holed[20 * FS : 130 * FS] = np.nan
    for values in (ecg("af", 9), holed):
        analysis = analysed(values, detector=detector)
        assert analysis.af_probability.shape == analysis.beat_times_s.shape
        assert ((analysis.af_probability >= 0) & (analysis.af_probability <= 1)).all()
        assert analysed(5 - 300 * values, detector=detector).verdict == analysis.verdict
    assert analysed(BAD_SIGNALS[Cause.NOISE], detector=detector).verdict == "inconclusive"


def test_dash_rule_and_ectopic_filter():
    steady = 0.8 + 0.02 * np.sin(np.arange(600))
    assert dash.is_af(
        np.array([RNG.uniform(0.4, 1.0, 128), steady[:128], np.tile([0.5, 1.0], 64)])
    ).tolist() == [True, False, False]
    steady[300:302] = [0.5, 1.1]
    assert np.flatnonzero(dash.ectopic_intervals(steady)).tolist() == [300, 301]


@needs_shared
@given(
    st.sampled_from([("201", 30, "af"), ("100", 60, "no_af")]),
    st.floats(-900, -0.01),
    st.sampled_from([50, 60]),
)
def test_real_ecg_inverted_with_hum(case, gain, mains):
    values = real(case[0], case[1], 45)
    assert (
        analysed(
            gain * (values + np.sin(2 * np.pi * mains * np.arange(len(values)) / 360)), 360
        ).verdict
        == case[2]
    )


@needs_shared
def test_pressure_and_pulse_signals_are_not_judged():
    for record, channel in (("a103l", "PLETH"), ("03700181", "ABP"), ("03700181", "RESP")):
        assert (
            afcore.analyze(afcore.read(SHARED / "formats/wfdb" / record, channel=channel)).verdict
            == "inconclusive"
        )


def test_samples_are_marked_reproducible_and_show_what_they_claim(tmp_path):
    samples.write_samples(tmp_path)
    for path in tmp_path.glob("simulated-*"):
        assert b"Simulated" in path.read_bytes()[:80]
        assert path.read_bytes() == (SAMPLES / path.name).read_bytes()
    verdicts = [afcore.analyze(samples.open_sample(name)).verdict for name in samples.TITLES]
    assert verdicts == ["af", "af", "no_af", "no_af", "inconclusive", "no_af"]
