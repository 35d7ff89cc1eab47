import shutil
import subprocess
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

import afcore
from tests.support import ROOT, ecg, samples_of

BENCH, ARDUINO = ROOT / "tests/firmware", Path("/usr/share/arduino/hardware/arduino/avr")
State = namedtuple("State", "status green wifi alert buzzer beeps")


def run(*arguments, **options):
    return subprocess.run(
        list(map(str, arguments)), check=True, stdout=subprocess.PIPE, text=True, **options
    ).stdout


def build_logger(folder):
    core = ARDUINO / "cores/arduino"
    flags = [
        "-mmcu=atmega328p",
        "-DF_CPU=16000000L",
        "-Os",
        "-ffunction-sections",
        "-fdata-sections",
        f"-I{core}",
        f"-I{ARDUINO}/variants/standard",
    ]
    sources = [
        "wiring.c",
        "wiring_analog.c",
        "wiring_digital.c",
        "hooks.c",
        "main.cpp",
        "abi.cpp",
        "Print.cpp",
        "HardwareSerial.cpp",
        "HardwareSerial0.cpp",
    ]
    for name in sources:
        run(
            "avr-gcc",
            *flags,
            "-std=gnu11" if name.endswith(".c") else "-std=gnu++11",
            "-c",
            core / name,
            cwd=folder,
        )
    run(
        "avr-g++",
        *flags,
        "-std=gnu++11",
        "-Wall",
        "-Werror",
        "-include",
        "Arduino.h",
        "-x",
        "c++",
        "-c",
        ROOT / "firmware/logger/logger.ino",
        cwd=folder,
    )
    run("avr-gcc", *flags, "-Wl,--gc-sections", *folder.glob("*.o"), "-o", folder / "logger.elf")
    run("gcc", BENCH / "uno_bench.c", "-lsimavr", "-lelf", "-o", folder / "bench")


@pytest.mark.skipif(
    not (ARDUINO.is_dir() and Path("/usr/include/simavr").is_dir()),
    reason="needs arduino-core-avr and libsimavr-dev",
)
def test_logger_in_the_simulator_reads_back_at_250_hz(tmp_path):
    build_logger(tmp_path)
    millivolts = (1650 + 1000 * ecg("af", 16, 1000)).astype(int)
    millivolts[13_000:14_000], millivolts[14_000:15_000] = -1, -2
    run(
        tmp_path / "bench",
        "logger.elf",
        "capture.txt",
        "times.txt",
        input="\n".join(map(str, millivolts)),
        cwd=tmp_path,
    )
    taken_s = np.loadtxt(tmp_path / "times.txt")
    assert np.diff(taken_s) == pytest.approx(0.004, abs=5e-5)
    assert np.diff(taken_s).mean() == pytest.approx(0.004, rel=1e-4)
    recording = afcore.read(tmp_path / "capture.txt")
    values = samples_of(recording)
    assert recording.fs == 250
    assert np.corrcoef(values[:3200], millivolts[:12_800:4])[0, 1] > 0.99
    assert np.isnan(values).sum() == pytest.approx(500, abs=2)
    assert afcore.analyze(recording).verdict == "af"


@pytest.fixture(scope="module")
def alert(tmp_path_factory):
    if not shutil.which("g++"):
        pytest.skip("needs g++")
    folder = tmp_path_factory.mktemp("alert")
    shutil.copy(ROOT / "firmware/alert/alert.ino", folder)
    shutil.copy(ROOT / "firmware/alert/credentials.example.h", folder / "credentials.h")
    run(
        "g++",
        "-std=c++17",
        "-Wall",
        "-Werror",
        f"-I{folder}",
        f"-I{BENCH}/fakes",
        BENCH / "esp32_bench.cpp",
        "-o",
        folder / "bench",
    )
    return lambda *steps: [
        State(*map(int, line.split())) for line in run(folder / "bench", *steps).splitlines()
    ]


def test_joining_wifi_lights_pin_2_and_beeps_three_times(alert):
    assert alert(100, "join") == [State(0, 0, 0, 0, 0, 0), State(0, 0, 1, 0, 0, 3)]


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_alert_states(alert, case):
    _, green, red, buzzing, quiet = alert("join", case("/undetected"), case("/detect"), 999, 1)
    assert green == State(200, 1, 1, 0, 0, 3)
    assert red == buzzing == State(200, 0, 1, 1, 1, 4)
    assert quiet == State(200, 0, 1, 1, 0, 4)
    unsure = alert("join", "/UNDETECTED", case("/inconclusive"), 500, 500)[2:]
    assert [(state.green, state.alert, state.buzzer) for state in unsure] == [
        (0, 1, 0),
        (0, 0, 0),
        (0, 1, 0),
    ]


def test_green_goes_out_with_the_wifi(alert):
    assert [state.green for state in alert("join", "/UNDETECTED", "leave")] == [0, 1, 0]
