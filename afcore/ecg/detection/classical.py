"""Well-known R-peak detectors from other libraries, imported only when chosen."""

from collections.abc import Callable

import numpy as np

from afcore.base.arrays import Floats, Ints
from afcore.ecg.filtering import band_pass


def _neurokit(values: Floats, fs: float) -> Ints:
    import neurokit2

    return neurokit2.ecg_findpeaks(values, sampling_rate=fs)["ECG_R_Peaks"]


def _xqrs(values: Floats, fs: float) -> Ints:
    from wfdb.processing import xqrs_detect

    return xqrs_detect(values, fs, verbose=False)


def _pan_tompkins(values: Floats, fs: float) -> Ints:
    import sleepecg

    return sleepecg.detect_heartbeats(values, fs)


CLASSICAL_FINDERS: dict[str, Callable[[Floats, float], Ints]] = {
    "neurokit": _neurokit,
    "xqrs": _xqrs,
    "pan-tompkins": _pan_tompkins,
}


def classical_peaks(values: Floats, fs: float, method: str) -> Floats:
    """Sample positions of R-peaks. These detectors expect upright QRS complexes of about 1 mV."""
    clean = band_pass(values.astype(float), fs, 0.7, 35, order=4)
    size = np.percentile(np.abs(clean), 99.5)
    if len(values) < 3 * fs or size == 0:
        return np.empty(0)
    clean *= np.copysign(1 / size, np.sum(band_pass(clean, fs, 5, 35) ** 3))
    try:
        return np.asarray(CLASSICAL_FINDERS[method](clean, fs), dtype=float)
    except (ValueError, IndexError):  # how they report a signal without beats
        return np.empty(0)
