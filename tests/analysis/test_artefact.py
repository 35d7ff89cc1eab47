"""An alarm needs signal that can be trusted, and a heart that stops is never green."""

import numpy as np
import pytest

import afcore
from afcore.analysis import lead_reading
from afcore.ecg.readability.quality import Cause
from afcore.io.samples import simulate
from afcore.recording import Signal
from tests.support import FS, SHARED, analysed, ecg, kinds, needs_shared, real

TIMES = np.arange(40 * FS) / FS
DURING = (TIMES > 14) & (TIMES < 26)
ALARMS = {"unclassified", "ventricular_run", "pause"}
HISS = np.random.default_rng(0).normal(0, 0.003, len(TIMES))


def of_leads(*leads, names=("I", "II")):
    signals = [Signal.from_array(v, FS, name) for v, name in zip(leads, names, strict=True)]
    return afcore.analyze(afcore.Recording.of_leads(signals, "given"))


def fibrillation(seconds=40):
    return afcore.read(SHARED / "train/vfdb/426").signal.read(706 * FS, (706 + seconds) * FS)


@pytest.mark.parametrize(("rhythm", "verdict"), [("sinus", "no_af"), ("af", "af")])
@pytest.mark.parametrize("hertz", [4.3, 6.5, 9])
def test_a_tremor_changes_no_verdict(rhythm, verdict, hertz):
    tremor = 0.12 * np.sin(2 * np.pi * hertz * TIMES + np.sin(TIMES))
    analysis = analysed(ecg(rhythm) + tremor)
    assert (analysis.verdict, "flutter" in kinds(analysis)) == (verdict, False)


@pytest.mark.parametrize(
    "loose",
    [
        np.clip(6 * np.sin(25 * TIMES + 2 * np.sin(TIMES)), -3, 3),
        2.5 + HISS,
        3 * np.exp(-(TIMES - 15).clip(0) / 0.4) + HISS,
        np.sin(2 * np.pi * 50 * TIMES) + 0.3 * np.sin(2 * np.pi * 245 * TIMES),
    ],
    ids=["from rail to rail", "on a rail", "sinking from a rail", "hum and its folded overtone"],
)
def test_a_loose_lead_is_unreadable_and_no_alarm(loose):
    analysis = analysed(np.where(DURING, loose, ecg()))
    assert not ALARMS & set(kinds(analysis))
    assert analysis.readable_fraction < 0.75


@needs_shared
def test_fibrillation_that_touches_the_rails_is_still_urgent():
    values = fibrillation(20)
    assert analysed(values.clip(*np.percentile(values, [10, 90]))).status == "urgent"


@needs_shared
def test_a_clean_second_lead_speaks_against_fibrillation_and_a_noisy_one_does_not():
    waves = np.where(DURING, fibrillation(), ecg())
    elsewhere = np.where(TIMES < 12, 200 * HISS, ecg())  # so that the first lead stays first
    assert of_leads(waves, np.where(TIMES < 30, 200 * HISS, ecg())).status == "urgent"
    assert not ALARMS & set(kinds(of_leads(waves, np.where(TIMES > 30, 200 * HISS, elsewhere))))


def test_a_heart_that_stops_for_4_s_at_the_end_is_not_green():
    last_s = analysed(ecg()).beat_times_s[35]
    values = np.where(last_s + 0.5 > TIMES, ecg(), 0) + HISS
    analysis = analysed(values[: int((last_s + 4) * FS)])
    assert analysis.headline == ("neutral", "Unconfirmed pause of 4 s · AF not detected")
    assert len(analysis.quality.spans_of(Cause.SILENT)) == 1


@needs_shared
def test_a_true_alarm_of_asystole_has_its_pause_or_at_least_is_not_green():
    clean, ringing = (afcore.read(SHARED / "train/alarms" / name) for name in ("a345l", "a776s"))
    assert afcore.analyze(clean).spans_of("pause").max(initial=0) > 58
    assert afcore.analyze(ringing).status != "clear"


@needs_shared
@pytest.mark.parametrize(
    ("record", "start_s", "kind"), [("102", 300, "paced"), ("203", 290, "ventricular_run")]
)
def test_a_strip_of_pacing_or_vt_is_named_from_one_lead(record, start_s, kind):
    assert kind in kinds(analysed(real(record, start_s, 30), 360))


@needs_shared
def test_a_long_paced_recording_without_clear_spikes_is_not_green():
    assert "paced" in kinds(analysed(real("102", 0, 1800), 360))


@pytest.mark.parametrize("bpm", [130, 150, 175])
def test_a_runner_has_a_tachycardia_and_no_disease(bpm):
    steps = 0.25 * np.sin(2 * np.pi * 2.7 * TIMES + np.sin(TIMES))
    findings = analysed(simulate([("sinus", 40)], bpm=bpm) + steps).findings
    assert [finding.kind for finding in findings if finding.level != "minor"] == ["fast"]


def test_of_twelve_leads_those_that_show_the_atria_are_read(monkeypatch):
    names, read = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"], []

    def watching(method, signal, *more, reading=lead_reading.read_lead):
        read.append(signal.name)
        return reading(method, signal, *more)

    monkeypatch.setattr(lead_reading, "read_lead", watching)
    analysis = of_leads(*[ecg(seconds=10)] * 12, names=names)
    assert (read, len(analysis.recording.leads)) == (["II", "V1", "V2"], 12)


def test_a_clear_lead_is_found_behind_many_dead_ones():
    dead = [np.zeros(len(TIMES))] * 7
    analysis = of_leads(*dead, ecg("af"), names="abcdefgh")
    assert (analysis.recording.signal.name, analysis.verdict) == ("h", "af")


def test_samples_of_any_size_give_the_same_result():
    plain, huge = analysed(ecg()), analysed(ecg() * 1e308)
    assert (huge.verdict, huge.intervals) == ("no_af", plain.intervals)
