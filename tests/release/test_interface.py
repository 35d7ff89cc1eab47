"""The interface released at 79de696. Add to these tests; never loosen them."""

import csv
import inspect
import json
import shutil

import numpy as np
import pytest
import requests
import typer.main

import afcore
from afcore.cli import app
from tests.support import ROOT, board, command, counts, free_port, serving, wait_until

PAROXYSMAL = ROOT / "sample_data/simulated-paroxysmal-af.csv"
FLAGS = {
    "analyze": "--json --beats --fs --channel --detector --beat-detector --out --export --table"
    " --jobs --scheduler",
    "dashboard": "--data --port --host --alert --browser --no-browser",
    "download": "",
    "monitor": "--baud --replay --fs --record --detector --alert",
    "serve": "--port --host --detector --alert",
    "evaluate": "--data --detector --validation",
    "train": "--data --out --seed --steps --hold-out",
}
ARGUMENTS = {"analyze": 1, "download": 2, "monitor": 1, "train": 1}
DETECTORS = "rhythm-unet beat-unet rr-cnn minute-cnn hrv-ann dash dash-dbn"
KEYS = {
    "source": str,
    "channel": str,
    "detector": str,
    "verdict": str,
    "reason": str,
    "fs": float,
    "fs_source": str,
    "duration_s": float,
    "readable_fraction": float,
    "heart_rate_bpm": float,
    "af_burden": float,
    "episodes": list,
    "brief_runs": list,
    "segments": list,
    "unreadable": list,
    "warnings": list,
}
EPISODE = {"start_s", "end_s", "heart_rate_bpm", "confidence"}
SEGMENT = {"start_s", "end_s", "verdict", "probability"}
TABLES = {
    "summary.csv": "source,verdict,af_burden,episodes,heart_rate_bpm,duration_s,readable_fraction,"
    "fs,detector,reason,warnings,result_file,error",
    "a.beats.csv": "time_s,rr_s,af_probability,af,readable",
    "a.segments.csv": "start_s,end_s,verdict,probability",
    "a.episodes.csv": "start_s,end_s,duration_s,heart_rate_bpm,confidence",
}


def leading_parameters(function, count):
    parameters = list(inspect.signature(function).parameters.values())
    assert all(p.default is not p.empty for p in parameters[count:])
    return [(p.name, None if p.default is p.empty else p.default) for p in parameters[:count]]


def test_library_names_and_arguments():
    assert {"AfcoreError", "Analysis", "Recording", "analyze", "read"} <= set(afcore.__all__)
    assert leading_parameters(afcore.read, 3) == [("path", None), ("fs", None), ("channel", None)]
    assert leading_parameters(afcore.analyze, 4) == [
        ("recording", None),
        ("detector", "rhythm-unet"),
        ("beat_detector", "beat-finder"),
        ("progress", None),
    ]
    with pytest.raises(afcore.AfcoreError):
        afcore.read("absent.csv")


def test_members_of_a_recording_and_an_analysis():
    recording, shares = afcore.read(path=PAROXYSMAL, fs=None, channel="ecg_mV"), []
    assert isinstance(recording, afcore.Recording)
    assert (recording.source, recording.fs_source) == (str(PAROXYSMAL), "time column")
    assert (recording.fs, recording.duration_s) == (250, 180)
    assert (recording.channels, recording.warnings) == (("ecg_mV",), ())
    analysis = afcore.analyze(recording, "rhythm-unet", progress=shares.append)
    assert isinstance(analysis, afcore.Analysis)
    assert (analysis.verdict, analysis.readable_fraction, shares[-1]) == ("af", 1, 1)
    assert (analysis.af_burden, analysis.heart_rate_bpm) == pytest.approx((0.39, 78), rel=0.08)
    assert ("AF" in analysis.reason, analysis.warnings) == (True, ())
    assert vars(analysis.episodes[0]).keys() >= EPISODE
    assert vars(analysis.segments[0]).keys() >= SEGMENT
    assert analysis.beat_times_s.shape == analysis.af_probability.shape == analysis.af.shape
    assert "beats" in analysis.to_dict(beats=True).keys() - analysis.to_dict().keys()


@pytest.mark.parametrize("detector", DETECTORS.split())
def test_detector_names(detector):
    recording = afcore.Recording.from_samples(values=counts("af").tolist(), fs=250)
    assert afcore.analyze(recording, detector=detector).to_dict()["detector"] == detector


