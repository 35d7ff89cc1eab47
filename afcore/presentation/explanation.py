"""What was measured in one stretch, in words: regularity, atrial waves and early beats."""

import numpy as np

from afcore.analysis.result import Analysis
from afcore.analysis.statement import IRREGULAR, usual_change
from afcore.base.arrays import Floats, Mask
from afcore.base.wording import counted
from afcore.ecg.beat_labels import ATRIAL, NORMAL, VENTRICULAR
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.morphology import features
from afcore.ecg.trace import Trace, read_trace

IN_AF, OUTSIDE_AF = "Called AF", "Not called AF"
FEWEST_BEATS = 4
STEADY = 0.04  # of `usual_change`
ALIKE, UNLIKE = 0.6, 0.3  # the correlation of each beat's P region with the next one's
FIBRILLATORY_HZ, FIBRILLATORY_SHARE = (4.0, 10.0), 0.4


def _regularity(rr_s: Floats) -> str:
    change = usual_change(rr_s)
    word = (
        "regular" if change < STEADY else "irregular" if change > IRREGULAR else "a little uneven"
    )
    return (
        f"The rhythm is {word} at {60 / np.nanmean(rr_s):.0f} bpm: intervals run from"
        f" {1000 * np.nanmin(rr_s):.0f} to {1000 * np.nanmax(rr_s):.0f} ms, and usually change by"
        f" {change:.0%} from one beat to the next."
    )


def _ripple(wave: Floats, centres: Floats) -> str:
    """What repeats between the beats, once the usual beat is taken away."""
    rest, rows = wave.copy(), centres.round().astype(int)[:, None] + np.arange(-10, 40)
    rows = rows[(rows[:, 0] >= 0) & (rows[:, -1] < len(wave))]
    rest[rows] -= np.median(wave[rows], axis=0) if len(rows) else 0
    rest[rows[:, 3:18]] = 0
    hertz, power = np.fft.rfftfreq(len(rest), 1 / WORK_FS), np.abs(np.fft.rfft(rest)) ** 2
    band = (hertz >= FIBRILLATORY_HZ[0]) & (hertz <= FIBRILLATORY_HZ[1])
    if power[band].sum() <= FIBRILLATORY_SHARE * power[hertz > 1.5].sum():
        return "No fibrillatory waves stand out."
    per_minute = 60 * hertz[band][power[band].argmax()]
    return f"Waves of about {per_minute:.0f} a minute run between the beats."


def _atrial_waves(trace: Trace, beats_s: Floats, rr_s: Floats) -> str:
    grid_s = np.arange(beats_s[0] - 0.5, beats_s[-1] + 0.5, 1 / WORK_FS)
    wave = np.interp(grid_s, trace.times_s, np.nan_to_num(trace.values))
    centres = (beats_s - grid_s[0]) * WORK_FS
    # After a short interval, the T wave of the beat before would pass for a P wave.
    clear = rr_s > 0.4 * np.sqrt(np.nanmedian(np.r_[rr_s, 0.8])) + 0.28
    if clear.sum() < FEWEST_BEATS - 1:
        return f"At this rate the T waves hide any P wave. {_ripple(wave, centres)}"
    regions = features.p_regions(
        features.cut_windows(wave, centres[clear], features.WINDOW_BEFORE, features.WINDOW_AFTER)
    )
    alike = float(np.median(features.correlation(regions[1:], regions[:-1])))
    if alike >= ALIKE:
        return f"The same wave comes before each QRS (likeness {alike:.2f}), as a P wave does."
    word = "No P wave repeats" if alike < UNLIKE else "It is unclear whether a P wave repeats"
    return f"{word} before the QRS (likeness {max(alike, 0):.2f}). {_ripple(wave, centres)}"


def sides(analysis: Analysis, start_s: float, end_s: float) -> dict[str, Mask]:
    """A stretch's readable beats by their rhythm, in time order: an onset must not be blended."""
    inside = (
        analysis.readable & (analysis.beat_times_s >= start_s) & (analysis.beat_times_s < end_s)
    )
    groups = {IN_AF: inside & analysis.af, OUTSIDE_AF: inside & ~analysis.af}
    present = {name: rows for name, rows in groups.items() if rows.sum() >= 2}
    return dict(sorted(present.items(), key=lambda group: group[1].argmax()))


def describe(analysis: Analysis, rows: Mask) -> str:
    """The measurements on some beats of one stretch."""
    beats_s, labels = analysis.beat_times_s[rows], analysis.beat_labels[rows]
    rr_s, signal = analysis.rr_s[rows], analysis.recording.signal
    probability = analysis.af_probability[rows].mean()
    parts = [f"{counted(len(beats_s), 'beat')}, AF probability {probability:.0%}."]
    if np.isfinite(np.diff(rr_s)).sum() >= FEWEST_BEATS - 2:
        parts.append(_regularity(rr_s))
    if signal and np.sum(labels == NORMAL) >= FEWEST_BEATS - 1:
        trace = read_trace(signal, beats_s[0] - 1, beats_s[-1] + 1)
        parts.append(_atrial_waves(trace, beats_s[labels == NORMAL], rr_s[labels == NORMAL]))
    early = {
        "early atrial beat": np.sum(labels == ATRIAL),
        "ventricular beat": np.sum(labels == VENTRICULAR),
    }
    if signal:
        found = " and ".join(counted(count, name) for name, count in early.items() if count)
        parts.append(f"{found or 'No early beats'}.")
    return " ".join(parts)


def spectrum_db(trace: Trace, top_hz: float = 70) -> tuple[Floats, Floats]:
    """Frequencies (Hz), and the power at each."""
    from scipy.signal import welch  # slow to load

    fs = 1 / (trace.times_s[1] - trace.times_s[0])
    hertz, power = welch(
        np.nan_to_num(trace.values), fs, nperseg=min(len(trace.values), round(4 * fs))
    )
    return hertz[hertz <= top_hz], 10 * np.log10(power[hertz <= top_hz] + 1e-12)
