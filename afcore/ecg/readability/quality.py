"""Which stretches of a signal cannot be judged, and why."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans
from afcore.base.numerics import running_max, running_mean, running_median
from afcore.recording import Signal

BRIDGED_GAP_S = 0.045  # shorter than a QRS, so no beat can hide in it
FLAT_BLOCKS = 6
CLIPPED_SHARE = 0.35
OVERDRIVEN_SHARE = 0.5
NOISE_THRESHOLD = 0.35
RACING_EDGE, RACING_PEAK, RACING_CELLS = -1.0, 1.0, 4  # two logits, and the shortest stretch
RACING_GAP_S = 2.0
SHARP_SHARE, PULSE_RR_S = 0.05, 0.4  # the share of beats with a QRS that proves an ECG
# VT has beats to count when such intervals fill this share of it, and so little is VF.
VT_INTERVAL_S, COUNTED_SHARE, VF_SHARE = 0.7, 0.8, 0.25
SHORTEST_READABLE_S = 2.0
SHORTEST_LULL_S = 8.0  # between two bursts of noise; a shorter one cannot show the rhythm
PAUSE_S = 3.0
LONGEST_PAUSE_S = 10.0  # beyond it, a loose electrode is as likely
ASYSTOLE_S = 6.0  # without a beat for this long, a pause is urgent
SHORT_HOLE_S = 0.15  # may cut a QRS, but cannot hide it together with its T wave
FEWEST_KNOWN, KNOWN_AMONG = 0.6, 15  # the rhythm shows only where this share of intervals is known
HASTY_S, HASTY_SHARE, HASTY_AMONG = 0.29, 0.15, 61  # intervals that few hearts keep up
TROUBLE_GAP_S, FEWEST_SILENCES, LEAST_HASTY = 120.0, 3, 0.2  # of one stretch of false beats
# The slopes of even a wide QRS turn at over 8 Hz; those of pressure and pulse waves at under 6.
SLOWEST_QRS_HZ = 6.6
# A signal shows no heartbeat when less than this much of it, or this share, is readable.
HEARTBEAT_S, HEARTBEAT_SHARE = 4.0, 0.01
SPECTRUM_S, MOST_SPECTRA = 4.0, 60
DRIFT_HZ, FIBRILLATION_HZ = 0.95, (2.2, 10.0)
# The share of the power that lies in FIBRILLATION_HZ: with drift counted, and without.
LEAST_OF_ALL, LEAST_ABOVE_DRIFT = 0.005, 0.2
PULSE_HZ, PULSE_OVERTONES = 1.9, 0.4  # a pulse wave peaks below the one, and has under the other
SHARP_HZ, LEAST_SHARP = 10.0, 0.002  # an ECG has at least this share of its power above that


class Cause(StrEnum):
    """In order of precedence, where several apply."""

    MISSING = "missing or a lead is off"
    FLAT = "flat"
    CLIPPED = "clipped"
    HUM = "buried in mains hum"
    UNCLASSIFIED = "made of large, fast waves without normal beats"
    SILENT = "clean, but without a heartbeat"
    NOISE = "noisy"
    SMOOTH = "too slow or too smooth for an ECG, like breathing or a pulse wave"
    FAINT = "too faint or unsteady to show a beat"
    NO_BEATS = "without beats"
    FALSE_BEATS = "a mix of silences and beats too close together for a heart"
    FRAGMENTED = "broken by too many gaps"
    MARKED = "marked as unreadable"


REMEDIES = {
    Cause.MISSING: "check that every electrode sticks and that the connection holds",
    Cause.FLAT: "check the electrodes, the sensor's power and the input pin",
    Cause.UNCLASSIFIED: "this can be a dangerous rhythm, so check on the person at once",
    Cause.SILENT: "check on the person at once, and then the electrodes",
    Cause.CLIPPED: "check the electrode contact, keep still and lower the gain",
    Cause.HUM: "run on battery, move away from mains cables and check the reference electrode",
    Cause.NOISE: "keep still, use fresh electrodes, and check the column and the sampling rate",
    Cause.SMOOTH: "use an ECG sensor, and check the column and the sampling rate",
    Cause.FAINT: "check the electrode contact",
    Cause.FALSE_BEATS: "wet and tighten the strap, or record a waveform",
    Cause.FRAGMENTED: "check the cable or the radio link, since samples are being lost",
    Cause.NO_BEATS: "check that this is an ECG and that the sampling rate is right",
    Cause.MARKED: "undo the mark, or record again",
}


@dataclass(frozen=True, eq=False)
class Quality:
    """Unreadable stretches in seconds; no two overlap."""

    by_cause: dict[Cause, Spans]

    @classmethod
    def from_faults(cls, faults: dict[Cause, Spans], duration_s: float) -> "Quality":
        whole = arrays.as_spans([0, duration_s])
        taken, by_cause = arrays.as_spans([]), {}
        for cause in Cause:
            gap_s = SHORTEST_LULL_S if cause == Cause.NOISE else SHORTEST_READABLE_S
            spans = arrays.merge(faults.get(cause, taken[:0]), gap=gap_s)
            spans = arrays.subtract(arrays.intersect(spans, whole), taken)
            if len(spans):
                by_cause[cause] = spans
                taken = arrays.merge(np.vstack([taken, spans]))
        return cls(by_cause)

    @cached_property
    def unreadable(self) -> Spans:
        return arrays.merge(np.vstack([arrays.as_spans([]), *self.by_cause.values()]), gap=1e-9)

    def spans_of(self, cause: Cause) -> Spans:
        """The stretches with one cause; none is an empty array."""
        return self.by_cause.get(cause, arrays.as_spans([]))

    def with_fault(self, cause: Cause, spans: Spans) -> "Quality":
        """Also unreadable in `spans`; time that already has a cause keeps it."""
        added = arrays.subtract(arrays.merge(spans), self.unreadable)
        joined = arrays.merge(np.vstack([self.by_cause.get(cause, added[:0]), added]))
        return Quality(self.by_cause | {cause: joined}) if len(added) else self

    def without(self, spans: Spans) -> "Quality":
        """Readable in `spans`."""
        left = {cause: arrays.subtract(own, spans) for cause, own in self.by_cause.items()}
        return Quality({cause: own for cause, own in left.items() if len(own)})

    def stretches(self) -> list[tuple[float, float, Cause]]:
        rows = self.by_cause.items()
        return sorted((start, end, cause) for cause, spans in rows for start, end in spans.tolist())

    def main_cause(self) -> Cause:
        return max(self.by_cause, key=lambda cause: arrays.lengths(self.by_cause[cause]).sum())


def missing_samples(values: Floats, fs: float) -> Spans:
    """Sample spans of the gaps that are too long to bridge."""
    gaps = arrays.runs(np.isnan(values))
    return gaps[arrays.lengths(gaps) > max(1, BRIDGED_GAP_S * fs)]


def stuck_blocks(values: Floats, starts: Ints) -> tuple[Mask, Mask]:
    """Which blocks (of about 0.3 s, beginning at `starts`) are flat, and which are clipped."""
    high, low = np.fmax.reduceat(values, starts), np.fmin.reduceat(values, starts)
    flat = np.zeros(len(starts), dtype=bool)
    for first, stop in arrays.runs(high == low):
        flat[first:stop] = stop - first >= min(FLAT_BLOCKS, len(starts))
    sizes = np.diff(starts, append=len(values))
    ceiling = running_max(np.nan_to_num(high, nan=-np.inf), 31)
    floor = -running_max(np.nan_to_num(-low, nan=-np.inf), 31)
    touching = np.flatnonzero(((high == ceiling) | (low == floor)) & ~flat)[:, None]
    offsets, share = np.arange(sizes.max()), np.zeros(len(starts))
    own = values.take(starts[touching] + offsets, mode="clip")
    at_rail = ((own == ceiling[touching]) | (own == floor[touching])) & (offsets < sizes[touching])
    share[touching] = at_rail.sum(axis=1, keepdims=True) / sizes[touching]
    return flat, (running_mean(share, 5) > CLIPPED_SHARE) & ~flat


def noisy_cells(noise: Floats) -> Mask:
    """Which cells of 0.64 s are too noisy, by `signal-unet`'s rating."""
    return running_mean(noise, 3) > NOISE_THRESHOLD


