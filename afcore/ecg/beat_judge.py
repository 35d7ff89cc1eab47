"""A second look at doubtful beats, beside this person's own clear beats and rhythm.

The beat finder sees a few seconds and knows only the artefacts that it was trained on.
"""

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import expit, logit

from afcore.arrays import Floats, Ints, Mask
from afcore.ecg.beat_finder import REFRACTORY, THRESHOLD
from afcore.ecg.features import WINDOW_BEFORE
from afcore.ecg.filtering import WORK_FS
from afcore.networks import run_batches

NAME = "beat-judge"
FEATURES = 31
CERTAIN, CLEAR, LIKELY = 0.95, 0.85, 0.6  # the beat finder's confidence
FAINTEST = 0.15
QUIET = 0.3  # and its noise rating
EXAMPLES = 16  # clear beats that each doubtful one is compared with
FEWEST_CLEAR = 6
BLOCK = 4096


def is_doubtful(confidence: Floats, noise: Floats) -> Mask:
    return (confidence < CERTAIN) | (noise > QUIET)


def clear_beats(confidence: Floats, noise: Floats) -> Ints:
    quiet = np.flatnonzero((confidence > CLEAR) & (noise < QUIET))
    return quiet if len(quiet) >= FEWEST_CLEAR else np.flatnonzero(confidence > CLEAR)


def _likeness(own: Floats, examples: Floats, others: Mask) -> list[Floats]:
    """How (beats, samples) resemble their (beats, EXAMPLES, samples), where `others` holds."""
    own, examples = (rows - rows.mean(axis=-1, keepdims=True) for rows in (own, examples))
    size, sizes = (np.linalg.norm(rows, axis=-1) + 1e-6 for rows in (own, examples))
    alike = np.einsum("bs,bes->be", own, examples) / (size[:, None] * sizes)
    ranked = np.sort(np.where(others, alike, -1), axis=1)
    # The best matches speak for a second shape, such as a ventricular beat's.
    return [*ranked[:, [-1, -3, EXAMPLES // 2]].T, np.log(size / np.median(sizes, axis=1))]


def _shape_features(windows: Floats, rows: Ints, clear: Ints) -> list[Floats]:
    first = (np.searchsorted(clear, rows) - EXAMPLES // 2).clip(0, max(0, len(clear) - EXAMPLES))
    chosen = clear.take(first[:, None] + np.arange(EXAMPLES), mode="wrap")
    own, examples = (windows[at, WINDOW_BEFORE - 12 :].astype(np.float32) for at in (rows, chosen))
    others, slopes = chosen != rows[:, None], (np.diff(own[:, :26]), np.diff(examples[..., :26]))
    return [*_likeness(own, examples, others), *_likeness(*slopes, others)]


def _rhythm_features(at_s: Floats, likely_s: Floats) -> list[Floats]:
    """The distance to two likely beats on each side, against the usual interval there."""
    rr_s = np.diff(likely_s).clip(0.15, 3)
    place = np.searchsorted(likely_s, at_s).clip(1, len(rr_s)) - 1
    usual_s = median_filter(rr_s, 25, mode="mirror")[place]
    unrest = median_filter(np.abs(np.diff(np.log(rr_s), prepend=0)), 25, mode="mirror")[place]
    padded = np.r_[-np.inf, -np.inf, likely_s, np.inf, np.inf]
    before, after = np.searchsorted(padded, at_s) - 1, np.searchsorted(padded, at_s, "right")
    gaps_s = [np.abs(padded[at] - at_s) for at in (before, after, before - 1, after + 1)]
    gaps = [np.log((gap / usual_s).clip(0.1, 4)) for gap in (*gaps_s, gaps_s[0] + gaps_s[1])]
    return [*gaps, np.log(usual_s), np.log(unrest + 0.01) / 2 + 1]


def features(times_s: Floats, confidence: Floats, noise: Floats, windows: Floats) -> Floats:
    """(doubtful candidates, FEATURES). Needs FEWEST_CLEAR clear beats."""
    rows, clear = np.flatnonzero(is_doubtful(confidence, noise)), clear_beats(confidence, noise)
    odds = logit(confidence.clip(0.01, 0.99)) / 3
    shapes = [
        np.column_stack(_shape_features(windows, block, clear))
        for block in np.array_split(rows, len(rows) // BLOCK + 1)
    ]
    columns = [odds[rows], noise[rows], np.vstack(shapes)]
    columns += _rhythm_features(times_s[rows], times_s[confidence > LIKELY])
    columns += _rhythm_features(times_s[rows], times_s[confidence > CLEAR])[:6]
    for step in (-2, -1, 1, 2):
        near = (rows + step).clip(0, len(times_s) - 1)
        columns += [np.log(np.abs(times_s[near] - times_s[rows]).clip(0.05, 3)), odds[near]]
    return np.column_stack(columns).astype(np.float32)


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
        logits = run_batches(NAME, features(times_s, confidence, noise, windows), BLOCK)
        probability[doubtful] = expit(logits[:, 0])
    # In pure noise, the rhythm alone would make a beat of any ripple.
    return likeliest(times_s, probability * (confidence > FAINTEST))
