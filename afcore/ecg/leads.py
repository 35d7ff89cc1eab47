"""Choose the lead that shows beats most clearly, and suggest a rate for a file that has none."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from afcore.base import arrays
from afcore.ecg.detection.beats import find_beats
from afcore.ecg.filtering import fill_missing
from afcore.recording import Recording, Signal

MIN_FS = 45.0  # a sketch that waits 20 ms a sample runs just under 50 Hz
PROBE_S = 20.0
MOST_READ = 4  # of a strip's leads; more cost time, and find no more AF
ATRIAL_LEADS = ("II", "V1", "V2")
CLEAR, CLEARLY_BETTER = 0.6, 0.06  # of `_clarity`
USUAL_RATES = (100, 125, 128, 192, 200, 250, 256, 300, 360, 500, 512, 1000)


def _probes(signal: Signal, count: int) -> list[Signal]:
    size = round(PROBE_S * signal.fs)
    count = int(np.clip(signal.length // size, 1, count))
    starts = ((np.arange(count) + 0.5) * signal.length / count - size / 2).clip(0).astype(int)
    return [Signal.from_array(signal.read(start, start + size), signal.fs) for start in starts]


def _clarity(probe: Signal) -> tuple[float, float]:
    """From 0 to 1, how much of the signal is confident beats; and their rate in bpm."""
    beats, quality = find_beats(probe)
    if len(beats) < 3:
        return 0.0, 0.0
    readable = 1 - arrays.lengths(quality.unreadable).sum() / probe.duration_s
    clarity = readable * np.mean(beats.confidence * (1 - beats.noise))
    return float(clarity), 60 / float(np.median(np.diff(beats.times_s)))


def _in_order_of_promise(leads: Sequence[Signal]) -> list[Signal]:
    """The file's first lead, those that show the atria best, and then the rest."""
    rest = [lead for lead in leads[1:] if lead.fs >= MIN_FS]
    return [leads[0], *sorted(rest, key=lambda lead: lead.name.upper() not in ATRIAL_LEADS)]


def with_best_lead_first(recording: Recording) -> Recording:
    """From clearest to poorest lead; the first stays first unless another is clearly better.

    Once MOST_READ leads are clear, the others are not tried, and follow in the file's order.
    """
    leads = recording.leads
    if len(leads) < 2 or leads[0].fs < MIN_FS:
        return recording
    scores: dict[Signal, float] = {}
    for lead in _in_order_of_promise(leads):
        if sum(score >= CLEAR for score in scores.values()) < MOST_READ:
            scores[lead] = float(np.mean([_clarity(probe)[0] for probe in _probes(lead, 8)]))
    best = next(lead for lead in scores if scores[lead] >= max(scores.values()) - CLEARLY_BETTER)
    ranked = sorted(leads, key=lambda lead: (lead is not best, -scores.get(lead, 0)))
    return recording.with_leads(ranked)


def _hum_cycles_per_sample(signal: Signal) -> float | None:
    """The place of a sharp line in the spectrum, well above the heart's own harmonics."""
    from scipy.signal import welch

    values = fill_missing(signal.read(0, 200_000))
    if len(values) < 1024:
        return None
    cycles, power = welch(values, nperseg=1024)
    peak = 40 + int(np.argmax(power[40:] * cycles[40:] ** 2))
    return (
        float(cycles[peak]) if power[peak] > 30 * np.median(power[peak - 20 : peak + 20]) else None
    )


def suggest_rates(signal: Signal) -> list[tuple[float, str]]:
    """Up to four likely rates in Hz, best first, each with its evidence. `signal.fs` is ignored."""
    options = dict.fromkeys(map(float, USUAL_RATES), "")
    if cycles := _hum_cycles_per_sample(signal):
        for mains in (50, 60):
            rate = mains / cycles
            rate = next((usual for usual in options if abs(usual / rate - 1) < 0.012), round(rate))
            options[float(rate)] = f"puts the hum at {mains} Hz and "
    ranked = []
    for rate, hum in options.items():
        clarity, bpm = max(_clarity(probe) for probe in _probes(replace(signal, fs=rate), 2))
        if clarity > 0.3 and 40 <= bpm <= 180:
            score = clarity + bool(hum) - abs(np.log(bpm / 75))
            ranked.append((score, rate, f"{hum}gives {bpm:.0f} bpm"))
    return [(rate, why) for _, rate, why in sorted(ranked, reverse=True)[:4]]
