"""Our NumPy stand-ins give what SciPy gives."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, signal

from afcore.base import numerics
from afcore.ecg import filtering
from tests.support import ecg


@given(st.integers(40, 40_000), st.sampled_from([3, 9, 31]))
def test_running_statistics_and_peaks(count, size):
    values = np.random.default_rng(count).random(count)
    assert np.allclose(
        numerics.running_median(values, size), ndimage.median_filter(values, size, mode="mirror")
    )
    assert np.allclose(numerics.running_mean(values, size), ndimage.uniform_filter1d(values, size))
    assert np.allclose(numerics.running_max(values, size), ndimage.maximum_filter1d(values, size))
    assert np.allclose(numerics.arcsinh(wide := 99 * (values - 0.5)), np.arcsinh(wide))
    theirs = signal.find_peaks(np.pad(values, 1), height=0.6, distance=size)[0] - 1
    assert numerics.find_peaks(values, 0.6, size).tolist() == theirs.tolist()


@pytest.mark.parametrize("fs", [51, 128, 250, 360, 976.6, 8000])
def test_resampling_and_high_pass(fs):
    values, (up, down) = (
        ecg(seconds=20 if fs > 128 else 200, fs=fs),
        filtering.work_ratio(fs).as_integer_ratio(),
    )
    taps = filtering._low_pass_taps(fs, up) / up
    theirs = signal.resample_poly(values - values.mean(), up, down, window=taps, padtype="reflect")
    assert filtering.to_work_rate(values, fs) == pytest.approx(theirs, abs=1e-5)
    sections = signal.butter(2, filtering.HIGH_PASS_HZ, "highpass", fs=100, output="sos")
    flat = signal.sosfiltfilt(sections, theirs, padtype="even", padlen=400)
    assert filtering.remove_baseline(theirs) == pytest.approx(flat, abs=1e-3)
