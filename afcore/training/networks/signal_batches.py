"""Batches for `signal-unet`: ten-second crops of clips, varied anew each time they are drawn."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import fft

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.signal_unet import CELL, ORIGIN_STEP, Cell, Wave
from afcore.training.augmentation import artefacts, augment
from afcore.training.augmentation.augment import log_uniform
from afcore.training.augmentation.mixer import Mixer
from afcore.training.augmentation.synthesis import ATRIAL, PACED, VENTRICULAR, centre_beats
from afcore.training.networks.clips import LENGTH, STEP, UNKNOWN, Clip

# The share of a batch that each source gets.
SHARES = {
    "scene": 34,
    "dropped beats": 2.5,
    "exercise": 2,
    "handheld/af": 7.5,
    "handheld/sinus": 6,
    "handheld/other": 8.5,
    "handheld/noisy": 1.5,
    "clinic/af": 4,
    "clinic/flutter": 3.5,
    "clinic/svt": 1.3,
    "clinic/delineated": 3,
    "clinic/wide": 1,
    "clinic/paced or block": 0.3,
    "clinic/sinus": 2.5,
    "clinic/other": 1.5,
    "chest/af": 1.3,
    "chest/other": 3,
    "dry electrodes": 1.2,
    "no emergency": 1.7,
    "holter/af": 3.5,
    "holter/other": 2,
    "holter": 3.5,
    "holter/ectopy": 7.5,
    "vt": 1.3,
    "vf": 1.7,
    "around vf": 1.7,
    "made-up vf": 1.7,
    "loose lead": 3,
    "other signal": 0.4,
    "noise": 2.8,
}
BELL_WIDTH = 1.7  # samples; the standard deviation of the bell at each R-peak
# Noise in the QRS band, as a share of QRS size. Between the two, the network is left to decide.
READABLE_BELOW, UNREADABLE_ABOVE = 0.22, 0.42
HIDES_WAVES = 0.15
HEAVY_SHARE = 0.27  # of the crops whose beats are known get noise that may bury them
RHYTHMIC_SHARE, CLIPPED_SHARE = 0.22, 0.07  # of all crops


class Batch(NamedTuple):
    """Signals and their labels, which are negative where they are not known."""

    signals: Floats  # (crops, samples)
    waves: Floats  # (crops, samples, Wave)
    origins: Floats  # (crops, samples / ORIGIN_STEP, Origin)
    cells: Floats  # (crops, cells, Cell)
    rated_noisy: Floats  # (crops,)


class _Crop(NamedTuple):
    signal: Floats
    cells: Ints
    waves: Floats  # P, QRS and T; NaN where unknown
    beats: Floats
    origins: Ints
    marked: np.ndarray  # for each sample, whether a beat there would be in `beats`
    rated_noisy: int


def _places(rng: Generator, clip: Clip) -> Floats:
    """The sample positions in a clip that one crop shows, at a speed of its own."""
    length = len(clip.leads[0])
    # A long recording's rhythm labels hold at any speed, so its beats can be any width.
    spread = 0.6 if clip.beats is not None and not clip.unmarked and rng.random() < 0.2 else 0.36
    speed = np.exp(spread * (rng.random() - 0.5))
    if clip.speeds is not None:
        speed = log_uniform(rng, *clip.speeds)
    if clip.focus is not None:
        start = clip.focus[rng.integers(len(clip.focus))] - rng.uniform(0.1, 0.9) * LENGTH * speed
    else:
        # One crop in ten hangs over an end, as the first and last seconds of a recording do.
        overhang = LENGTH / 3 * (rng.random() < 0.1)
        start = rng.random() * (length - LENGTH * speed + 2 * overhang) - overhang
    return start + np.arange(LENGTH) * speed


def _lead(rng: Generator, clip: Clip, taken: slice) -> Floats:
    """One of a clip's leads, or an axis between two of them."""
    first, second = rng.integers(len(clip.leads), size=2)
    if first == second or rng.random() < 0.3:
        return clip.leads[first][taken]
    angle = np.pi * rng.random()
    return np.cos(angle) * clip.leads[first][taken] + np.sin(angle) * clip.leads[second][taken]


