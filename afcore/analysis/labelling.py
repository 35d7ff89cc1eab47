"""Label each beat by its own look and timing, with the help of its family."""

from collections.abc import Sequence

import numpy as np

from afcore.analysis.lead_reading import Reading
from afcore.analysis.rhythms import STEADY
from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask
from afcore.base.numerics import expit, logit
from afcore.ecg.beat_labels import ORIGIN_LABELS, ORIGINS, PACED, Chance
from afcore.ecg.leads import MOST_READ
from afcore.ecg.morphology import pacing
from afcore.ecg.morphology.families import family_means, find_families, shapes_in
from afcore.recording import Signal

FAMILY_WEIGHT, FEWEST_MEMBERS = 0.4, 4  # beside a beat's own weight of 1
# A rhythm is ordinary when it keeps a resting rate for some beats, and carried when it lasts.
ORDINARY_RR_S, ORDINARY_BEATS = (0.55, 1.5), 8
CARRIED_S, CARRIED_SHARE = 180.0, 0.5  # in all, and of the family's beats
HAS_P_WAVES = 0.8  # the family's mean probability
# The intervals of an even rhythm differ by less than a slow logger's steps make them.
FAST_RR_S, EVEN_S, EVEN_BEATS = 0.62, 0.04, 8
SVT_SHARE = 0.4  # the mean probability that its beats are atrial
SPIKED_SHARE, FEWEST_PACED = 0.6, 3
# No validation strip of sinus rhythm is this wide, without P waves and steady, but paced ones are.
SURELY_WIDE, NO_P_WAVES, POSSIBLE = 0.9, 0.5, 0.6


def families_of(reading: Reading, leads: Sequence[Signal]) -> Ints:
    """Each beat's family. The first lead is the one that `reading` was made from."""
    assert reading.shapes is not None
    shapes = [reading.shapes, *(shapes_in(lead, reading.times_s) for lead in leads[1:MOST_READ])]
    from_above = reading.chances[:, [Chance.NORMAL, Chance.ATRIAL]].sum(axis=1)
    return find_families(shapes, oddness=(1 - from_above) * reading.readable)


def _with_family(chances: Floats, families: Ints) -> Floats:
    """Beats of one shape began in one place: above the ventricles, or in them."""
    above, below = [Chance.NORMAL, Chance.ATRIAL], [Chance.VENTRICULAR, Chance.PACED]
    chances = chances + 1e-9
    from_above, from_below = (chances[:, columns].sum(axis=1) for columns in (above, below))
    own = (from_below / (from_above + from_below)).clip(1e-4, 1 - 1e-4)
    weights = FAMILY_WEIGHT * (np.bincount(families) >= FEWEST_MEMBERS)
    helped = expit(logit(own) + (weights * logit(family_means(families, own)))[families])
    chances[:, above] *= ((from_above + from_below) * (1 - helped) / from_above)[:, None]
    chances[:, below] *= ((from_above + from_below) * helped / from_below)[:, None]
    return chances


def _in_ordinary_rhythm(wide: Mask, rr_s: Floats) -> Mask:
    """Which wide beats follow one another at a resting rate."""
    runs = arrays.runs(wide & (rr_s > ORDINARY_RR_S[0]) & (rr_s < ORDINARY_RR_S[1]))
    return arrays.contains(runs[arrays.lengths(runs) >= ORDINARY_BEATS], np.arange(len(wide)))


def _as_one_origin(chances: Floats, rows: Mask, origin: Chance) -> None:
    """Give `origin` all that spoke for a beat from the ventricles, paced or not."""
    below = chances[rows, Chance.VENTRICULAR] + chances[rows, Chance.PACED]
    chances[rows, Chance.VENTRICULAR] = chances[rows, Chance.PACED] = 0
    chances[rows, origin] += below


