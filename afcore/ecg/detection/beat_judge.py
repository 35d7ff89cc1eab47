"""A second look at doubtful beats, beside this person's own clear beats and rhythm.

The beat finder sees a few seconds and knows only the artefacts that it was trained on.
"""

from collections.abc import Iterator

import numpy as np

from afcore.base.arrays import Floats, Ints, Mask
from afcore.base.numerics import expit, logit, running_median
from afcore.ecg.detection.beat_finder import REFRACTORY, THRESHOLD
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.morphology.features import QRS_REGION, WINDOW, WINDOW_BEFORE
from afcore.ecg.networks import run_network

NAME = "beat-judge"
MEASURES = 33
PICTURES = 3  # the candidate, the mean clear beat, and the mean of those most like it
FEATURES = MEASURES + PICTURES * WINDOW
CERTAIN, CLEAR, LIKELY = 0.95, 0.85, 0.6  # the beat finder's confidence
FAINTEST = 0.08
QUIET = 0.3  # and its noise rating
EXAMPLES = 16  # clear beats that each doubtful one is compared with
FEWEST_CLEAR = 6
BLOCK, MARGIN = 4096, 16  # doubtful candidates; the margin exceeds what the network sees


def is_doubtful(confidence: Floats, noise: Floats) -> Mask:
    return (confidence < CERTAIN) | (noise > QUIET)


def clear_beats(confidence: Floats, noise: Floats) -> Ints:
    quiet = np.flatnonzero((confidence > CLEAR) & (noise < QUIET))
    return quiet if len(quiet) >= FEWEST_CLEAR else np.flatnonzero(confidence > CLEAR)


def _correlations(own: Floats, examples: Floats, others: Mask) -> tuple[Floats, Floats]:
    """How (beats, samples) resemble their (beats, EXAMPLES, samples), and their log size ratio."""
    own, examples = (rows - rows.mean(axis=-1, keepdims=True) for rows in (own, examples))
    size, sizes = (np.linalg.norm(rows, axis=-1) + 1e-6 for rows in (own, examples))
    alike = np.einsum("bs,bes->be", own, examples) / (size[:, None] * sizes)
    return np.where(others, alike, -1), np.log(size / np.median(sizes, axis=1))


def _pictures(own: Floats, examples: Floats, alike: Floats) -> Floats:
    """(beats, PICTURES * WINDOW), the same for an inverted or a larger signal."""
    weights = np.stack(
        [alike > -1, np.exp(12 * (alike - alike.max(axis=1, keepdims=True)))], axis=1
    ).astype(np.float32)
    means = weights / (weights.sum(axis=2, keepdims=True) + 1e-6) @ examples
    qrs = means[:, 0, QRS_REGION]
    gain = np.where((qrs * np.abs(qrs)).sum(axis=1) < 0, -1, 1) / (np.ptp(qrs, axis=1) + 0.02)
    return (np.column_stack([own, *means.swapaxes(0, 1)]) * 2 * gain[:, None]).clip(-12, 12)


