"""Group one person's beats into families of like shape, over all the leads that are given."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from afcore.base.arrays import Floats, Ints, Mask
from afcore.ecg.detection.stretch import by_chunk, read_stretch
from afcore.ecg.morphology.features import WINDOW_BEFORE, cut_windows
from afcore.recording import Signal

BEFORE, AFTER = 10, 22  # working-rate samples around an R-peak: the QRS and the ST segment
SHAPE_REGION = slice(WINDOW_BEFORE - BEFORE, WINDOW_BEFORE + AFTER)  # of a beat's window
SIZE_WEIGHT = 0.3  # of the logarithm of a beat's size, beside a shape of length 1
ODDNESS_WEIGHT = 0.5  # of the network's doubt that a beat came from above the ventricles
MOST_FAMILIES, BEATS_A_FAMILY = 32, 3
SAMPLE, ROUNDS = 3000, 6  # the beats that the families are found among, and the rounds of k-means
SAME_SHAPE = (
    0.07  # mean squared distance in a lead; without a change of size, a correlation of 0.965
)
SETTLING_S = 5.0  # of the filters, on each side of a chunk
_ROWS = 128  # a larger matrix product would wake OpenBLAS's threads


def _cut_chunk(signal: Signal, times_s: Floats) -> Floats:
    stretch = read_stretch(signal, times_s[0] - SETTLING_S, times_s[-1] + SETTLING_S)
    shapes = cut_windows(stretch.wave, stretch.positions(times_s), BEFORE, AFTER)
    return shapes / (np.median(np.ptp(shapes, axis=1)) + 1e-30)


def shapes_in(signal: Signal, times_s: Floats) -> Floats:
    """(beats, BEFORE + AFTER) of a lead at beats that another lead gave."""
    return np.concatenate(by_chunk(times_s, partial(_cut_chunk, signal)))


def _described(shapes: Floats) -> Floats:
    """Each beat as its shape, scaled to length 1, and its size."""
    centred = shapes.astype(np.float32)
    centred -= centred.mean(axis=1, keepdims=True)
    sizes = np.sqrt(np.einsum("ij,ij->i", centred, centred))[:, None] + 1e-9
    log_sizes = np.log(sizes / np.median(sizes)).clip(-2, 2)
    return np.hstack([centred / sizes, SIZE_WEIGHT * log_sizes])


def _points(leads: Sequence[Floats]) -> Floats:
    return np.hstack([_described(shapes) for shapes in leads]) / np.float32(np.sqrt(len(leads)))


def _nearest(points: Floats, centres: Floats) -> Ints:
    blocks = np.pad(points, ((0, -len(points) % _ROWS), (0, 0))).reshape(-1, _ROWS, points.shape[1])
    closeness = blocks @ centres.T - (centres**2).sum(axis=1) / 2
    return closeness.argmax(axis=2).ravel()[: len(points)]


def _seeds(points: Floats, count: int) -> Floats:
    """As k-means++ picks them, so that a rare shape gets a centre of its own."""
    rng, centres = np.random.default_rng(0), [np.median(points, axis=0)]
    distances = ((points - centres[0]) ** 2).sum(axis=1, dtype=float)
    while len(centres) < count and distances.max() > 1e-6:
        centres.append(points[rng.choice(len(points), p=distances / distances.sum())])
        distances = np.minimum(distances, ((points - centres[-1]) ** 2).sum(axis=1))
    return np.array(centres)


def _k_means(points: Floats, count: int) -> Floats:
    centres = _seeds(points, count)
    for _ in range(ROUNDS):
        owners = _nearest(points, centres)
        centres = np.array([points[owners == owner].mean(axis=0) for owner in np.unique(owners)])
    return centres


def _merged(centres: Floats, sizes: Ints, limit: float) -> Ints:
    """For each centre, the largest one within `limit` that is not itself joined to another."""
    distances = ((centres[:, None] - centres) ** 2).sum(axis=2)
    heads = np.full(len(centres), -1)
    for centre in np.argsort(-sizes, kind="stable"):
        if heads[centre] < 0:
            heads[(heads < 0) & (distances[centre] <= limit)] = centre
    return heads


def find_families(leads: Sequence[Floats], oddness: Floats) -> Ints:
    """Each beat's family, numbered from the largest, given the beats' shapes in each lead.

    `oddness` is the probability that a beat is no ordinary one. Such beats are few and matter
    most, so they have as much say as all others together. It also sets apart a nearly usual shape.
    """
    points = np.column_stack([_points(leads), ODDNESS_WEIGHT * oddness.astype(np.float32)])
    groups = (np.arange(len(points)), np.flatnonzero(oddness > 0.3))
    sample = np.unique(np.concatenate([rows[:: 1 + 2 * len(rows) // SAMPLE] for rows in groups]))
    centres = _k_means(points[sample], min(MOST_FAMILIES, 1 + len(sample) // BEATS_A_FAMILY))
    owners = _nearest(points, centres)
    families = _merged(centres, np.bincount(owners, minlength=len(centres)), SAME_SHAPE)[owners]
    ranks = np.argsort(np.argsort(-np.bincount(families), kind="stable"))
    return ranks[families]


def smaller_half(leads: Sequence[Floats]) -> Mask:
    """Part one family's beats by shape, by k-means from the two sides of its widest spread."""
    points = _points(leads)
    points -= points.mean(axis=0)
    sample = points[:: 1 + len(points) // SAMPLE]
    half = points @ np.linalg.svd(sample, full_matrices=False)[2][0] > 0
    for _ in range(2 * ROUNDS):
        if half.any() and not half.all():
            centres = np.array([points[~half].mean(axis=0), points[half].mean(axis=0)])
            half = _nearest(points, centres) == 1
    return half if half.mean() <= 0.5 else ~half


def family_means(families: Ints, values: Floats) -> Floats:
    """The mean of a value over each family's beats."""
    return np.bincount(families, values) / np.bincount(families)
