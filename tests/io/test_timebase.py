import numpy as np
import pytest

import afcore
from afcore.base.wording import time_text
from afcore.ecg.leads import suggest_rates
from afcore.recording import Signal
from tests.support import counts, ecg, read_upload, samples_of

VALUES = counts(seconds=60)
TRUE_S = np.arange(len(VALUES)) / 250


def stamped(stamps, header="", values=VALUES, fs=None):
    text = header + "\n".join(
        f"{stamp},{value}" for stamp, value in zip(stamps, values, strict=True)
    )
    return read_upload({"file": text.encode()}, "file", fs)


def clock(times_s, start_s=43_200, digits=3):
    times_s = (times_s + start_s) % 86_400
    return [
        f"{int(t // 3600):02}:{int(t // 60 % 60):02}:{int(t % 60):02}"
        + f".{int(t % 1 * 1000):03}" * bool(digits)
        for t in times_s
    ]


def arrivals(times_s, batch_s=0.05):
    return np.maximum.accumulate(
        np.ceil(times_s / batch_s) * batch_s
        + np.random.default_rng(0).exponential(0.004, len(times_s))
    )


def assert_unbroken(recording, fs=250):
    assert recording.fs == pytest.approx(fs, rel=0.003)
    assert samples_of(recording).tolist() == VALUES.tolist()


@pytest.mark.parametrize("batch_s", [0.004, 0.016, 0.25, 1.0])
def test_arrival_stamps_are_fitted_not_followed(batch_s):
    assert_unbroken(stamped(clock(arrivals(TRUE_S, batch_s))))


def test_whole_seconds_at_an_odd_rate_across_midnight():
    assert_unbroken(stamped(clock(TRUE_S * 250 / 191.7, 86_380.6, digits=0)), 191.7)


def test_a_stall_that_is_made_up_for_is_no_gap():
    assert_unbroken(
        stamped(clock(arrivals(np.where((TRUE_S > 20) & (TRUE_S < 21.5), 21.5, TRUE_S))))
    )


@pytest.mark.parametrize(
    ("header", "step", "period"),
    [("micros,v\n", 4000, 2**32), ("ms,v\n", 4, 2**16), ("", 4000, 2**32)],
)
def test_counter_wrap(header, step, period):
    assert_unbroken(
        stamped((period - 5000 * step + np.arange(len(VALUES)) * step) % period, header)
    )


def test_torn_stamps_make_no_gap():
    stamps = 100_000 + 4 * np.arange(len(VALUES))
    stamps[[0, 700, 9000]] = [0, 28, 136_000_136_004]
    assert_unbroken(stamped(stamps, "ms,v\n"))


def test_buffered_burst_does_not_raise_the_rate():
    recording = stamped(clock(arrivals(np.maximum(TRUE_S, 6 + TRUE_S / 100))))
    assert recording.fs == pytest.approx(250, rel=0.003)
    assert np.isfinite(samples_of(recording)).sum() == len(VALUES)


@pytest.mark.parametrize(
    "form",
    [
        lambda t: np.round(1000 * t).astype(int),
        lambda t: clock(arrivals(t)),
        lambda t: clock(t, digits=0),
    ],
)
def test_no_interval_spans_a_gap(form):
    recording = stamped(form(TRUE_S + 7 * (TRUE_S >= 30)))
    analysis = afcore.analyze(recording)
    assert recording.fs == pytest.approx(250, rel=0.003)
    assert analysis.quality.unreadable.tolist() == [pytest.approx([30, 37], abs=0.3)]
    assert np.nanmax(analysis.rr_s) < 1.1
    assert analysis.verdict == "no_af"


def test_gap_that_holds_midnight():
    recording = stamped(clock(TRUE_S + 600 * (TRUE_S >= 30), 86_000))
    assert recording.duration_s == pytest.approx(660, abs=0.1)


def test_reboot_is_a_gap_with_a_warning():
    recording = stamped(np.r_[9000 + 4 * np.arange(7000), 4 * np.arange(8000)], "millis,v\n")
    assert recording.fs == pytest.approx(250)
    assert np.isnan(samples_of(recording)[7000:7100]).all()
    assert "restarted" in recording.warnings[0]


def test_dropped_lines_do_not_shorten_time():
    kept = np.random.default_rng(0).random(len(VALUES)) > 0.03
    recording = stamped(4 * np.flatnonzero(kept), "ms,v\n", VALUES[kept])
    assert (recording.fs, recording.duration_s) == pytest.approx((250, 60), rel=0.002)


def test_a_long_gap_costs_nothing():
    recording = stamped(np.round(TRUE_S + 20 * 86_400 * (TRUE_S >= 30), 3), "time (s),v\n")
    assert time_text(recording.duration_s) == "480h01m00s"
    assert afcore.analyze(recording).readable_s == pytest.approx(60, abs=2)
    assert (
        recording.signal.read(recording.signal.length - 5, recording.signal.length).tolist()
        == VALUES[-5:].tolist()
    )


def test_time_column_beats_the_header_and_the_user_beats_both():
    by_column = stamped(TRUE_S, "# Sample rate: 500 Hz\n")
    assert (by_column.fs, by_column.fs_source) == (250, "time column")
    assert "500 Hz" in by_column.warnings[0]
    by_user = stamped(TRUE_S, "# Sample rate: 500 Hz\n", fs=300)
    assert (by_user.fs, by_user.fs_source) == (300, "given")


def test_mains_hum_suggests_the_rate():
    values = ecg(fs=430) + 0.1 * np.sin(2 * np.pi * 50 * np.arange(40 * 430) / 430)
    rate, evidence = suggest_rates(Signal.from_array(values, 1))[0]
    assert rate == pytest.approx(430, rel=0.01)
    assert "50 Hz" in evidence
