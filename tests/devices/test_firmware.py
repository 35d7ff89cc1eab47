import re
import shutil
from collections import namedtuple
from pathlib import Path

import numpy as np
import pytest

import afcore
from afcore.recording import Signal
from benchmarks.onboard import (
    ARDUINO,
    at_the_pin,
    build_for_host,
    build_for_uno,
    run,
    simulate_uno,
    verdicts,
)
from tests.support import ROOT, ecg, needs_shared, real, samples_of

BENCH = ROOT / "firmware/benches"
State = namedtuple("State", "status green wifi alert buzzer beeps")
AMBER, RED = 2, 4  # as bits of the bench's lights
needs_simulator = pytest.mark.skipif(
    not (ARDUINO.is_dir() and Path("/usr/include/simavr").is_dir()),
    reason="needs arduino-core-avr and libsimavr-dev",
)


@needs_simulator
def test_logger_in_the_simulator_reads_back_at_250_hz(tmp_path):
    build_for_uno("logger", tmp_path)
    millivolts = (1650 + 1000 * ecg("af", 16, 1000)).astype(int)
    millivolts[13_000:14_000], millivolts[14_000:15_000] = -1, -2
    simulate_uno(tmp_path, millivolts)
    taken_s = np.loadtxt(tmp_path / "times.txt")
    assert np.diff(taken_s) == pytest.approx(0.004, abs=5e-5)
    assert np.diff(taken_s).mean() == pytest.approx(0.004, rel=1e-4)
    recording = afcore.read(tmp_path / "capture.txt")
    values = samples_of(recording)
    assert recording.fs == 250
    assert np.corrcoef(values[:3200], millivolts[:12_800:4])[0, 1] > 0.99
    assert np.isnan(values).sum() == pytest.approx(500, abs=2)
    assert afcore.analyze(recording).verdict == "af"


@needs_simulator
@needs_shared
def test_the_board_judges_real_ecg_by_itself(tmp_path):
    build_for_uno("onboard", tmp_path)
    millivolts = at_the_pin(real("210", 60, 19), 360, 1000)[:18_200]
    millivolts[17_500:17_800] = -1
    facts = simulate_uno(tmp_path, millivolts)
    said = re.findall(r"# verdict:(\w+)", (tmp_path / "capture.txt").read_text())
    assert said == ["inconclusive"] * 4 + ["af", "inconclusive"]
    assert (facts["lights"], facts["ever_lit"]) == (AMBER, AMBER | RED)
    assert np.diff(np.loadtxt(tmp_path / "times.txt")) == pytest.approx(0.005, abs=5e-5)
    recording = afcore.read(tmp_path / "capture.txt")
    assert (recording.fs, recording.warnings) == (200, ())


@pytest.mark.skipif(not shutil.which("g++"), reason="needs g++")
def test_the_board_gives_no_verdict_on_what_is_no_ecg(tmp_path):
    program, seconds = build_for_host(tmp_path), np.arange(20_000) / 200
    noise = np.random.default_rng(0).normal(0, 0.3, len(seconds))
    for values in (noise, noise.cumsum() / 5, np.sin(100 * np.pi * seconds), 0 * seconds):
        assert not verdicts(program, Signal.from_array(values, 200))[1].any()
    stopped = np.r_[ecg(), np.zeros(7 * 250)]
    assert verdicts(program, Signal.from_array(stopped, 250))[1][[12, -1]].tolist() == [1, 0]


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


def test_green_expires_unless_it_is_sent_again(alert):
    steps = alert("join", "/UNDETECTED", 59_000, "/UNDETECTED", 59_000, 1000)[1:]
    assert [state.green for state in steps] == [1, 1, 1, 1, 0]
    assert alert("join", "/DETECT", 600_000)[-1].alert