def _crop(rng: Generator, clip: Clip) -> _Crop:
    """Beyond a short clip's end, the samples are zero and the labels unknown."""
    places, length = _places(rng, clip), len(clip.leads[0])
    first, stop = max(0, int(places[0])), min(length, int(places[-1]) + 2)
    samples = np.arange(first, stop)
    signal = np.interp(places, samples, _lead(rng, clip, slice(first, stop)), 0, 0)
    centres = places[CELL // 2 :: CELL]
    cells = clip.cells.take((centres // STEP).astype(int), axis=0, mode="clip")
    cells[(centres < 0) | (centres >= length)] = UNKNOWN
    waves = np.full((3, LENGTH), np.nan, np.float32)
    if clip.waves is not None:
        waves[:] = [np.interp(places, samples, w, np.nan, np.nan) for w in clip.waves[first:stop].T]
    beats, origins, marked = np.empty(0), np.empty(0, int), np.zeros(LENGTH, bool)
    if clip.beats is not None and clip.origins is not None:
        shown = slice(*np.searchsorted(clip.beats, [places[0], places[-1]]))
        beats = (clip.beats[shown] - places[0]) / (places[1] - places[0])
        origins = clip.origins[shown]
        marked = (places >= clip.unmarked) & (places < length - clip.unmarked)
        if clip.masked is not None:
            marked &= ~arrays.contains(clip.masked, places)
    return _Crop(signal, cells, waves.T, beats, origins, marked, clip.rated_noisy)


def _beat_labels(crops: list[_Crop], clean: Floats) -> tuple[Floats, Floats]:
    """The R-peak bells and the origins. All crops are laid end to end."""
    beats = np.concatenate([crop.beats + row * LENGTH for row, crop in enumerate(crops)])
    beats = centre_beats(clean.ravel(), beats / WORK_FS) * WORK_FS
    kinds = np.concatenate([crop.origins for crop in crops])
    bells = np.zeros(clean.size, np.float32)
    near = (beats.astype(int)[:, None] + np.arange(-6, 8)).clip(0, clean.size - 1)
    bells[near] = np.exp(-0.5 * ((near - beats[:, None]) / BELL_WIDTH) ** 2)
    origins = np.full((clean.size // ORIGIN_STEP, 3), UNKNOWN, np.float32)
    steps = (beats // ORIGIN_STEP).astype(int).clip(0, len(origins) - 1)
    known = kinds != UNKNOWN
    origins[steps[known]] = kinds[known, None] == [ATRIAL, VENTRICULAR, PACED]
    bells[~np.concatenate([crop.marked for crop in crops])] = UNKNOWN
    return bells.reshape(clean.shape), origins.reshape(len(crops), -1, 3)


def _qrs_band(signals: Floats) -> Floats:
    ratio = (fft.rfftfreq(LENGTH, 1 / WORK_FS).astype(np.float32) / 4) ** 2
    return fft.irfft(fft.rfft(signals) * (ratio / (1 + ratio)))


def _typical_peaks(signals: Floats) -> Floats:
    """The scale of `filtering.normalise`, for each crop of a batch."""
    peaks = np.abs(signals).reshape(len(signals), 4, -1).max(axis=2)
    return np.sort(peaks, axis=1)[:, 2:3] + 1e-9


class Batches:
    """Draws crops, and gives each another rate, lead axis, recorder and noise."""

    def __init__(
        self, rng: Generator, mixer: Mixer, clips: dict[str, list[Clip]], bank: int
    ) -> None:
        self._clips = {name: clips[name] for name in SHARES if clips.get(name)}
        shares = np.array([SHARES[name] for name in self._clips])
        self._shares = shares / shares.sum()
        noises = [mixer.noise.without_flutter(rng, LENGTH) for _ in range(bank)]
        self._noise = np.array(noises, np.float16)
        self._rhythmic = np.array([artefacts.rhythmic(rng, LENGTH) for _ in noises], np.float16)
        self._bursts = np.array([augment.bursts(rng, LENGTH) for _ in range(500)], np.float32)
        hertz = fft.rfftfreq(LENGTH, 1 / WORK_FS)
        self._recorders = np.array(
            [augment.recorder_response(rng, hertz) for _ in range(2000)], np.complex64
        )

    def _noise_for(self, rng: Generator, has_beats: np.ndarray) -> Floats:
        """Noise for each crop, as a share of its QRS size."""
        count = len(has_beats)

        def rows(bank: np.ndarray) -> Floats:
            return bank[rng.integers(len(bank), size=count)].astype(np.float32)

        def levels(low: float, high: float, share: float | Floats) -> Floats:
            level = np.exp(rng.uniform(np.log(low), np.log(high), count))
            return (level * (rng.random(count) < share)).astype(np.float32)[:, None]

        def envelopes(share: float) -> Floats:
            return np.where(rng.random((count, 1)) < share, rows(self._bursts), 1)

        loud = levels(0.08, 0.9, HEAVY_SHARE * has_beats) + levels(0.03, 0.3, 0.2 * ~has_beats)
        noise = rows(self._noise) * levels(0.002, 0.06, 0.8)
        noise += rows(self._noise) * loud * envelopes(0.5)
        sizes = np.where(has_beats[:, None], levels(0.03, 5, 1), levels(0.03, 0.5, 1))
        sizes *= rng.random((count, 1)) < RHYTHMIC_SHARE
        return noise + rows(self._rhythmic) * sizes * envelopes(0.3)

    def _recorded(self, rng: Generator, clean: Floats) -> Floats:
        """Other band limits, sampling rates and electrode contact."""
        count = len(clean)
        signals = fft.irfft(fft.rfft(clean) * self._recorders[rng.integers(2000, size=count)])
        for row in np.flatnonzero(rng.random(count) < 0.04):
            signals[row] = augment.undersampled(rng, signals[row])
        signals /= _typical_peaks(_qrs_band(signals)) * 0.85
        for row in np.flatnonzero(rng.random(count) < 0.08):  # the size changes from beat to beat
            signals[row] *= np.exp(rng.uniform(-1.3, 1) * self._bursts[rng.integers(500)])
        return signals

    def draw(self, rng: Generator, count: int) -> Batch:
        """`count` crops with their labels."""
        sources = list(self._clips.values())
        picked = (sources[at] for at in rng.choice(len(sources), count, p=self._shares))
        crops = [_crop(rng, clips[rng.integers(len(clips))]) for clips in picked]
        clean = np.array([crop.signal for crop in crops], np.float32)
        bells, origins = _beat_labels(crops, clean)
        has_beats = np.array([len(crop.beats) > 0 for crop in crops])
        noise = self._noise_for(rng, has_beats)
        signals, present = self._recorded(rng, clean) + noise, clean != 0
        for row in np.flatnonzero(rng.random(count) < CLIPPED_SHARE):  # the range is too small
            # Fibrillation has no QRS to lose, and stays what it is when much more is cut off.
            most = 20 if (crops[row].cells[:, Cell.VF] == 1).any() else 5
            cut = [rng.uniform(0, most), 100 - rng.uniform(0, most)]
            signals[row] = signals[row].clip(*np.percentile(signals[row], cut))
        for row in np.flatnonzero(rng.random(count) < 0.05):  # lost samples
            size = int(log_uniform(rng, 5, 150))
            for start in rng.integers(LENGTH, size=rng.integers(1, 5)):
                present[row, start : start + size] = False
        signals *= present
        signals *= np.exp(rng.uniform(-0.29, 0.29, (count, 1))) / _typical_peaks(signals)
        waves = np.dstack([bells, np.nan_to_num([crop.waves for crop in crops], nan=UNKNOWN)])
        waves[~present] = UNKNOWN
        cells = np.array([crop.cells for crop in crops], np.float32)
        rated = np.array([crop.rated_noisy for crop in crops], np.float32)
        return _in_noise(
            Batch(signals.clip(-30, 30), waves, origins, cells, rated), noise, has_beats
        )


def _in_noise(batch: Batch, noise: Floats, has_beats: np.ndarray) -> Batch:
    """The batch with labels for the added noise, and without the labels that it hides."""
    power = np.pad(_qrs_band(noise) ** 2, [(0, 0), (CELL // 2,) * 2], "edge")
    power = power.reshape(len(noise), -1, CELL).mean(axis=2)
    level = np.sqrt((power[:, 1:] + power[:, :-1]) / 2)
    by_level = np.select([level < READABLE_BELOW, level > UNREADABLE_ABOVE], [0, 1], UNKNOWN)
    in_clip = (batch.cells != UNKNOWN).any(axis=2)
    own = batch.cells[..., Cell.NOISE]
    is_measured = has_beats[:, None] & in_clip & (own != 1)
    batch.cells[..., Cell.NOISE] = np.where(is_measured, by_level, own)
    batch.waves[level.repeat(CELL, axis=1) > HIDES_WAVES, Wave.P :] = UNKNOWN
    # A rhythm that noise has buried must not be guessed; but noise must never pass for one.
    buried = (level > UNREADABLE_ABOVE)[..., None] & (batch.cells == 1)
    batch.cells[buried & (np.arange(len(Cell)) != Cell.NOISE)] = UNKNOWN
    batch.rated_noisy[(level.max(axis=1) > READABLE_BELOW) & (batch.rated_noisy == 0)] = UNKNOWN
    return batch
