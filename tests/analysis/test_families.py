"""Beat families, and the labels and findings that rest on them."""

from dataclasses import replace

import numpy as np
import pytest

import afcore
from afcore.analysis.labelling import label_beats
from afcore.analysis.lead_reading import Reading
from afcore.ecg.beat_labels import Chance
from afcore.ecg.morphology import pacing
from afcore.ecg.morphology.families import AFTER, BEFORE, find_families
from afcore.ecg.readability.quality import Quality
from afcore.recording import Signal
from afcore.review.edits import Edit, Review
from tests.support import FS, analysed, ecg, kinds, made_up

OFFSETS = np.arange(-BEFORE, AFTER)
NARROW, WIDE = np.exp(-(OFFSETS**2) / 3), np.exp(-(OFFSETS**2) / 40)


def noisy(shapes):
    return shapes + np.random.default_rng(0).normal(0, 0.02, np.shape(shapes))


def test_a_rare_shape_gets_a_family_of_its_own():
    is_wide = np.arange(20_000) % 5000 == 1
    shapes = noisy(np.where(is_wide[:, None], WIDE, NARROW))
    assert find_families([shapes], oddness=is_wide * 1.0).tolist() == is_wide.tolist()


def test_beats_that_differ_in_one_lead_only_are_told_apart():
    differs = np.arange(90) % 3 == 0
    first, second = noisy([NARROW] * 90), noisy(np.where(differs[:, None], -NARROW, NARROW))
    assert set(find_families([first], np.zeros(90))) == {0}
    assert find_families([first, second], np.zeros(90)).tolist() == differs.tolist()


def test_the_result_gives_families_only_with_a_waveform():
    beats = analysed(ecg("ectopy", 60)).to_dict(beats=True)["beats"]
    families, labels = np.array(beats["family"]), np.array(beats["label"])
    assert set(families[labels == "N"]) == {0}
    assert set(families[labels == "V"]) == {1}
    times_only = afcore.Recording("r", FS, "given", 60, beat_times_s=np.array(beats["time_s"]))
    assert afcore.analyze(times_only).to_dict(beats=True)["beats"]["family"] is None


def wide_beats(times_s, spike):
    """A lead with a smooth, wide QRS at each time, and a spike of that height before it."""
    since_s = np.arange(round((times_s[-1] + 1) * 500))[:, None] / 500 - times_s
    values = np.exp(-((since_s / 0.04) ** 2)) + spike * (np.abs(since_s + 0.08) < 0.001)
    return Signal.from_array(noisy(values.sum(axis=1) * 5), 500)


def labels_of(ventricular, families, rr_s=0.8, p_wave=0.0, spike=0.0):
    """The labels of beats to which the network gave these probabilities of being ventricular."""
    times_s, chances = (
        rr_s * np.arange(1, len(families) + 1),
        np.zeros((len(families), len(Chance))),
    )
    chances[:, Chance.VENTRICULAR], chances[:, Chance.NORMAL] = (
        ventricular,
        1 - np.array(ventricular),
    )
    chances[:, Chance.P_WAVE] = p_wave
    reading = Reading(times_s, chances, None, Quality({}))
    return "".join(label_beats(reading, np.array(families), [wide_beats(times_s[:20], spike)])[0])


def test_a_doubtful_beat_follows_its_family():
    ventricular = [0.01, 0.99] * 8 + [0.6, 0.4]
    assert labels_of(ventricular, [0, 1] * 9) == "NV" * 9


@pytest.mark.parametrize(
    ("count", "options", "label"),
    [
        (20, {}, "V"),  # an idioventricular rhythm
        (20, {"p_wave": 0.95}, "N"),  # a bundle-branch block
        (400, {}, "N"),  # no idioventricular rhythm lasts so long
        (400, {"rr_s": 0.4}, "V"),  # but VT can
        (20, {"spike": 0.5}, "P"),
    ],
)
def test_a_wide_family_that_carries_the_rhythm_is_no_ectopy(count, options, label):
    assert labels_of([0.9] * count, [0] * count, **options) == label * count


def test_a_narrow_r_wave_is_no_pacing_spike():
    signal = Signal.from_array(ecg(), FS)
    assert pacing.spike_share([signal], analysed(ecg()).beat_times_s) == 0


def test_a_paced_beat_is_q_in_the_result_and_paced_on_the_page():
    analysis = made_up(30, origins=np.array(list("NPP" * 10)))
    assert "".join(analysis.beat_labels) == "NQQ" * 10
    assert "".join(analysis.shown_labels) == "NPP" * 10
    assert (kinds(analysis), analysis.status) == (["paced"], "notable")
    assert "(67% of beats)" in analysis.headline[1]
    rejected = Review("", (Edit("reject", 1.5, 29.65, kind="paced"),)).apply(analysis)
    assert (kinds(rejected), "".join(rejected.shown_labels)) == ([], "NQQ" * 10)


def test_block_is_notable_and_is_not_looked_for_in_af():
    blocked = np.where(np.arange(60) < 20, 0.95, 0.0)
    (finding,) = made_up(60, block_probability=blocked).findings
    assert (finding.kind, finding.level, finding.start_s) == ("block", "notable", 0.5)
    assert finding.end_s == pytest.approx(19.5, abs=0.2)
    assert kinds(made_up(60, af=[0, 60], block_probability=blocked)) == []


@pytest.mark.parametrize(("probability", "text"), [(0.95, "VT"), (0.6, "Possible VT")])
def test_a_run_is_only_possible_when_its_labels_are_in_doubt(probability, text):
    beats = {"origins": np.array(list("N" * 56 + "VVVN")), "beats_s": np.arange(0.25, 30, 0.5)}
    analysis = made_up(30, origin_probability=np.full(60, probability), **beats)
    assert [f.text for f in analysis.findings if f.kind == "ventricular_run"] == [text]


def test_a_wide_qrs_and_a_few_early_beats_are_minor():
    origins = np.array(list("N" * 27 + "SNV"))
    analysis = made_up(30, origins=origins, wide_probability=np.full(30, 0.95))
    assert (kinds(analysis), analysis.status) == (["wide_qrs", "early_beats"], "clear")
    assert "1 PVC and 1 PAC" in analysis.minor
    assert kinds(replace(analysis, wide_probability=np.full(30, 0.2))) == ["early_beats"]


@pytest.mark.parametrize(
    ("bpm", "duration_s", "found"),
    [(48, 30, ["slow"]), (52, 30, []), (98, 30, []), (104, 30, ["fast"]), (104, 600, [])],
)
def test_a_resting_strip_outside_50_to_100_bpm_has_a_minor_finding(bpm, duration_s, found):
    analysis = made_up(duration_s, beats_s=np.arange(0.3, duration_s, 60 / bpm))
    assert (kinds(analysis), analysis.status) == (found, "clear")


def test_families_keep_their_beats_through_edits():
    model = made_up(30, families=np.arange(30))
    edits = (Edit("remove_beats", 1, 3), Edit("add_beat", 10, 10))
    reviewed = Review("", edits).apply(model)
    assert reviewed.families.tolist() == [0, *range(3, 10), 0, *range(10, 30)]
