"""What the other leads add, and what the waveform says of each beat."""

import numpy as np
import pytest

import afcore
from afcore.detectors import rhythm_unet
from afcore.ecg.beat_labels import Chance
from afcore.recording import Signal
from tests.support import FS, SHARED, analysed, ecg, kinds, needs_shared, real


def test_a_second_lead_stands_in_and_is_named():
    first, second = ecg("af", 120).copy(), ecg("af", 120).copy()
    first[20 * FS : 45 * FS] = second[80 * FS : 105 * FS] = np.nan
    leads = [Signal.from_array(v, FS, name) for name, v in (("II", first), ("V1", second))]
    analysis = afcore.analyze(afcore.Recording.of_leads(leads, "given"))
    (use,) = [use for use in analysis.to_dict()["other_leads"] if use["why"] == "unreadable"]
    assert use["end_s"] - use["start_s"] == pytest.approx(25, abs=2)
    assert use["channel"] != analysis.recording.signal.name
    assert analysis.readable_fraction > 0.98
    assert len(analysis.beat_times_s) == pytest.approx(len(analysed(ecg("af", 120)).af), abs=1)


@needs_shared
def test_ventricular_beats_are_labelled_and_normal_ones_are_not():
    analysis = analysed(real("119", 0, 120), 360)
    reference = afcore.read(SHARED / "test/mitdb/119").reference
    nearest = np.abs(reference.beat_times_s - analysis.beat_times_s[:, None]).argmin(axis=1)
    assert np.mean(analysis.beat_labels == reference.beat_symbols[nearest]) > 0.95
    assert "frequent_ectopy" in kinds(analysis)


@needs_shared
def test_ventricular_flutter_is_named_and_electrode_noise_is_not():
    assert "unclassified" in kinds(analysed(real("207", 1500, 180), 360))
    noise = afcore.read(SHARED / "train/noise/em").signal.read(0, 360 * 300)
    assert kinds(analysed(noise, 360)) == []


@needs_shared
def test_beat_marks_keep_to_one_point_of_the_qrs():
    rows = (SHARED / "devices/expected.csv").read_text("utf-8").splitlines()
    name, fs, *_ = next(r for r in rows if r.startswith("arduino-bare-values-120s")).split(",")
    analysis = afcore.analyze(afcore.read(SHARED / "devices" / name, float(fs)))
    values = analysis.recording.signal.read(0, analysis.recording.signal.length)
    at = np.round(analysis.beat_times_s[analysis.readable][1:-1] * float(fs)).astype(int)
    around = np.median(values[at[:, None] + np.arange(-20, 21)], axis=1)
    assert abs(np.mean(np.sign(values[at] - around))) > 0.9


@pytest.mark.parametrize(
    ("flutter", "verdict", "found"), [(0.7, "af", []), (0.97, "inconclusive", ["flutter"])]
)
def test_doubtful_flutter_counts_towards_the_af_around_it(flutter, verdict, found, monkeypatch):
    def chances(beats):
        table = np.eye(len(Chance))[np.full(len(beats), Chance.NORMAL)]
        table[:, Chance.FLUTTER] = np.where(beats.times_s // 20 % 2, flutter, 0.02)
        table[:, Chance.AF] = 0.99 - table[:, Chance.FLUTTER]
        table[beats.times_s > 80, : Chance.BLOCK] = 0
        return table

    monkeypatch.setattr(rhythm_unet, "chances", chances)
    analysis = analysed(ecg("af", 200))
    assert (analysis.verdict, sorted(set(kinds(analysis)) - {"brief_af"})) == (verdict, found)
    assert any("cannot be told from" in note for note in analysis.warnings) == (verdict == "af")
