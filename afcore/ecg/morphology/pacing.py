"""Look for a pacemaker's spikes in the raw signal, before any filter has smoothed them away."""

from collections.abc import Sequence

import numpy as np

from afcore.base.arrays import Floats
from afcore.ecg.morphology import beat_shapes
from afcore.recording import Signal

SLOWEST_FS = 200.0  # below it, a spike is no sharper than an R wave
BEFORE_S, AFTER_S, LATEST_S = 0.16, 0.14, 0.005  # around the middle of a QRS
HALF_WIDTH_S, RINGING_S = 0.004, 0.02  # of a spike, and of the recorder's answer to it
STANDS_OUT = 3.0  # times the sharpest turn elsewhere in the beat
NARROW = (
    0.6  # of its turn over three times the width; the sharp R of a bundle-branch block has less
)
EXAMPLES = 15
# A tape smears a spike into an edge, with which a very wide QRS then begins.
EDGE_WITHIN_S, SHORTEST_PACED_S = 0.021, 0.16
BEGINS, GOES_ON = 0.25, 0.12  # of the steepest slope
LONGEST_UPSTROKE_S = 0.1


def _has_spike(signal: Signal, beat_s: float) -> bool:
    first = round((beat_s - BEFORE_S) * signal.fs)
    size, lag = round((BEFORE_S + AFTER_S) * signal.fs), max(1, round(HALF_WIDTH_S * signal.fs))
    raw = signal.read(first, first + size).astype(float)
    if len(raw) < size or not np.isfinite(raw).all():
        return False
    turns = np.abs(2 * raw[lag:-lag] - raw[: -2 * lag] - raw[2 * lag :])
    times_s = (lag + np.arange(len(turns))) / signal.fs - BEFORE_S
    spike = turns[times_s <= LATEST_S].argmax()
    elsewhere = np.abs(times_s - times_s[spike]) > RINGING_S
    before, at, after = raw.take(lag + spike + 3 * lag * np.arange(-1, 2), mode="clip")
    is_narrow = turns[spike] > NARROW * abs(2 * at - before - after)
    return bool(is_narrow and turns[spike] > STANDS_OUT * turns[elsewhere].max())


def spike_share(leads: Sequence[Signal], beats_s: Floats) -> float:
    """The share of some of these wide beats that begin with a spike, in the lead with most."""
    examples_s = beats_s[:: 1 + len(beats_s) // EXAMPLES].tolist()
    shares = [
        float(np.mean([_has_spike(lead, beat_s) for beat_s in examples_s]))
        for lead in leads
        if lead.fs >= SLOWEST_FS
    ]
    return max(shares, default=0.0)


def _upstroke_and_width_s(speed: Floats) -> tuple[float, float]:
    """From a beat's start to its steepest slope, and to its end."""
    steepest = int(speed.argmax())
    earliest = max(0, steepest - round(LONGEST_UPSTROKE_S / beat_shapes.STEP_S))
    start = earliest + np.argmax(speed[earliest:] >= BEGINS * speed[steepest])
    end = np.flatnonzero(speed >= GOES_ON * speed[steepest])[-1]
    return beat_shapes.STEP_S * (steepest - start), beat_shapes.STEP_S * (end - start)


def begin_with_an_edge(leads: Sequence[Signal], beats_s: Floats) -> bool:
    """Whether very wide beats are steepest at their start, as no conducted or ectopic beat is."""
    offsets_s, measured = beat_shapes.grid_s(BEFORE_S, 0.2), []
    for beat_s in beats_s[:: 1 + len(beats_s) // EXAMPLES]:
        rows = np.vstack([beat_shapes.read_shapes(s, beat_s[None], offsets_s) for s in leads])
        if len(rows):
            slopes = np.gradient(beat_shapes.smoothed(rows, beat_shapes.STEP_S), axis=1)
            measured.append(_upstroke_and_width_s(np.sqrt(np.sum(slopes**2, axis=0))))
    upstroke_s, width_s = np.median(measured or [(0, 0)], axis=0)
    return bool(upstroke_s <= EDGE_WITHIN_S and width_s >= SHORTEST_PACED_S)
