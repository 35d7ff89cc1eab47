"""Heart rate variability, by the definitions of the Task Force of 1996.

NeuroKit2 takes two seconds to load, and closes up the gaps that artefacts leave. So these few
sums are our own, and the tests hold them to its results.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afcore.analysis.evidence import Evidence
from afcore.analysis.measurements.measurement import Measurement, Values, listed
from afcore.analysis.measurements.normal_intervals import NormalIntervals, normal_intervals
from afcore.base.arrays import Floats, optional
from afcore.base.numerics import cubic_spline

FEWEST_STEPS, SHORTEST_S = 15, 20.0  # differences between successive NN intervals; and their time
ENOUGH_S, MOST_OF_IT = 120.0, 0.5  # less sinus rhythm than this must be most of the recording
MOST_ODD = 0.35  # where more of the intervals are plainly wrong, the rest cannot be trusted
TOO_LITTLE = "No heart rate variability: there is too little clean sinus rhythm."
STRIP_FORMS = {"sdnn_ms": "SDNN {:.0f} ms", "rmssd_ms": "RMSSD {:.0f} ms"}
FORMS = STRIP_FORMS | {
    "pnn50_percent": "pNN50 {:.1f}%",
    "lf_ms2": "LF {:,.0f} ms²",
    "hf_ms2": "HF {:,.0f} ms²",
    "lf_hf": "LF/HF {:.2f}",
}
LF_HZ, HF_HZ = (0.04, 0.15), (0.15, 0.4)
SERIES_HZ, SEGMENT_S = 4, 120  # two minutes are the least that shows LF
WHOLE_SHARE = 0.9  # of a segment's time must be NN intervals
NN50_MS = 50.001  # a difference of exactly 50 ms must not count for a rounding error


@dataclass(frozen=True)
class Variability:
    """`used_share` is that of all intervals, from 0 to 1. The powers need two clean minutes."""

    sdnn_ms: float
    rmssd_ms: float
    pnn50_percent: float
    mean_nn_ms: float
    lf_ms2: float | None
    hf_ms2: float | None
    lf_hf: float | None
    used_share: float
    corrected_beats: int


def _segments_ms(series: NormalIntervals) -> Floats:
    """The NN intervals, evenly sampled, in half-overlapping segments that are nearly whole."""
    known, size = np.isfinite(series.nn_s), SERIES_HZ * SEGMENT_S
    known_s, nn_s = series.times_s[known], series.nn_s[known]
    grid_s = np.arange(known_s[0], known_s[-1], 1 / SERIES_HZ)
    if len(grid_s) < size:
        return np.empty((0, size))
    # Straight lines bridge what is left out, since a spline would swing across a wide gap.
    beats_s = np.unique(series.times_s)
    even_ms = 1000 * cubic_spline(beats_s, np.interp(beats_s, known_s, nn_s), grid_s)
    starts_s = grid_s[: len(grid_s) - size + 1 : size // 2]
    before_s, after_s = (np.interp(starts_s + s, known_s, np.cumsum(nn_s)) for s in (0, SEGMENT_S))
    is_whole = after_s - before_s >= WHOLE_SHARE * SEGMENT_S
    return sliding_window_view(even_ms, size)[:: size // 2][is_whole]


def _band_powers_ms2(series: NormalIntervals) -> tuple[float, float]:
    """LF and HF by Welch's method; NaN without a whole segment."""
    segments = _segments_ms(series)
    if not len(segments):
        return np.nan, np.nan
    size = segments.shape[1]
    window, hertz = np.hanning(size + 1)[:-1], np.arange(size // 2 + 1) / SEGMENT_S
    spectra = np.fft.rfft((segments - segments.mean(axis=1, keepdims=True)) * window)
    power = 2 * np.mean(np.abs(spectra) ** 2, axis=0) / (size * np.sum(window**2))
    lf, hf = (power[(hertz >= low) & (hertz < high)].sum() for low, high in (LF_HZ, HF_HZ))
    return float(lf), float(hf)


def variability(evidence: Evidence) -> Variability | None:
    """Over the NN intervals outside AF and flutter; None where too few are clean."""
    series = normal_intervals(evidence)
    nn_ms, steps_ms = (v[np.isfinite(v)] for v in (1000 * series.nn_s, 1000 * np.diff(series.nn_s)))
    needed_s = np.clip(MOST_OF_IT * evidence.readable_s, SHORTEST_S, ENOUGH_S)
    if len(steps_ms) < FEWEST_STEPS or nn_ms.sum() / 1000 < needed_s or series.odd_share > MOST_ODD:
        return None
    lf, hf = _band_powers_ms2(series)
    return Variability(
        sdnn_ms=round(float(nn_ms.std(ddof=1)), 2),
        rmssd_ms=round(float(np.sqrt(np.mean(steps_ms**2))), 2),
        pnn50_percent=round(100 * float(np.mean(np.abs(steps_ms) > NN50_MS)), 2),
        mean_nn_ms=round(float(nn_ms.mean()), 2),
        lf_ms2=optional(lf, 1),
        hf_ms2=optional(hf, 1),
        lf_hf=round(lf / hf, 3) if hf > 0.01 else None,
        used_share=round(len(nn_ms) / (len(series.nn_s) - 1), 4),
        corrected_beats=series.corrected,
    )


def _sentence(values: Values, is_strip: bool) -> str:
    figures = listed(values, STRIP_FORMS if is_strip else FORMS)
    words = f"{figures}, from {values['used_share']:.0%} of the intervals"
    corrected = values["corrected_beats"]
    return f"{words}, after {corrected:,} were corrected" if corrected else words


HRV = Measurement(
    "hrv",
    variability,
    {key: key for key in FORMS} | {"used_share": "hrv_used_share"},
    _sentence,
    lambda evidence, result: [] if result else [TOO_LITTLE],
)