def lasting_cells(logits: Floats) -> Spans:
    """The cell spans in which `signal-unet`'s logits for a ventricular rhythm stay high."""
    spans = arrays.runs(running_mean(logits, 3) > RACING_EDGE)
    peaks = np.array([logits[start:stop].max() for start, stop in spans])
    return spans[(arrays.lengths(spans) >= RACING_CELLS) & (peaks > RACING_PEAK)]


def is_like_a_pulse(beats_s: Floats, faults: dict[Cause, Spans], racing: Spans) -> bool:
    """Whether what passes for VT is a pulse wave: smooth, under 150 bpm, and with no QRS near."""
    smooth, noisy, in_vt = (
        arrays.contains(arrays.merge(spans), beats_s)
        for spans in (faults[Cause.SMOOTH], faults[Cause.NOISE], racing)
    )
    if in_vt.sum() < 3 or np.mean(~smooth & ~noisy & ~in_vt) > SHARP_SHARE:
        return False
    return bool(smooth[in_vt].mean() > 0.5 and np.median(np.diff(beats_s)) > PULSE_RR_S)


def sort_racing(racing: Spans, vf: Spans, beats_s: Floats) -> tuple[Spans, Spans]:
    """Fast ventricular rhythms (s) as VT whose beats can be counted, and as unclassified waves."""
    spans, vf = arrays.merge(np.vstack([racing, vf]), RACING_GAP_S), arrays.merge(vf)
    between = np.column_stack([beats_s[:-1], beats_s[1:]])
    counted = arrays.merge(between[arrays.lengths(between) < VT_INTERVAL_S])
    has_beats = arrays.coverage(counted, spans) >= COUNTED_SHARE * arrays.lengths(spans) - 1.5
    is_vt = has_beats & (arrays.coverage(vf, spans) < VF_SHARE * arrays.lengths(spans))
    return spans[is_vt], spans[~is_vt]