def _shape_features(windows: Floats, rows: Ints, clear: Ints) -> tuple[Floats, Floats]:
    """Measures of likeness to the nearest clear beats, and pictures for the network to compare."""
    first = (np.searchsorted(clear, rows) - EXAMPLES // 2).clip(0, max(0, len(clear) - EXAMPLES))
    chosen = clear.take(first[:, None] + np.arange(EXAMPLES), mode="wrap")
    own, examples = (windows[at].astype(np.float32) for at in (rows, chosen))
    ends = [shapes[..., WINDOW_BEFORE - 12 :] for shapes in (own, examples)]
    columns = []
    for pair in (ends, [np.diff(shapes[..., :26]) for shapes in ends]):
        alike, size = _correlations(pair[0], pair[1], chosen != rows[:, None])
        # The best matches speak for a second shape, such as a ventricular beat's.
        columns += [np.sort(alike, axis=1)[:, [-1, -3, EXAMPLES // 2]], size]
    return np.column_stack(columns), _pictures(own, examples, alike)


def _rhythm_features(at_s: Floats, likely_s: Floats) -> list[Floats]:
    """The distance to two likely beats on each side, against the usual interval there."""
    rr_s = np.diff(likely_s).clip(0.15, 3)
    place = np.searchsorted(likely_s, at_s).clip(1, len(rr_s)) - 1
    usual_s = running_median(rr_s, 25)[place]
    unrest = running_median(np.abs(np.diff(np.log(rr_s), prepend=0)), 25)[place]
    padded = np.r_[-np.inf, -np.inf, likely_s, np.inf, np.inf]
    before, after = np.searchsorted(padded, at_s) - 1, np.searchsorted(padded, at_s, "right")
    gaps_s = [np.abs(padded[at] - at_s) for at in (before, after, before - 1, after + 1)]
    gaps = [np.log((gap / usual_s).clip(0.1, 4)) for gap in (*gaps_s, gaps_s[0] + gaps_s[1])]
    return [*gaps, np.log(usual_s), np.log(unrest + 0.01) / 2 + 1]


def _context(times_s: Floats, confidence: Floats, rows: Ints) -> Floats:
    """How each of `rows` lies among the likely beats, the candidates and the other rows."""
    columns = _rhythm_features(times_s[rows], times_s[confidence > LIKELY])
    columns += _rhythm_features(times_s[rows], times_s[confidence > CLEAR])[:6]
    for step in (-2, -1, 1, 2):
        near = (rows + step).clip(0, len(times_s) - 1)
        apart_s = np.abs(times_s[near] - times_s[rows])
        columns += [np.log(apart_s.clip(0.05, 3)), _odds(confidence[near])]
    since_s = np.diff(times_s[rows], prepend=-np.inf)
    usual_s, adjacent = np.exp(columns[5]), np.diff(rows, prepend=-2) == 1
    return np.column_stack([*columns, (since_s / usual_s).clip(0, 3), adjacent])


def _odds(confidence: Floats) -> Floats:
    return logit(confidence.clip(0.01, 0.99)) / 3


def feature_blocks(
    times_s: Floats, confidence: Floats, noise: Floats, windows: Floats
) -> Iterator[tuple[Floats, slice]]:
    """Overlapping (doubtful candidates, FEATURES) tables, each with the rows that are its own.

    Needs FEWEST_CLEAR clear beats.
    """
    rows, clear = np.flatnonzero(is_doubtful(confidence, noise)), clear_beats(confidence, noise)
    context = _context(times_s, confidence, rows)
    for start in range(0, len(rows), BLOCK):
        first = max(0, start - MARGIN)
        block = slice(first, start + BLOCK + MARGIN)
        likeness, pictures = _shape_features(windows, rows[block], clear)
        own = _odds(confidence[rows[block]]), noise[rows[block]]
        table = np.column_stack([*own, likeness, context[block], pictures]).astype(np.float32)
        yield table, slice(start - first, start - first + BLOCK)


def likeliest(times_s: Floats, probability: Floats) -> Mask:
    """Beats over the threshold; of two within the refractory time, the likelier."""
    kept = probability > THRESHOLD
    while True:
        rows = np.flatnonzero(kept)
        close = np.flatnonzero(np.diff(times_s[rows]) < REFRACTORY / WORK_FS)
        if len(close) == 0:
            return kept
        first, second = rows[close], rows[close + 1]
        kept[np.where(probability[first] < probability[second], first, second)] = False


def true_beats(times_s: Floats, confidence: Floats, noise: Floats, windows: Floats) -> Mask:
    """Which of the beat finder's candidates are beats."""
    probability, doubtful = confidence.astype(float), is_doubtful(confidence, noise)
    if doubtful.any() and len(clear_beats(confidence, noise)) >= FEWEST_CLEAR:
        logits = [
            run_network(NAME, table)[0][own, 0]
            for table, own in feature_blocks(times_s, confidence, noise, windows)
        ]
        probability[doubtful] = expit(np.concatenate(logits))
    # In pure noise, the rhythm alone would make a beat of any ripple.
    return likeliest(times_s, probability * (confidence > FAINTEST))
