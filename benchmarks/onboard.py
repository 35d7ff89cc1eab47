"""Score the on-board sketch on a computer, and measure it on a simulated Uno."""

import subprocess
from pathlib import Path

import numpy as np
from scipy.signal import butter, resample_poly, sosfilt

import afcore
from afcore.base.arrays import Floats, Ints
from afcore.base.locations import ROOT
from afcore.evaluation.datasets import list_cases
from afcore.recording import Signal

FIRMWARE = ROOT / "firmware"
ARDUINO = Path("/usr/share/arduino/hardware/arduino/avr")
CORE = (
    *("wiring.c", "wiring_analog.c", "wiring_digital.c", "hooks.c", "main.cpp", "abi.cpp"),
    *("Print.cpp", "HardwareSerial.cpp", "HardwareSerial0.cpp"),
)
FS, INCONCLUSIVE, AF = 200, 0, 2
REST_MV, GAIN, SUPPLY_MV, COUNTS_PER_MV = 1650, 1100, 3300, 1024 / 5000  # an AD8232 on an Uno


def run(*arguments: object, cwd: Path | None = None, given: str = "") -> str:
    return subprocess.check_output(list(map(str, arguments)), cwd=cwd, input=given, text=True)


def build_for_uno(sketch: str, folder: Path) -> None:
    """Leaves sketch.elf, and the simulator's bench, in `folder`."""
    core, source = ARDUINO / "cores/arduino", FIRMWARE / sketch / f"{sketch}.ino"
    flags = ["-mmcu=atmega328p", "-DF_CPU=16000000L", "-Os", "-ffunction-sections"]
    flags += ["-fdata-sections", f"-I{core}", f"-I{ARDUINO}/variants/standard"]
    for name in CORE:
        standard = "-std=gnu11" if name.endswith(".c") else "-std=gnu++11"
        run("avr-gcc", *flags, standard, "-c", core / name, cwd=folder)
    strict = ["-std=gnu++11", "-Wall", "-Werror", "-include", "Arduino.h", "-x", "c++"]
    run("avr-g++", *flags, *strict, "-c", source, cwd=folder)
    objects = folder.glob("*.o")
    run("avr-gcc", *flags, "-Wl,--gc-sections", *objects, "-lm", "-o", folder / "sketch.elf")
    run("gcc", "-O2", FIRMWARE / "benches/uno_bench.c", "-lsimavr", "-lelf", "-o", folder / "bench")


def simulate_uno(folder: Path, pin_mv: Ints) -> dict[str, int]:
    """Feed A1 a value a millisecond. Leaves capture.txt and times.txt; returns its facts."""
    given = "\n".join(map(str, pin_mv))
    said = run(folder / "bench", "sketch.elf", "capture.txt", "times.txt", cwd=folder, given=given)
    return {
        key: int(value) for key, value in (word.split("=") for word in said.split() if "=" in word)
    }


def build_for_host(folder: Path) -> Path:
    source, program = FIRMWARE / "benches/onboard_bench.cpp", folder / "onboard"
    run("g++", "-O2", "-Wall", "-Werror", f"-I{FIRMWARE}/onboard", source, "-o", program)
    return program


def at_the_pin(ecg_mv: Floats, fs: float, rate: int) -> Ints:
    """Millivolts at `rate` Hz, as the AD8232 board's filters, gain and supply would give them."""
    values = resample_poly(np.nan_to_num(ecg_mv - np.nanmedian(ecg_mv[:100])), rate, round(fs))
    values = sosfilt(butter(2, (0.5, 40), "bandpass", fs=rate, output="sos"), values)
    return np.clip(REST_MV + GAIN * values, 0, SUPPLY_MV).astype(int)


def verdicts(program: Path, signal: Signal) -> tuple[Floats, Ints]:
    """When each verdict came, in seconds, and what it was; the first is that at the start."""
    counts = at_the_pin(signal.read(0, signal.length), signal.fs, FS) * COUNTS_PER_MV
    said = run(program, given="\n".join(map(str, counts.astype(int))))
    rows = np.array(["0", str(INCONCLUSIVE), *said.split()], int).reshape(-1, 2)
    return rows[:, 0] / FS, rows[:, 1]


def _scores(name: str, truth: Ints, said: Ints) -> dict[str, float]:
    is_af, found = truth == 1, said == AF
    scores = {
        "recall": found[is_af].mean(),
        "specificity": 1 - found[~is_af].mean(),
        "f1": 2 * (found & is_af).sum() / (found.sum() + is_af.sum()),
        "inconclusive": (said == INCONCLUSIVE).mean(),
    }
    return {f"onboard_{name}_{key}": float(value) for key, value in scores.items()}


def accuracy(data: Path, program: Path, holter: str = "mitdb") -> dict[str, float]:
    """By the light shown at each reference beat, and by a strip's last verdict."""
    pairs: dict[str, list[tuple[Ints, Ints]]] = {holter: [], "cinc2017": []}
    for name, found in pairs.items():
        for case in list_cases(data / name):
            recording = afcore.read(case.path)
            times_s, said = verdicts(program, recording.leads[0])
            if case.kind or recording.reference is None:
                found.append((np.array([int(case.kind == "af")]), said[-1:]))
                continue
            beats_s = recording.reference.beat_times_s
            truth = recording.reference.af_labels(beats_s)
            shown = said[np.searchsorted(times_s, beats_s, side="right") - 1]
            found.append((truth[truth >= 0], shown[truth >= 0]))
    return {
        key: value
        for name, found in pairs.items()
        for key, value in _scores(name, *map(np.concatenate, zip(*found, strict=True))).items()
    }


def measure(data: Path, scratch: Path) -> dict[str, float]:
    build_for_uno("onboard", scratch)
    sizes = run("avr-size", scratch / "sketch.elf").splitlines()[1].split()
    text, filled, zeroed = map(int, sizes[:3])
    leads = [afcore.read(data / "mitdb" / name).leads[0] for name in ("100", "210")]
    ecg_mv = np.concatenate([lead.read(0, 45 * 360) for lead in leads])
    facts = simulate_uno(scratch, at_the_pin(ecg_mv, 360, 1000))
    return accuracy(data, build_for_host(scratch)) | {
        "onboard_flash_bytes": text + filled,
        "onboard_ram_bytes": filled + zeroed + facts["stack_bytes"],
        "onboard_worst_cycles": facts["worst_cycles"],
    }