@pytest.mark.parametrize("name", ["beat-finder", "neurokit", "xqrs", "pan-tompkins"])
def test_beat_detector_names(name):
    recording = afcore.Recording.from_samples(counts("af"), 250)
    assert afcore.analyze(recording, beat_detector=name).verdict == "af"


@pytest.mark.parametrize("name", FLAGS)
def test_commands_keep_their_flags_and_arguments(name):
    parameters = typer.main.get_command(app).commands[name].params
    flags = {flag for p in parameters for flag in (*p.opts, *p.secondary_opts)}
    assert set(FLAGS[name].split()) <= flags
    assert sum(p.param_type_name == "argument" for p in parameters) == ARGUMENTS.get(name, 0)


def test_names_that_can_be_trained(cli, tmp_path):
    listed = cli("train", "unknown", "--data", tmp_path)[2]
    assert all(name in listed for name in (*DETECTORS.split(), "beat-finder", "beat-judge"))


def test_json_keys(cli):
    lead_off = ROOT / "sample_data/simulated-lead-off.csv"
    status, output, _ = cli("analyze", PAROXYSMAL, lead_off, "absent", "--json", "--beats")
    result, unreadable, failed = map(json.loads, output.splitlines())
    assert {key: type(result[key]) for key in KEYS} == KEYS
    assert result["episodes"][0].keys() >= EPISODE
    assert result["segments"][0].keys() >= SEGMENT
    assert result["beats"].keys() >= {"time_s", "af_probability", "af"}
    assert unreadable["unreadable"][0].keys() >= {"start_s", "end_s", "cause"}
    assert (unreadable["verdict"], unreadable["unreadable"][0]["cause"]) == (
        "inconclusive",
        "missing",
    )
    assert (status, failed.keys()) == (2, {"source", "error"})


def test_saved_files_keep_their_names_and_columns(cli, tmp_path):
    shutil.copy(PAROXYSMAL, tmp_path / "a.csv")
    out = tmp_path / "out"
    assert cli("analyze", tmp_path / "a.csv", "--out", out, "--export", "pdf,csv,wfdb")[0] == 0
    assert {path.name for path in out.iterdir()} >= {"a.analysis.json", "a.pdf", "a.af", *TABLES}
    for name, columns in TABLES.items():
        header = next(csv.reader((out / name).read_text("utf-8-sig").splitlines()))
        assert header[: columns.count(",") + 1] == columns.split(",")


def test_http_routes_and_the_alert_setting(monkeypatch):
    port, body = free_port(), (ROOT / "sample_data/simulated-af.json").read_bytes()
    address = f"http://127.0.0.1:{port}"
    with board() as (alert_url, asked):
        monkeypatch.setenv("AFCORE_ALERT_URL", alert_url)
        with serving(command("serve", "--port", port), port):
            assert requests.get(f"{address}/status", timeout=60).json() == {"status": "running"}
            answer = requests.post(f"{address}/predict", data=body, timeout=60).json()
            refusal = requests.post(f"{address}/predict", data="{", timeout=60)
            wait_until(lambda: asked == ["/DETECT"])
    assert answer.keys() >= {"prediction", "score", "esp32_status", "analysis", "alert_fault"}
    assert answer["prediction"] == "Atrial Fibrillation Detected"
    assert (answer["esp32_status"], answer["score"][-1]) == ("DETECT", "%")
    assert answer["analysis"].keys() >= KEYS.keys()
    assert (refusal.status_code, list(refusal.json())) == (400, ["error"])


def test_pages_keep_their_addresses():
    names = {path.stem.split("_", 1)[1] for path in (ROOT / "pages").glob("*.py")}
    assert names >= {"Records", "Upload", "Live", "Evaluation"}


def test_logger_lines_open(tmp_path):
    lines = [f"ms:{4 * i},ecg:{v},lead_off:{int(i < 500)}" for i, v in enumerate(counts("af"))]
    (tmp_path / "capture.txt").write_text("\r\n".join(lines))
    analysis = afcore.analyze(afcore.read(tmp_path / "capture.txt"))
    assert (analysis.verdict, analysis.to_dict()["fs"]) == ("af", 250)
    assert np.isclose(analysis.readable_fraction, 0.95, atol=0.01)