def aliased(frequency_hz: float, fs: float) -> float:
    """The frequency in Hz at which another appears, when sampled at `fs` Hz."""
    return abs(frequency_hz - fs * round(frequency_hz / fs))


def is_hum(values: Floats, fs: float) -> bool:
    """Whether 50 or 60 Hz, or its alias, carries most of the power in the first seconds."""
    values = values[: round(4 * fs)]
    power = np.abs(np.fft.rfft(values - values.mean())) ** 2
    frequencies = np.fft.rfftfreq(len(values), 1 / fs)
    # A slow logger folds the mains down among the heart's own waves, which must not count.
    lines_hz = (aliased(mains, fs) for mains in (50, 60))
    hum = [power[np.abs(frequencies - hz) < min(2, hz / 8)].sum() for hz in lines_hz]
    return bool(max(hum) > 0.5 * power[frequencies > 1].sum() > 0)


def humming(values: Floats, fs: float, spans: Spans) -> Spans:
    """Those of some sample spans whose middle is mains hum."""
    firsts = np.maximum(spans[:, 0], spans.mean(axis=1) - 2 * fs).clip(max=len(values) - 1)
    rows = np.column_stack([firsts, spans[:, 1]]).astype(int)
    return spans[np.array([is_hum(values[first:stop], fs) for first, stop in rows], bool)]


def overdriven(spans: Spans, clipped: Spans) -> Spans:
    """Those spans that are mostly clipped. True fibrillation may touch a rail, but leaves it."""
    return spans[arrays.coverage(clipped, spans) >= OVERDRIVEN_SHARE * arrays.lengths(spans)]


