"""Tell a pause of the heart from a stretch in which the signal could not have shown a beat."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.base.numerics import running_median
from afcore.ecg import filtering
from afcore.ecg.detection.intervals import between
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.morphology.features import cut_windows
from afcore.ecg.readability.quality import LONGEST_PAUSE_S, PAUSE_S, is_hum
from afcore.recording import Signal

LONGEST_S = 60.0
CONTEXT_S = 12.0
RAILED_S = 1.5  # how soon before a silence the amplifier may have been overloaded
T_WAVE_S, P_WAVE_S = 0.55, 0.25  # the beats at its ends reach this far into a silence
# Each is a share of the usual QRS.
SHRUNK, SWING, RAIL, QUIET = 0.35, 1.5, 1.0, 0.3
ALIKE = 0.9  # correlation of slopes, which no P wave reaches with a QRS
FAR_FROM_BEATS_S = 4.0  # further than this from a QRS, a quiet line sets its own rails
FEWEST_BEATS = 4  # before a silence that lasts to the end, to show what a beat looks like
# From beat times alone: the intervals around a long one, which may speak for a pause.
INTERVALS_BEFORE, INTERVALS_AFTER = 30, 5
SLOW_RR_S, SLOWING = 1.0, 1.25  # an interval after it, and as a multiple of the usual one before
UNEVEN = 0.12  # the usual change from one interval to the next, as a share of an interval
SHORTEST_RR_S = 0.45  # after a pause, a shorter interval is a false beat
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
    # Its step onto a rail passes for a beat, so the search begins before the silence does.
    levels = running_median(wave[max(0, int(places(np.array(start_s - RAILED_S)))) : high], 41)
    rails = np.abs(levels - np.median(shapes[:, 0])).max() > RAIL * np.median(size)
    hides = _holds_small_beats(np.diff(inside), np.diff(np.median(shapes, axis=0)))
    quiet = np.abs(np.diff(inside)).max() < QUIET * np.median(slopes) * WORK_FS / rate
    # The filter leaves a loose electrode's hum as quiet as a pause.
    own = raw[int((start_s + T_WAVE_S) * signal.fs) - first : int(end_s * signal.fs) - first]
    hums = is_hum(own, signal.fs) and not is_hum(raw, signal.fs)
    return not (shrunk or swings or rails or hides or hums), bool(quiet)


def true_clipping(clipped: Spans, beats_s: Floats) -> Spans:
    """The clipped stretches (s), without those that lie deep inside a pause.

    A quiet line of a few converter counts is often at its own extremes, and so passes for clipped.
    """
    clipped = arrays.merge(clipped)
    if not len(beats_s):
        return clipped
    before, after = np.searchsorted(beats_s, clipped + [-FAR_FROM_BEATS_S, FAR_FROM_BEATS_S]).T
    since_beat_s = clipped[:, 1] - beats_s[np.maximum(before - 1, 0)]
    in_a_pause = (before == after) & (before > 0) & (since_beat_s <= LONGEST_S)
    return clipped[~in_a_pause]


def sort_silences(signal: Signal, beats_s: Floats, lost: Spans) -> tuple[Spans, Spans]:
    """The long intervals (s) that are surely pauses, and those that could hide beats.

    Others are left to the noise rating. One that touches `lost` signal is neither.
    """
    spans = between(beats_s)
    spans = spans[(arrays.lengths(spans) >= PAUSE_S) & (arrays.lengths(spans) <= LONGEST_S)]
    spans = spans[arrays.coverage(lost, spans) < 1e-6]
    shows, quiet = np.array([_look(signal, beats_s, *s) for s in spans], bool).reshape(-1, 2).T
    return spans[shows & quiet], spans[~shows] + [0.3, -0.3]


def final_silence(signal: Signal, beats_s: Floats, lost: Spans) -> Spans:
    """The time (s) from the last beat to the end, if the heart has stopped by all that shows.

    A live view cannot wait for the beat that would close the pause.
    """
    none = arrays.as_spans([])
    if len(beats_s) < FEWEST_BEATS:
        return none
    span = arrays.as_spans([beats_s[-1], signal.duration_s])
    is_long = PAUSE_S <= arrays.lengths(span)[0] <= LONGEST_S
    follows_beats = beats_s[-1] - beats_s[-FEWEST_BEATS] < CONTEXT_S
    if not is_long or not follows_beats or arrays.coverage(lost, span)[0] > 0:
        return none
    return span if all(_look(signal, beats_s, *span[0])) else none


def _speak_for_a_pause(before_s: Floats, after_s: Floats) -> Mask:
    """Which long intervals are likely pauses, from a row of the intervals on each side.

    After a dropout the rhythm goes on as it was. A heart that stops comes back more slowly, as
    when AF ends, or was slow and uneven all along, as in slow AF and a sick sinus node.
    """
    usual_s = np.median(before_s, axis=1)
    uneven = np.median(np.abs(np.diff(before_s)), axis=1) >= UNEVEN * usual_s
    # Missed beats make some intervals longer, but not all: so the shortest one counts.
    shortest_s = after_s.min(axis=1)
    slowed = (shortest_s >= SLOWING * usual_s) & (uneven | (shortest_s >= SLOW_RR_S))
    slow_and_uneven = uneven & (usual_s >= SLOW_RR_S)
    sound = (shortest_s >= SHORTEST_RR_S) & (after_s.max(axis=1) <= LONGEST_PAUSE_S)
    return sound & (slowed | slow_and_uneven)


def lost_intervals(beats_s: Floats, marked: Spans) -> Spans:
    """The long intervals (s) of a record without a waveform that are lost signal, not pauses.

    One that touches `marked` noise always is.
    """
    spans = between(beats_s)[1:]
    rr_s = arrays.lengths(spans)
    rows = np.flatnonzero(rr_s >= PAUSE_S - 1e-9)
    if not len(rows):
        return spans[rows]
    # Past the end the intervals are zero, which speaks against a pause.
    padded_s = np.r_[np.full(INTERVALS_BEFORE, np.median(rr_s)), rr_s, np.zeros(INTERVALS_AFTER)]
    around_s = sliding_window_view(padded_s, INTERVALS_BEFORE + 1 + INTERVALS_AFTER)[rows]
    likely = _speak_for_a_pause(around_s[:, :INTERVALS_BEFORE], around_s[:, -INTERVALS_AFTER:])
    likely &= arrays.coverage(marked, spans[rows]) == 0
    return spans[rows[~likely]]
