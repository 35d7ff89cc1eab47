"""Tell a pause of the heart from a stretch in which the signal could not have shown a beat."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.ecg import filtering
from afcore.ecg.features import cut_windows
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.intervals import between
from afcore.ecg.quality import PAUSE_S, is_hum
from afcore.recording import Signal

LONGEST_S = 60.0
CONTEXT_S = 12.0
T_WAVE_S, P_WAVE_S = 0.55, 0.25  # the beats at its ends reach this far into a silence
# Each is a share of the usual QRS.
SHRUNK, SWING, QUIET = 0.35, 1.5, 0.3
ALIKE = 0.9  # correlation of slopes, which no P wave reaches with a QRS
_REACH = 10  # samples on each side of a QRS


def _holds_small_beats(slopes: Floats, usual: Floats) -> bool:
    windows = sliding_window_view(slopes, len(usual))
    alike = windows @ usual / (np.linalg.norm(windows, axis=1) * np.linalg.norm(usual) + 1e-20)
    return len(arrays.runs(alike > ALIKE)) >= 2


def _look(signal: Signal, beats_s: Floats, start_s: float, end_s: float) -> tuple[bool, bool]:
    """Whether a beat would have shown in the silence, and whether the signal there is quiet."""
    first = max(0, int((start_s - CONTEXT_S) * signal.fs))
    raw = signal.read(first, int((end_s + CONTEXT_S) * signal.fs)).astype(float)
    raw = filtering.fill_missing(np.where(np.isfinite(raw), raw, np.nan))
    raw = raw - np.median(raw)
    wave = filtering.to_work_rate(raw / (np.abs(raw).max() or 1), signal.fs)
    rate = signal.fs * float(filtering.work_ratio(signal.fs))

    def places(times_s: Floats) -> Floats:
        return (times_s - first / signal.fs) * rate

    near = beats_s[slice(*np.searchsorted(beats_s, [start_s - CONTEXT_S, end_s + CONTEXT_S]))]
    shapes = cut_windows(wave, places(near), _REACH, _REACH + 1)
    slopes = np.abs(np.diff(shapes)).max(axis=1)
    low, high = places(np.array([start_s + T_WAVE_S, end_s - P_WAVE_S])).astype(int)
    inside = wave[low:high]
    # An overloaded amplifier swings wide, then recovers with beats that grow back slowly.
    size = np.ptp(shapes, axis=1)
    shrunk = size[(near == start_s) | (near == end_s)].min() < SHRUNK * np.median(size)
    swings = np.ptp(inside) > SWING * np.median(size)
    hides = _holds_small_beats(np.diff(inside), np.diff(np.median(shapes, axis=0)))
    quiet = np.abs(np.diff(inside)).max() < QUIET * np.median(slopes) * WORK_FS / rate
    # The filter leaves a loose electrode's hum as quiet as a pause.
    own = raw[int((start_s + T_WAVE_S) * signal.fs) - first : int(end_s * signal.fs) - first]
    hums = is_hum(own, signal.fs) and not is_hum(raw, signal.fs)
    return not (shrunk or swings or hides), bool(quiet) and not hums


def sort_silences(signal: Signal, beats_s: Floats, lost: Spans) -> tuple[Spans, Spans]:
    """The long intervals (s) that are surely pauses, and those that could hide beats.

    Others are left to the noise rating. One that touches `lost` signal is neither.
    """
    spans = between(beats_s)
    spans = spans[(arrays.lengths(spans) >= PAUSE_S) & (arrays.lengths(spans) <= LONGEST_S)]
    spans = spans[arrays.coverage(lost, spans) < 1e-6]
    shows, quiet = np.array([_look(signal, beats_s, *s) for s in spans], bool).reshape(-1, 2).T
    return spans[shows & quiet], spans[~shows] + [0.3, -0.3]
