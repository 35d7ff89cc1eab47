"""Label each beat N, S, V or Q, by laying it over that person's own usual beat."""

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.numerics import arcsinh, running_median
from afcore.ecg.beats import Beats, in_chunks
from afcore.ecg.features import P_REGION, QRS_REGION, WINDOW, correlation, p_regions, squashed
from afcore.ecg.networks import run_network
from afcore.ecg.wave_reader import OUTPUTS

NAME = "beat-labeller"
NORMAL, ATRIAL, VENTRICULAR, UNJUDGED = LABELS = ("N", "S", "V", "Q")  # Q may be no beat at all
BLOCK, CONTEXT = 32, 160  # beats that share a usual beat, and that it is taken from
MEASURES = 15 + OUTPUTS
FEATURES = MEASURES + 2 * WINDOW
EARLY = 0.8  # of the usual interval


def _timing(rr_s: Floats) -> tuple[Floats, Floats]:
    """Each interval's logarithm, with the usual one where it is unknown; and that usual one."""
    log_rr = np.log(rr_s.clip(0.15, 4))
    known = np.isfinite(log_rr)
    filled = np.where(known, log_rr, np.median(log_rr[known]) if known.any() else 0)
    # The mean of two in a row, since in bigeminy a median would be one extreme or the other.
    pairs = np.logaddexp(filled, np.r_[filled[1:], filled[-1:]]) - np.log(2)
    usual = running_median(pairs, 21)
    return np.where(known, log_rr, usual), usual


def usual_beats(windows: Floats, lateness: Floats) -> Floats:
    """For each beat, the median of those around it that came on time."""
    size = min(CONTEXT, len(windows))
    firsts = (np.arange(0, len(windows), BLOCK) + (BLOCK - size) // 2).clip(0, len(windows) - size)
    around = firsts[:, None] + np.arange(size)
    order = np.argsort(np.abs(lateness[around] - 0.06), axis=1)
    on_time = np.take_along_axis(around, order[:, : max(1, size * 11 // 20) : 1 + size // 50], 1)
    return np.median(windows[on_time], axis=1).repeat(BLOCK, axis=0)[: len(windows)]


def network_inputs(beats: Beats) -> Floats:
    """(beats, FEATURES), the same for an inverted or a larger signal."""
    assert beats.windows is not None and beats.waves is not None
    log_rr, usual_rr = _timing(beats.rr_s)
    own = beats.windows.astype(np.float32)
    own -= own[:, P_REGION].mean(axis=1, keepdims=True)
    usual = usual_beats(own, log_rr - usual_rr)
    qrs, usual_qrs = own[:, QRS_REGION], usual[:, QRS_REGION]
    slopes, usual_slopes = np.diff(qrs), np.diff(usual_qrs)
    size, usual_size = qrs.std(axis=1) + 1e-3, usual_qrs.std(axis=1) + 1e-3
    unlike = np.log(1.003 - correlation(qrs, usual_qrs))
    step = np.diff(log_rr, prepend=log_rr[0])
    columns = [
        np.ones(len(beats)),
        2 * usual_rr + 0.5,
        *(np.arcsinh(change / 0.06) / 2 for change in (log_rr - usual_rr, step)),
        np.log(running_median(np.abs(step), 31) + 0.01) / 2 + 1.5,
        unlike / 2 + 1,
        (unlike - running_median(unlike, 31)) / 2,
        np.log(1.003 - correlation(slopes, usual_slopes)) / 2 + 1,
        correlation(p_regions(own), p_regions(usual)),
        correlation(own[:, -12:], usual[:, -12:]),
        2 * np.log(size / usual_size).clip(-2, 2),
        3 * np.log(slopes.std(axis=1) / size + 0.01) + 1,
        3 * np.log(usual_slopes.std(axis=1) / usual_size + 0.01) + 1,
        3 * (1 - beats.confidence),
        2 * beats.noise,
    ]
    upright = np.where((usual_qrs * np.abs(usual_qrs)).sum(axis=1) < 0, -1, 1)
    gain = (upright / usual_size).astype(np.float32)[:, None]
    parts = [*columns, squashed(beats.waves), arcsinh(own * gain), arcsinh(usual * gain)]
    return np.column_stack([part.astype(np.float32) for part in parts])


def label_logits(beats: Beats) -> Floats:
    """(beats, 4), in the order of LABELS."""
    return in_chunks(beats, lambda part: run_network(NAME, network_inputs(part)[None])[0][0])


def label_beats(beats: Beats) -> np.ndarray:
    """Timing alone cannot tell where an early beat came from, so without a waveform it is Q."""
    if len(beats) < 3:
        return np.full(len(beats), UNJUDGED)
    if beats.windows is None:
        log_rr, usual_rr = _timing(beats.rr_s)
        return np.where(log_rr - usual_rr < np.log(EARLY), UNJUDGED, NORMAL)
    return np.array(LABELS)[label_logits(beats).argmax(axis=1)]
