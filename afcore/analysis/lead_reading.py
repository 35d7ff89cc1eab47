"""What one lead shows, and how a second lead fills in where the first is unreadable or in doubt."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Mask, Spans
from afcore.base.numerics import expit, logit
from afcore.detectors import Detector, rhythm_unet
from afcore.ecg.beat_labels import RHYTHMS, Chance
from afcore.ecg.detection.beats import Beats, Progress, find_beats
from afcore.ecg.detection.intervals import between
from afcore.ecg.leads import MOST_READ
from afcore.ecg.morphology.families import SHAPE_REGION
from afcore.ecg.readability.quality import PAUSE_S, VT_INTERVAL_S, Cause, Quality
from afcore.recording import Signal

DOUBT = (0.15, 0.9)  # a probability of AF between these gets a second opinion
OTHER_DOUBT = 0.3  # and so does one of flutter or block over this
CONTEXT_S = 15.0  # of the second lead, on each side of a stretch
SHORTEST_S = 1.0
STRIP_S = 60.0
SAME_BEAT_S = 0.2
# Beats that speak against VT: their longest interval, their mean probability of being normal,
# and their number beside that of the waves in the other lead.
MARCHING_S, ORDINARY, FEWER = 2.0, 0.7, 0.8


@dataclass(frozen=True, eq=False)
class Reading:
    """One row a beat. `chances` has the columns of Chance; `shapes` needs a waveform."""

    times_s: Floats
    chances: Floats
    shapes: Floats | None
    quality: Quality

    @property
    def readable(self) -> Mask:
        return ~arrays.contains(self.quality.unreadable, self.times_s)


@dataclass(frozen=True)
class LeadUse:
    """Another lead stood in (`why` is "unreadable") or gave a second opinion ("doubt")."""

    start_s: float
    end_s: float
    channel: str
    why: str


def judge_beats(method: Detector, beats: Beats, quality: Quality, signal: Signal | None) -> Reading:
    """Run `rhythm-unet`, and any other detector in its place for the AF mask."""
    chances: Floats = np.zeros((len(beats), len(Chance)))
    chances[:, Chance.NO_BEAT] = 1
    if len(beats) >= 3:
        chances = rhythm_unet.chances(beats)
        if method is not rhythm_unet:
            chances[:, Chance.AF], chances[:, Chance.FLUTTER] = method.predict(beats, signal), 0
    shapes = None if beats.windows is None else beats.windows[:, SHAPE_REGION]
    return Reading(beats.times_s, chances, shapes, quality)


def read_lead(
    method: Detector, signal: Signal, finder: str, progress: Progress | None = None
) -> Reading:
    """Find one lead's beats, and judge them."""
    return judge_beats(method, *find_beats(signal, finder, progress), signal)


def _read_stretches(method: Detector, signal: Signal, finder: str, wanted: Spans) -> Reading:
    """Read only around `wanted`. The pieces are joined, so that many cost no more than one."""
    spans = arrays.merge(wanted + [-CONTEXT_S, CONTEXT_S], gap=CONTEXT_S)
    samples = np.round(spans * signal.fs).astype(int).clip(0, signal.length)
    excerpt, firsts = signal.excerpt(samples, gap=round(signal.fs))
    reading, starts_s = read_lead(method, excerpt, finder), firsts / signal.fs
    shifts_s = samples[:, 0] / signal.fs - starts_s

    def restored(times_s: Floats, by_s: Floats) -> Floats:
        return times_s + shifts_s[np.searchsorted(starts_s, by_s, side="right") - 1]

    clear = arrays.subtract(arrays.as_spans([0, excerpt.duration_s]), reading.quality.unreadable)
    clear = restored(clear, clear.mean(axis=1, keepdims=True))
    unread = arrays.subtract(arrays.as_spans([0, signal.duration_s]), arrays.merge(clear))
    times_s = restored(reading.times_s, reading.times_s)
    return replace(reading, times_s=times_s, quality=Quality({Cause.MISSING: unread}))


def _spliced(first: Reading, second: Reading, spans: Spans) -> Reading:
    """`first`, with the beats of `second` within `spans`."""
    own = ~arrays.contains(spans, first.times_s)
    added = arrays.contains(arrays.merge(spans + [-0.1, 0.1]), second.times_s)
    if own.any():
        near_s = first.times_s[own][arrays.nearest(first.times_s[own], second.times_s)]
        added &= np.abs(near_s - second.times_s) > SAME_BEAT_S
    order = np.argsort(np.r_[first.times_s[own], second.times_s[added]])
    times_s, chances, shapes = (
        np.concatenate([getattr(first, name)[own], getattr(second, name)[added]])[order]
        for name in ("times_s", "chances", "shapes")
    )
    return Reading(times_s, chances, shapes, first.quality.without(spans))


def _averaged(first: Reading, second: Reading, spans: Spans, weight: int) -> Reading:
    """`first`, which stands for `weight` leads, with the mean of all logits within `spans`."""
    near = arrays.nearest(second.times_s, first.times_s)
    same_beat = np.abs(second.times_s[near] - first.times_s) < SAME_BEAT_S
    rows, chances = arrays.contains(spans, first.times_s), first.chances.copy()
    both = np.clip([chances[rows], second.chances[near[rows]]], 1e-4, 1 - 1e-4)
    mean = expit(np.average(logit(both), axis=0, weights=[weight, 1]))
    # The rhythm holds for the beats around too; all else, only for the very same beat.
    chances[rows & same_beat], chances[rows, RHYTHMS] = mean[same_beat[rows]], mean[:, RHYTHMS]
    return replace(first, chances=chances)


