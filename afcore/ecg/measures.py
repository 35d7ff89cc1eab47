"""Measurements that help a reader see why a stretch was or was not called AF."""

import warnings

import numpy as np
from scipy.signal import welch

from afcore.base.arrays import Floats
from afcore.ecg.morphology.features import cut_windows
from afcore.ecg.trace import Trace

# NeuroKit2's name for each figure, and its unit.
HRV_FIGURES = {"MeanNN": "ms", "SDNN": "ms", "RMSSD": "ms", "pNN50": "%", "CVNN": "", "MadNN": "ms"}


def hrv_figures(rr_s: Floats, times_s: Floats) -> dict[str, float]:
    """Time-domain heart rate variability; `times_s` is when each interval ends."""
    import neurokit2

    known = np.isfinite(rr_s)
    with warnings.catch_warnings(action="ignore"):
        table = neurokit2.hrv_time({"RRI": 1000 * rr_s[known], "RRI_Time": times_s[known]})
    return {name: float(table[f"HRV_{name}"].iloc[0]) for name in HRV_FIGURES}


def aligned_beats(trace: Trace, beats_s: Floats) -> tuple[Floats, Floats]:
    """Offsets in s from -0.4 to 0.45, and one row of samples for each beat that is whole.

    The T wave of the beat before is NaN: at a fast rate it would pass for a P wave.
    """
    step_s = trace.times_s[1] - trace.times_s[0]
    before, after = round(0.4 / step_s), round(0.45 / step_s)
    offsets_s, rr_s = np.arange(-before, after) * step_s, np.diff(beats_s, prepend=-np.inf)
    inside = (beats_s > trace.times_s[0] + 0.4) & (beats_s < trace.times_s[-1] - 0.45)
    rows = cut_windows(trace.values, (beats_s[inside] - trace.times_s[0]) / step_s, before, after)
    t_end_s = 0.42 * np.sqrt(np.median(rr_s).clip(max=1.5)) - rr_s[inside]  # Bazett's usual QT
    clear = np.where(offsets_s < t_end_s.clip(max=-0.06)[:, None], np.nan, rows)
    return offsets_s, clear[np.isfinite(rows).all(axis=1)]


def spectrum_db(trace: Trace, top_hz: float = 70) -> tuple[Floats, Floats]:
    fs = 1 / (trace.times_s[1] - trace.times_s[0])
    hertz, power = welch(
        np.nan_to_num(trace.values), fs, nperseg=min(len(trace.values), round(4 * fs))
    )
    return hertz[hertz <= top_hz], 10 * np.log10(power[hertz <= top_hz] + 1e-12)