def too_smooth(times_s: Floats, windows: Floats, work_fs: float, group: int = 15) -> Spans:
    """Stretches whose beats lack the sharp turns of a QRS."""
    if len(times_s) < 5:
        return arrays.as_spans([])
    starts = np.arange(0, max(1, len(times_s) - group // 2), group)
    members = np.minimum(
        starts[:, None] + np.arange(0, group, 3) * min(1, len(times_s) / group), len(times_s) - 1
    )
    slopes = np.diff(np.median(windows[members.astype(int), 25:].astype(np.float32), axis=1))
    hertz = np.diff(slopes).std(axis=1) / (slopes.std(axis=1) + 1e-9) * work_fs / (2 * np.pi)
    edges_s = np.r_[times_s[starts] - 0.3, times_s[-1] + 2]
    return edges_s[arrays.runs(running_median(hertz, 3) < SLOWEST_QRS_HZ)]


def _spectra(signal: Signal, spans: Spans) -> tuple[Floats, Floats]:
    """The frequencies (Hz), and a row of power for each of some windows spread over `spans`."""
    size = round(SPECTRUM_S * signal.fs)
    starts_s = np.concatenate([np.arange(start, end, SPECTRUM_S) for start, end in spans])
    firsts = (starts_s[:: len(starts_s) // MOST_SPECTRA + 1] * signal.fs).astype(int)
    firsts = firsts.clip(0, signal.length - size).tolist()
    windows = np.array([signal.read(first, first + size) for first in firsts], float)
    windows = np.ma.masked_invalid(windows)
    centred = (windows - windows.mean(axis=1, keepdims=True)).filled(0)
    centred /= np.abs(centred).max() or 1
    power = np.abs(np.fft.rfft(centred * np.hanning(size))) ** 2
    return np.fft.rfftfreq(size, 1 / signal.fs), power + 1e-30


def _fast_share(hertz: Floats, power: Floats, from_hz: float) -> float:
    """The usual share that FIBRILLATION_HZ has of the power from `from_hz` up to its own top."""
    low_hz, high_hz = FIBRILLATION_HZ
    fast = power[:, (hertz >= low_hz) & (hertz < high_hz)].sum(axis=1)
    return float(np.median(fast / power[:, (hertz >= from_hz) & (hertz < high_hz)].sum(axis=1)))


def _is_drift(signal: Signal, spans: Spans) -> bool:
    """Whether `spans` (s) hold next to nothing but slow waves, such as those of breathing."""
    return _fast_share(*_spectra(signal, spans), from_hz=0) < LEAST_OF_ALL


def _are_slow_waves(signal: Signal, spans: Spans) -> bool:
    """Whether the waves in `spans` (s) are slower than ventricular flutter or fibrillation."""
    hertz, power = _spectra(signal, spans)
    share = _fast_share(hertz, power, DRIFT_HZ)
    above_drift = hertz >= DRIFT_HZ
    peak_hz = np.median(hertz[above_drift][power[:, above_drift].argmax(axis=1)])
    like_a_pulse = peak_hz < PULSE_HZ and share < PULSE_OVERTONES
    return bool(share < LEAST_ABOVE_DRIFT or like_a_pulse)


def _is_smooth(signal: Signal, spans: Spans) -> bool:
    """Whether `spans` (s) lack the fast part that a QRS has even under large artefact."""
    hertz, power = _spectra(signal, spans)
    fast, whole = (power[:, hertz >= low_hz].sum(axis=1) for low_hz in (SHARP_HZ, DRIFT_HZ))
    return bool(np.median(fast / whole) < LEAST_SHARP)


def is_other_signal(signal: Signal, quality: Quality) -> bool:
    """Whether a signal is no ECG at all: it shows no heartbeat anywhere, and is slow or smooth."""
    seconds = {cause: arrays.lengths(quality.spans_of(cause)).sum() for cause in Cause}
    readable_s = signal.duration_s - sum(seconds.values())
    has_heartbeat = readable_s >= max(HEARTBEAT_S, HEARTBEAT_SHARE * signal.duration_s)
    if has_heartbeat or signal.duration_s < 2 * SPECTRUM_S:
        return False
    waves = quality.spans_of(Cause.UNCLASSIFIED)
    if not len(waves):
        if seconds[Cause.NOISE] <= signal.duration_s / 2:
            return False
        noise = quality.spans_of(Cause.NOISE)
        return _is_drift(signal, noise) or (
            _are_slow_waves(signal, noise) and _is_smooth(signal, noise)
        )
    mostly_smooth = seconds[Cause.SMOOTH] > 2 * seconds[Cause.UNCLASSIFIED]
    return bool(mostly_smooth) or _is_drift(signal, waves) or _are_slow_waves(signal, waves)


def fragmented(times_s: Floats, rr_s: Floats) -> Spans:
    """Stretches in which too few intervals are known; `rr_s` is NaN where one is not."""
    if len(times_s) < 3:
        return arrays.as_spans([])
    known = running_mean(np.isfinite(rr_s[1:]).astype(float), KNOWN_AMONG)
    return times_s[arrays.runs(known < FEWEST_KNOWN - 1e-6)] + [-0.3, 0.3]


def false_beats(times_s: Floats) -> Spans:
    """Where a loose strap or detector fires on noise, which would pass for fast AF.

    Real AF can be as fast, but does not also keep falling silent.
    """
    rr_s = np.diff(times_s)
    if len(rr_s) < HASTY_AMONG:
        return arrays.as_spans([])
    share = running_mean((rr_s < HASTY_S).astype(float), HASTY_AMONG)
    hasty = times_s[arrays.runs(running_max(share, HASTY_AMONG) > HASTY_SHARE)]
    silences = np.column_stack([times_s[:-1], times_s[1:]])[rr_s > PAUSE_S]
    spans = arrays.merge(np.vstack([hasty, silences]), gap=TROUBLE_GAP_S)
    silent = arrays.lengths(np.searchsorted(silences[:, 0], spans)) >= FEWEST_SILENCES
    return spans[silent & (arrays.coverage(hasty, spans) > LEAST_HASTY * arrays.lengths(spans))]


def beatless(times_s: Floats, duration_s: float) -> Spans:
    """Stretches too long to be a pause of the heart."""
    edges = np.r_[0, times_s, duration_s]
    spans = np.column_stack([np.r_[0, times_s + 0.3], np.r_[times_s - 0.3, duration_s]])
    limit = np.full(len(spans), LONGEST_PAUSE_S)
    limit[[0, -1]] = PAUSE_S if len(times_s) else 0.0
    return spans[np.diff(edges) > limit]
