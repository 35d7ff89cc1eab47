"""Look for a pacemaker's spikes in the raw signal, before any filter has smoothed them away."""

from collections.abc import Sequence

import numpy as np

from afcore.base.arrays import Floats
from afcore.recording import Signal

SLOWEST_FS = 200.0  # below it, a spike is no sharper than an R wave
BEFORE_S, AFTER_S, LATEST_S = 0.16, 0.14, 0.005  # around the middle of a QRS
HALF_WIDTH_S, RINGING_S = 0.004, 0.02  # of a spike, and of the recorder's answer to it
STANDS_OUT = 3.0  # times the sharpest turn elsewhere in the beat
NARROW = 0.6  # of its turn over three times the width; a bundle-branch block's sharp R has less
EXAMPLES = 15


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
