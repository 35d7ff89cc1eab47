"""Array types, and helpers for spans: sorted (n, 2) arrays of [start, end) rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Spans = NDArray[Any]


def as_spans(rows: ArrayLike) -> Spans:
    """Any pairs of start and end as an (n, 2) array."""
    return np.asarray(rows, dtype=float).reshape(-1, 2)


def runs(mask: Mask) -> Spans:
    """Index spans of each stretch of True."""
    padded = np.concatenate(([False], mask, [False]))
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def lengths(spans: Spans) -> Floats:
    """Of each span, in the spans' own unit."""
    return spans[:, 1] - spans[:, 0]


def merge(spans: Spans, gap: float = 0.0) -> Spans:
    """Sort spans and join those that overlap or lie within `gap` of each other."""
    if len(spans) == 0:
        return spans
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.r_[True, spans[1:, 0] > reach[:-1] + gap]
    return np.column_stack([spans[opens, 0], reach[np.r_[opens[1:], True]]])


def contains(spans: Spans, points: ArrayLike) -> Mask:
    """Which points lie inside one of the disjoint spans."""
    return np.searchsorted(spans.ravel(), points, side="right") % 2 == 1


def subtract(spans: Spans, holes: Spans) -> Spans:
    """The parts of disjoint `spans` that disjoint `holes` do not cover."""
    if len(spans) == 0:
        return spans.astype(np.result_type(spans, holes))
    edges = np.unique(np.concatenate((spans.ravel(), holes.ravel())))
    kept = contains(spans, edges[:-1]) & ~contains(holes, edges[:-1])
    return edges[runs(kept)]


def intersect(spans: Spans, others: Spans) -> Spans:
    """What lies in both sets of spans."""
    return subtract(spans, subtract(spans, others))


def coverage(spans: Spans, windows: Spans) -> Floats:
    """How much of each window the disjoint spans cover."""
    if len(spans) == 0:
        return np.zeros(len(windows))
    total = np.cumsum(lengths(spans))
    covered = np.interp(windows, spans.ravel(), np.c_[total - lengths(spans), total].ravel())
    return covered[:, 1] - covered[:, 0]


def tile(duration: float, step: float) -> Spans:
    """Consecutive windows of `step` from zero; the last may be shorter."""
    starts = np.arange(0, max(duration - 1e-6, 1e-9), step)
    return np.column_stack([starts, np.minimum(starts + step, duration)])


def nearest(sorted_values: Floats, points: Floats) -> Ints:
    """Index of the value closest to each point."""
    return np.searchsorted((sorted_values[1:] + sorted_values[:-1]) / 2, points)


def optional(value: float, digits: int) -> float | None:
    """Rounded for JSON, where an unknown value is null."""
    return round(float(value), digits) if np.isfinite(value) else None
