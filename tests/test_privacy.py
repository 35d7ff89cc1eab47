"""A stand-in for ONNX Runtime reports what it met, so no test ever runs with telemetry on."""

import os
import subprocess
import sys
import tomllib

import pytest

from tests.support import ROOT

STAND_IN = """
import os
print("setting", os.environ.get("ORT_DISABLE_TELEMETRY"))
InferenceSession = None
def disable_telemetry_events():
    print("events off")
"""


def said_by_the_runtime(folder, code):
    (folder / "onnxruntime.py").write_text(STAND_IN)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), str(ROOT)])}
    del environment["ORT_DISABLE_TELEMETRY"]
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, cwd=folder, capture_output=True, check=True
    )
    return done.stdout.decode().splitlines()


@pytest.mark.parametrize(
    "code",
    [
        "from afcore import analyze",
        "import afcore.cli, onnxruntime",
        "import afcore.training, onnxruntime",
        "import benchmarks, onnxruntime",
        "import tests, onnxruntime",
    ],
)
def test_telemetry_is_off_before_the_runtime_loads(tmp_path, code):
    assert said_by_the_runtime(tmp_path, code)[0] == "setting 1"


def test_events_are_turned_off_for_a_program_that_loaded_the_runtime_first(tmp_path):
    said = said_by_the_runtime(tmp_path, "import onnxruntime; from afcore import analyze")
    assert said == ["setting None", "events off"]


def test_streamlit_gathers_no_usage_statistics():
    settings = tomllib.loads((ROOT / ".streamlit/config.toml").read_text())
    assert settings["browser"]["gatherUsageStats"] is False


def test_tensorflow_reports_no_uptime(tmp_path):
    code = "import os, afcore.training; print(os.environ['ENABLE_RUNTIME_UPTIME_TELEMETRY'])"
    assert said_by_the_runtime(tmp_path, code) == ["0"]