def _doubts(reading: Reading, duration_s: float) -> Spans:
    """Where a second opinion is wanted. Flutter and blocked P waves show in some leads only."""
    if duration_s <= STRIP_S:
        return arrays.subtract(arrays.as_spans([0, duration_s]), reading.quality.unreadable)
    af, flutter, block = reading.chances[:, RHYTHMS].T
    unsure = ((af > DOUBT[0]) & (af < DOUBT[1])) | (np.maximum(flutter, block) > OTHER_DOUBT)
    unsure_s = reading.times_s[reading.readable & unsure]
    return arrays.merge(unsure_s[:, None] + [-1, 1], gap=5).clip(0, duration_s)


def _alarms(reading: Reading) -> Spans:
    """Where a lead shows fibrillation, or a fast run of ventricular beats."""
    is_fast = np.diff(reading.times_s, prepend=-np.inf) < VT_INTERVAL_S
    rows = arrays.runs(reading.readable & is_fast & (reading.chances[:, Chance.VENTRICULAR] > 0.5))
    rows = rows[arrays.lengths(rows) >= 2]
    runs = reading.times_s[rows - [1, 1]] + [-SAME_BEAT_S, SAME_BEAT_S]
    return arrays.merge(np.vstack([runs, reading.quality.spans_of(Cause.UNCLASSIFIED)]))


def _refutes(second: Reading, first: Reading, alarm: Floats) -> bool:
    """Whether ordinary beats march through an alarm in a clean lead, and are not the same ones."""
    own, others = (slice(*np.searchsorted(r.times_s, alarm)) for r in (second, first))
    beats_s = second.times_s[own]
    if not len(beats_s) or arrays.coverage(second.quality.unreadable, alarm[None])[0] > 0:
        return False
    marches = np.diff(np.r_[alarm[0], beats_s, alarm[1]]).max() < MARCHING_S
    are_ordinary = second.chances[own, Chance.NORMAL].mean() > ORDINARY
    has_no_beats = not first.readable[others].any()
    are_fewer = len(beats_s) < FEWER * len(first.times_s[others])
    return bool(marches and are_ordinary and (has_no_beats or are_fewer))


def _with_lead(
    first: Reading, method: Detector, signal: Signal, finder: str, weight: int
) -> tuple[Reading, tuple[LeadUse, ...]]:
    """A second lead costs as much as the first, so it is read only where it can help."""
    silences = between(first.times_s)
    silences = silences[arrays.lengths(silences) >= PAUSE_S] + [0.3, -0.3]
    vf = first.quality.by_cause.get(Cause.UNCLASSIFIED, silences[:0])
    poor = arrays.subtract(first.quality.unreadable, vf)
    poor = poor[arrays.lengths(poor) >= SHORTEST_S]
    doubts, alarms = _doubts(first, signal.duration_s), _alarms(first)
    wanted = arrays.subtract(
        arrays.merge(np.vstack([poor, silences, doubts, alarms])), signal.gaps / signal.fs
    )
    wanted = wanted[wanted[:, 0] < signal.duration_s - SHORTEST_S]
    if (
        len(wanted) == 0
        or len((second := _read_stretches(method, signal, finder, wanted)).times_s) < 3
    ):
        return first, ()
    # A pause stands unless the other lead shows beats in it.
    seen = arrays.lengths(np.searchsorted(second.times_s[second.readable], silences)) > 0
    refuted = alarms[np.array([_refutes(second, first, alarm) for alarm in alarms], bool)]
    taken = arrays.merge(np.vstack([poor, refuted, arrays.subtract(silences[seen], vf)]))
    taken, doubts = (arrays.subtract(s, second.quality.unreadable) for s in (taken, doubts))
    taken, doubts = taken[arrays.lengths(taken) >= SHORTEST_S], arrays.subtract(doubts, taken)
    uses = [
        LeadUse(start, end, signal.name, why)
        for why, spans in (("unreadable", taken), ("doubt", doubts))
        for start, end in spans.round(3).tolist()
    ]
    joined = _spliced(_averaged(first, second, doubts, weight), second, taken)
    return joined, tuple(uses)


def _fills_a_gap(reading: Reading, signal: Signal) -> bool:
    """Whether a lead has samples where the leads that were read so far have none."""
    spans = arrays.subtract(reading.quality.spans_of(Cause.MISSING), signal.gaps / signal.fs)
    middles = (spans[arrays.lengths(spans) >= PAUSE_S].mean(axis=1) * signal.fs).astype(int)
    return any(np.isfinite(signal.read(at, at + 1)).any() for at in middles.tolist())


def with_other_leads(
    reading: Reading, method: Detector, others: Sequence[Signal], finder: str
) -> tuple[Reading, tuple[LeadUse, ...]]:
    """Ask a second lead; and a few more in a strip, where it is cheap, or to fill a gap."""
    uses: tuple[LeadUse, ...] = ()
    for weight, signal in enumerate(others, 1):
        is_cheap = signal.duration_s <= STRIP_S and weight < MOST_READ
        if weight == 1 or is_cheap or _fills_a_gap(reading, signal):
            reading, more = _with_lead(reading, method, signal, finder, weight)
            uses += more
    return reading, tuple(sorted(uses, key=lambda use: use.start_s))