def _may_be_paced(chances: Floats, rr_s: Floats) -> bool:
    """For the beats of one family without a spike, which a tape or a filter may have smeared."""
    rr_s = rr_s[(rr_s > ORDINARY_RR_S[0]) & (rr_s < ORDINARY_RR_S[1])]
    if len(rr_s) < max(ORDINARY_BEATS, CARRIED_SHARE * len(chances)):
        return False
    wide, p_wave, normal = chances[:, [Chance.WIDE, Chance.P_WAVE, Chance.NORMAL]].mean(axis=0)
    is_steady = np.median(np.abs(np.diff(np.log(rr_s)))) < STEADY
    return bool(is_steady and wide > SURELY_WIDE and p_wave < NO_P_WAVES and normal > 0.5)


def _settle_wide_families(
    chances: Floats, families: Ints, times_s: Floats, leads: Sequence[Signal]
) -> None:
    """A wide family that carries the ordinary rhythm is conduction or pacing, not ectopy."""
    rr_s = np.diff(times_s, prepend=-np.inf)
    ventricular, paced = chances[:, Chance.VENTRICULAR].copy(), chances[:, Chance.PACED].copy()
    ordinary = _in_ordinary_rhythm(ventricular + paced > 0.5, rr_s)
    is_lasting = rr_s[ordinary].sum() >= CARRIED_S
    wide = family_means(families, np.maximum(ventricular + paced, chances[:, Chance.WIDE])) > 0.5
    for family in np.flatnonzero(wide):
        rows = families == family
        carries = ordinary[rows].mean() >= CARRIED_SHARE
        has_p_waves = chances[rows, Chance.P_WAVE].mean() >= HAS_P_WAVES
        if rows.sum() >= FEWEST_PACED and pacing.spike_share(leads, times_s[rows]) >= SPIKED_SHARE:
            chances[rows, ORIGINS] = np.array(ORIGIN_LABELS) == PACED
        elif paced[rows].mean() > max(ventricular[rows].mean(), 1 / 3):
            _as_one_origin(chances, rows, Chance.PACED)
        elif _may_be_paced(chances[rows], rr_s[rows]):
            chances[rows, ORIGINS] *= 1 - POSSIBLE
            chances[rows, Chance.PACED] += POSSIBLE
        elif carries and (is_lasting or has_p_waves):
            _as_one_origin(chances, rows & (rr_s > ORDINARY_RR_S[0]), Chance.NORMAL)
        else:
            _as_one_origin(chances, rows, Chance.VENTRICULAR)


def _even_out(chances: Floats, times_s: Floats) -> None:
    """No beat of an even, fast rhythm is early: all of it is SVT, or none of it is."""
    rr_s = np.diff(times_s, prepend=-np.inf)
    is_even = (np.abs(np.diff(rr_s, prepend=0)) < EVEN_S) & (rr_s < FAST_RR_S)
    for first, stop in arrays.runs(is_even):
        if stop - first >= EVEN_BEATS:
            both = chances[first:stop, [Chance.NORMAL, Chance.ATRIAL]].sum(axis=1)
            share = chances[first:stop, Chance.ATRIAL].sum() / (both.sum() + 1e-9)
            # Just over one half where the evidence is weak, so that such a run is only possible.
            share = max(0.51, share) if share > SVT_SHARE else share
            chances[first:stop, Chance.ATRIAL] = both * share
            chances[first:stop, Chance.NORMAL] = both * (1 - share)


def label_beats(
    reading: Reading, families: Ints | None, leads: Sequence[Signal]
) -> tuple[np.ndarray, Floats]:
    """One of ORIGIN_LABELS for each beat, and the probability that it is the right one."""
    chances = reading.chances
    if families is not None and len(families):
        chances = _with_family(chances, families)
        _settle_wide_families(chances, families, reading.times_s, leads)
        _even_out(chances, reading.times_s)
    origins = chances[:, ORIGINS]
    return np.array(ORIGIN_LABELS)[origins.argmax(axis=1)], origins.max(axis=1)
