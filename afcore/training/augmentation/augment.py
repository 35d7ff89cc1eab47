"""Make clean working-rate ECG look as if other recorders and worse electrodes had taken it."""

import numpy as np
from numpy.random import Generator
from scipy import fft
from scipy.ndimage import uniform_filter1d

from afcore.base.arrays import Floats
from afcore.ecg.filtering import LOW_PASS_HZ, WORK_FS, remove_baseline
from afcore.ecg.morphology.features import cut_windows
from afcore.training.data.corpus import Excerpt

FLUTTER_HZ = (2.2, 8.0)


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _filter(wave: Floats, response: np.ndarray) -> Floats:
    size = 2 * (len(response) - 1)
    return fft.irfft(fft.rfft(wave, size) * response, size)[: len(wave)]


def _frequencies(length: int) -> Floats:
    return fft.rfftfreq(2 * fft.next_fast_len(length // 2 + 64, real=True), 1 / WORK_FS)


def _pass_band(frequencies: Floats) -> Floats:
    return 1 / (1 + (frequencies / LOW_PASS_HZ) ** 16)


def band_limited(wave: Floats) -> Floats:
    """As the filter that brings a signal to the working rate leaves it."""
    return _filter(wave, _pass_band(_frequencies(len(wave))))


def stretch(wave: Floats, factor: float) -> Floats:
    """Slow a signal down by `factor`."""
    return np.interp(np.arange(int(len(wave) * factor)) / factor, np.arange(len(wave)), wave)


def recorder_response(rng: Generator, frequencies_hz: Floats) -> np.ndarray:
    """Analogue band limits, from diagnostic width to the AD8232's narrow heart-rate circuit."""
    s = 1j * frequencies_hz
    response = np.ones_like(s)
    if rng.random() < 0.4:
        corner = log_uniform(rng, 0.3, 5 if rng.random() < 0.25 else 1.5)
        response *= (s / (s + corner)) ** rng.integers(1, 3)
    if rng.random() < 0.3:
        response /= 1 + np.abs(s / rng.uniform(14, 35)) ** 4
    if rng.random() < 0.25:  # another lead axis changes a QRS much as a phase turn does
        response *= np.exp(1j * rng.uniform(-1.2, 1.2) * np.minimum(np.abs(s) / 8, 1))
    return response


def other_recorder(rng: Generator, wave: Floats) -> Floats:
    return _filter(wave, recorder_response(rng, _frequencies(len(wave))))


def undersampled(rng: Generator, wave: Floats) -> Floats:
    """As a logger at 48 to 75 Hz without a filter takes it: each QRS gets another height."""
    step = WORK_FS / rng.uniform(48, 75)
    size = fft.next_fast_len(len(wave) + 16, real=True)
    fine = fft.irfft(fft.rfft(wave, size), 4 * size) * 4
    taken = np.interp(4 * step * np.arange(round(size / step)), np.arange(4 * size), fine)
    smooth = fft.irfft(fft.rfft(taken), 4 * len(taken)) * 4
    return np.interp(np.arange(len(wave)) * 4 / step, np.arange(len(smooth)), smooth)


def qrs_band(wave: Floats) -> Floats:
    frequencies = _frequencies(len(wave))
    return _filter(wave, (frequencies / 4) ** 2 / (1 + (frequencies / 4) ** 2))


def qrs_size(wave: Floats, beats_s: Floats) -> float:
    return float(np.median(np.abs(cut_windows(wave, beats_s * WORK_FS, 6, 7)).max(axis=1))) + 1e-9


def bursts(rng: Generator, length: int) -> Floats:
    """An envelope that is on for stretches of seconds."""
    step = int(log_uniform(rng, 100, 1500))
    knots = rng.standard_normal(length // step + 2) + rng.uniform(-1, 0.5)
    slow = np.interp(np.arange(length) / step, np.arange(len(knots)), knots)
    return np.clip(slow * step / 30, 0, 1)


def other_electrodes(rng: Generator, noise: Floats) -> Floats:
    """Reshape recorded noise. Half an hour of one pair of electrodes is soon learned by heart."""
    frequencies = _frequencies(len(noise))
    corner = log_uniform(rng, 2, 20)
    response = (1 + 1j * frequencies / corner) ** rng.uniform(-0.3, 1.3)
    response *= np.exp(1j * rng.uniform(-1.5, 1.5) * (rng.random() < 0.5))
    if rng.random() < 0.35:  # without the slow sway that gives the movement away
        response *= frequencies**2 / (frequencies**2 + log_uniform(rng, 1, 4) ** 2)
    noise = _filter(noise, response)
    if rng.random() < 0.4:  # stress the jolts, which are what passes for a beat
        noise *= uniform_filter1d(np.abs(qrs_band(noise)), 25).clip(0) ** rng.uniform(0, 0.8)
    return _filter(noise, _pass_band(frequencies))


class NoiseSource:
    """Real electrode, muscle and baseline noise, and made-up kinds, each of unit size."""

    def __init__(self, excerpts: list[Excerpt], validation: bool = False) -> None:
        waves = {
            e.patient: e.wave for e in excerpts if e.database == "noise" and e.wave is not None
        }
        self.real = {
            name: wave[-len(wave) // 5 :] if validation else wave[: -len(wave) // 5]
            for name, wave in waves.items()
        }

    def _recorded(self, rng: Generator, name: str, length: int) -> Floats:
        wave, reshaped = self.real[name], rng.random() < 0.65
        speed = log_uniform(rng, 0.55, 2) if reshaped else log_uniform(rng, 0.7, 1.45)
        positions = rng.uniform(0, len(wave)) + np.arange(length) * speed
        whole = positions.astype(int)
        part = positions - whole
        noise = (
            wave.take(whole, mode="wrap") * (1 - part) + wave.take(whole + 1, mode="wrap") * part
        )
        noise = noise[:: rng.choice([-1, 1], p=[0.25, 0.75])] * rng.choice([-1, 1])
        return other_electrodes(rng, noise) if reshaped else noise

    def draw(self, rng: Generator, length: int, artificial: bool = False) -> Floats:
        kinds = ["em", "ma", "bw", "coloured", "tone", "steps"]
        shares = (
            [0.2, 0.1, 0.05, 0.3, 0.2, 0.15] if artificial else [0.5, 0.2, 0.07, 0.14, 0.04, 0.05]
        )
        kind = rng.choice(kinds, p=shares)
        frequencies = _frequencies(length)
        pass_band = _pass_band(frequencies)
        if kind in self.real:
            noise = self._recorded(rng, kind, length)
        elif kind == "tone":
            phase = np.cumsum(log_uniform(rng, 0.7, 45) + rng.normal(0, 0.5 * rng.random(), length))
            noise = np.sin(2 * np.pi * phase / WORK_FS)
            if rng.random() < 0.3:
                noise = _filter(np.sign(noise), pass_band)
            noise += rng.normal(0, log_uniform(rng, 1e-4, 0.5), length)
        elif kind == "steps":
            jumps = rng.standard_normal(length) * (
                rng.random(length) < log_uniform(rng, 2e-3, 0.05)
            )
            decay = log_uniform(rng, 0.3, 3 if rng.random() < 0.7 else 100)
            noise = _filter(jumps, pass_band / (1j * frequencies + decay))
            noise += rng.normal(0, 1e-6 + noise.std() * log_uniform(rng, 0.003, 0.3), length)
        else:
            slope = (frequencies + 0.5) ** -rng.uniform(-0.3, 1.2)
            noise = _filter(rng.standard_normal(length), pass_band * slope)
        return noise / (qrs_band(noise).std() + 0.1 * noise.std() + 1e-12)

    def without_flutter(self, rng: Generator, length: int, artificial: bool = False) -> Floats:
        """Any noise but a steady tone of a few Hz: alone, that is just like ventricular flutter."""
        hertz = fft.rfftfreq(length, 1 / WORK_FS)
        while True:
            noise = remove_baseline(self.draw(rng, length, artificial))
            power = np.abs(fft.rfft(noise)) ** 2
            is_tone = np.sort(power)[-length // 100 :].sum() > 0.75 * power.sum()
            if not (is_tone and FLUTTER_HZ[0] < hertz[power.argmax()] < FLUTTER_HZ[1]):
                return noise
