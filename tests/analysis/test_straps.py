"""Intervals from a chest strap, which goes on reporting when it is loose."""

import numpy as np
import pytest

import afcore
from tests.support import kinds, read_upload


def analysed_intervals(*parts):
    lines = ["RR", *(f"{1000 * rr_s:.0f}" for rr_s in np.concatenate(parts))]
    return afcore.analyze(read_upload({"rr.txt": "\n".join(lines).encode()}, "rr.txt"))


SINUS = 0.9 + 0.03 * np.sin(np.arange(3000))
HASTY = 0.25 + np.random.default_rng(0).gamma(1.5, 0.07, 1500)


def test_a_loose_strap_is_unreadable_and_no_af():
    analysis = analysed_intervals(SINUS, np.insert(HASTY, [100, 500, 900, 1300], 5.0), SINUS)
    (stretch,) = analysis.to_dict()["unreadable"]
    assert (analysis.verdict, stretch["cause"]) == ("no_af", "false_beats")
    assert HASTY.sum() < stretch["end_s"] - stretch["start_s"] < HASTY.sum() + 150
    assert any("loose strap" in warning for warning in analysis.warnings)


def test_af_that_is_as_fast_and_ends_in_a_pause_is_still_af():
    analysis = analysed_intervals(SINUS, HASTY, [4.0], SINUS)
    assert (analysis.verdict, analysis.to_dict()["unreadable"]) == ("af", [])
    assert ("Unconfirmed conversion pause", "notable") in [
        (finding.text, finding.level) for finding in analysis.findings
    ]


@pytest.mark.parametrize("after", [SINUS[:5], [1.8, 0.9, 2.7, 1.8, 1.8], [0.3, 1.4, 1.4, 1.4, 1.4]])
def test_a_long_interval_in_a_steady_rhythm_is_lost_signal_and_is_told_once(after):
    analysis = analysed_intervals(SINUS[:600], [5.0], after, SINUS[:600], [8.0], SINUS[:600])
    assert (analysis.status, kinds(analysis)) == ("clear", [])
    (note,) = (warning for warning in analysis.warnings if "lost" in warning)
    assert note.startswith("12 s of signal was lost, in 2 gaps")


def test_a_long_interval_is_a_minor_pause_when_the_heart_comes_back_slowly():
    analysis = analysed_intervals(SINUS[:600], [7.0], [1.6, 1.5, 1.4, 1.3, 1.3], SINUS[:600])
    assert (analysis.status, analysis.minor) == ("clear", "Minor: unconfirmed pause of 7 s.")
