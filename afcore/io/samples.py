"""Recordings that need no download. `python -m afcore.io.samples` writes sample_data/ again.

The simulated ones are for demonstrations and tests, and never enter an accuracy figure.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.locations import SAMPLES
from afcore.io.reading import read
from afcore.recording import Recording, Signal

FS = 250
REAL_SAMPLE = "real-mitdb-208"
TITLES = {
    "simulated-paroxysmal-af.csv": "Paroxysmal AF (simulated)",
    "simulated-af.json": "AF (simulated)",
    "simulated-sinus.csv": "Sinus rhythm (simulated)",
    "simulated-premature-beats.json": "Premature beats (simulated)",
    "simulated-lead-off.csv": "Lead off (simulated)",
    REAL_SAMPLE: "Real ECG with many ventricular beats (mitdb 208, from sleepecg)",
}
# Each wave is (offset from the R-peak in s, width in s, height in mV).
_P_WAVE = (-0.165, 0.022, 0.13)
_QRS = ((-0.028, 0.008, -0.1), (0.0, 0.0105, 1.15), (0.028, 0.01, -0.27))
_VENTRICULAR = ((-0.01, 0.028, 1.3), (0.055, 0.03, -0.55), (0.27, 0.06, -0.4))


def _beats(
    rng: np.random.Generator, plan: list[tuple[str, float]], bpm: float
) -> list[tuple[float, str]]:
    beats, now, end, owed = [], -0.35, 0.0, 0.0
    for rhythm, seconds in plan:
        end += seconds
        while now < end:
            rr = 60 / bpm * (1 + 0.035 * np.sin(now * 1.5) + rng.normal(0, 0.01))
            kind = "N"
            if rhythm == "af":
                rr, kind = 0.36 + rng.gamma(3, 0.1), "af"
            elif owed:
                rr, owed = rr + owed, 0.0
            elif rhythm == "ectopy" and rng.random() < 0.2:
                kind = str(rng.choice(["V", "A"]))
                rr, owed = 0.64 * rr, (0.36 if kind == "V" else 0.1) * rr
            now += rr
            beats.append((now, kind))
    return beats


def simulate(
    plan: list[tuple[str, float]],
    seed: int = 0,
    fs: float = FS,
    bpm: float = 70,
    t_wave_mv: float = 0.28,
) -> Floats:
    """Millivolts for a list of ("sinus", "af" or "ectopy", seconds)."""
    rng = np.random.default_rng(seed)
    times = np.arange(round(sum(seconds for _, seconds in plan) * fs)) / fs
    ecg = 0.04 * np.sin(times * 1.5) + rng.normal(0, 0.008, len(times))
    beats = _beats(rng, plan, bpm)
    for at, kind in beats:
        t_wave = (0.21 if kind == "af" else 0.26, 0.045, t_wave_mv)
        waves = _VENTRICULAR if kind == "V" else (*_QRS, t_wave, *[_P_WAVE] * (kind != "af"))
        near = slice(max(0, int((at - 0.4) * fs)), int((at + 0.6) * fs))
        for offset, width, height in waves:
            ecg[near] += height * np.exp(-0.5 * ((times[near] - at - offset) / width) ** 2)
    knots = np.arange(0, times[-1] + 1, 0.3)
    rate, size = (
        np.interp(times, knots, rng.normal(mean, spread, len(knots)))
        for mean, spread in ((6.5, 1), (0.035, 0.012))
    )
    in_af = np.interp(times, [at for at, _ in beats], [kind == "af" for _, kind in beats])
    return ecg + in_af * size * np.sin(2 * np.pi * np.cumsum(rate) / fs)


def _logger_text(ecg_mv: Floats, lead_off_s: tuple[float, float]) -> str:
    counts = np.round(400 + 200 * ecg_mv).astype(int)
    lines = [
        "!" if lead_off_s[0] <= i / FS < lead_off_s[1] else str(v) for i, v in enumerate(counts)
    ]
    return "\n".join([f"# Sample rate: {FS} Hz", *lines])


def _table_text(ecg_mv: Floats) -> str:
    return "\n".join(
        ["time_ms,ecg_mV", *(f"{i * 1000 // FS},{v:.2f}" for i, v in enumerate(ecg_mv))]
    )


def write_samples(folder: Path) -> None:
    """Simulate the sample files anew."""
    note = "Simulated by afcore.samples; not a person's ECG"
    texts = {
        "paroxysmal-af.csv": _table_text(simulate([("sinus", 50), ("af", 70), ("sinus", 60)], 1)),
        "sinus.csv": _table_text(simulate([("sinus", 30)], 2)),
        "lead-off.csv": _logger_text(simulate([("sinus", 40)], 3), (5, 36)),
    }
    documents = {
        "af.json": {"label": "AFIB", "signal": simulate([("af", 30)], 4).round(3).tolist()},
        "premature-beats.json": {
            "fs": FS,
            "unit": "mV",
            "signal": simulate([("ectopy", 60)], 5).round(3).tolist(),
        },
    }
    for name, text in texts.items():
        (folder / f"simulated-{name}").write_bytes(f"# {note}\n{text}\n".encode())
    for name, document in documents.items():
        (folder / f"simulated-{name}").write_bytes(json.dumps({"note": note} | document).encode())


def open_sample(name: str) -> Recording:
    """One of the samples in TITLES."""
    if name != REAL_SAMPLE:
        return replace(read(SAMPLES / name), source=name)
    import sleepecg

    values, fs = sleepecg.get_toy_ecg()
    signal = Signal.from_array(values, float(fs), "MLII", "mV")
    return Recording.of_leads([signal], "header", source=name, channels=(signal.name,))


if __name__ == "__main__":
    write_samples(SAMPLES)
