import json
import os
import subprocess
import sys

import pandas as pd
import psutil
import pytest
from distributed import Client, LocalCluster

from afcore.base.processes import is_alive
from afcore.cohort.journal import JOURNAL
from afcore.detectors import DETECTORS
from tests.support import (
    SHARED,
    command,
    counts,
    ecg,
    needs_shared,
    paroxysmal,
    running,
    wait_until,
    write_json,
    write_record,
)

KEYS = {
    "source",
    "detector",
    "verdict",
    "reason",
    "fs",
    "fs_source",
    "duration_s",
    "readable_fraction",
    "heart_rate_bpm",
    "af_burden",
    "episodes",
    "segments",
    "warnings",
}


def test_json_is_one_object_a_line_in_order_and_a_bad_file_stops_nothing(tmp_path, cli):
    paths = [
        write_json(tmp_path / "z.json", ecg("af"), label="Normal"),
        tmp_path / "absent.csv",
        write_record(tmp_path, "a", {"II": ecg()}).with_suffix(""),
    ]
    status, output, _ = cli("analyze", *paths, "--json", "--beats")
    first, second, third = map(json.loads, output.splitlines())
    assert status == 2
    assert [result["source"] for result in (first, second, third)] == list(map(str, paths))
    assert (first["verdict"], first["fs_source"], third["verdict"]) == ("af", "assumed", "no_af")
    assert first.keys() >= KEYS
    assert second.keys() == {"source", "error"}
    assert first["beats"].keys() == {"time_s", "af_probability", "af", "label", "family"}


def test_summary_is_readable_and_errors_are_sentences(tmp_path, cli):
    (tmp_path / "log.csv").write_text("\n".join(map(str, counts("af"))))
    status, output, _ = cli("analyze", tmp_path / "log.csv", "--fs", 250)
    assert (status, "AF detected" in output, "not a medical device" in output) == (0, True, True)
    for options, words in (
        ([], "--fs"),
        (["--fs", 0], "above 0"),
        (["--detector", "x"], "rhythm-unet"),
        (["--export", "pdf"], "--out"),
        (["--out", tmp_path / "log.csv"], "cannot be used"),
    ):
        status, _, errors = cli("analyze", tmp_path / "log.csv", *options)
        assert (status, words in errors) == (2, True)


def test_analysis_needs_no_tensorflow_and_no_utf8_locale(tmp_path):
    path = write_json(tmp_path / "心电图.json", ecg())
    ascii_only = os.environ | {
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONIOENCODING": "cp1252",
    }
    arguments = [
        sys.executable,
        "-X",
        "importtime",
        *command("analyze", path, "--out", tmp_path / "out", "--export", "pdf,csv,wfdb")[1:],
    ]
    done = subprocess.run(arguments, env=ascii_only, capture_output=True, check=True)
    assert b"AF not detected" in done.stdout
    assert b"onnxruntime" in done.stderr
    assert not any(
        name in done.stderr for name in (b"tensorflow", b"keras", b"neurokit2", b"streamlit")
    )


def test_a_strip_of_text_is_analysed_without_loading_pandas(tmp_path):
    rows = [f"10:00:{i / 250:06.3f},{value:.3f}" for i, value in enumerate(ecg()[:7500])]
    (path := tmp_path / "strip.csv").write_text("\n".join([*rows[:900], "torn", *rows[900:]]))
    arguments = [sys.executable, "-X", "importtime", *command("analyze", path)[1:]]
    done = subprocess.run(arguments, capture_output=True, check=True)
    assert b"AF not detected" in done.stdout
    assert b"pyarrow" in done.stderr and b" pandas" not in done.stderr


@needs_shared
@pytest.mark.parametrize("detector", DETECTORS)
def test_every_detector_runs_on_a_record_and_an_upload(cli, detector):
    status, output, _ = cli(
        "analyze",
        SHARED / "test/mitdb/202",
        SHARED / "formats/json/AFIB_0.json",
        "--json",
        "--detector",
        detector,
    )
    results = list(map(json.loads, output.splitlines()))
    assert status == 0
    assert [(r["detector"], r["af_burden"] is not None) for r in results] == [(detector, True)] * 2


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    top = tmp_path_factory.mktemp("in")
    for index in range(40):
        rhythm = "af" if index % 3 == 0 else "sinus"
        write_json(top / f"ward {index % 2}/{index}.json", ecg(rhythm, 60))
    (top / "=broken.csv").write_bytes(b"")
    return top


@pytest.fixture(scope="module")
def whole_table(folder, tmp_path_factory):
    """Of one undisturbed process."""
    out = tmp_path_factory.mktemp("whole")
    subprocess.run(command("analyze", folder, "--out", out), capture_output=True)
    return (out / "summary.csv").read_bytes()


def finished(out):
    return {path: path.stat().st_mtime_ns for path in (out / JOURNAL).rglob("*.json")}


def test_killed_run_leaves_nothing_behind_resumes_and_equals_a_whole_one(
    folder, whole_table, tmp_path, cli
):
    out = tmp_path / "out"
    arguments = command("analyze", folder, "--out", out, "--jobs", 2)
    with running(arguments, stderr=subprocess.DEVNULL) as process:
        wait_until(lambda: len(finished(out)) >= 3)
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
    assert len(workers) >= 2
    wait_until(lambda: not any(map(is_alive, workers)), 30)
    in_use = out / f".{'0' * 32}-{os.getpid()}.part"  # as by another run into this folder
    for part in (
        in_use,
        out / f".{'1' * 32}-{process.pid}.part",
        out / f".afcore/.{'2' * 32}.part",
        out / f"ward_0/.{'3' * 32}-{process.pid}.part",
        out / f".afcore/ward_0/.{'4' * 32}-{process.pid}.part",
    ):
        part.parent.mkdir(exist_ok=True)
        part.touch()
    before = finished(out)
    assert len(before) < 40
    assert cli("analyze", folder, "--out", out)[0] == 2
    assert finished(out).items() >= before.items()
    assert list(out.rglob("*.part")) == [in_use]
    assert (out / "summary.csv").read_bytes() == whole_table
    table = pd.read_csv(out / "summary.csv")
    assert table.verdict.value_counts().to_dict() == {"no_af": 26, "af": 14}
    assert table.error.dropna().str.contains("empty").tolist() == [True]


def test_changed_input_is_redone_and_namesakes_keep_their_own_files(tmp_path, cli):
    write_json(tmp_path / "in/a.json", ecg())
    write_record(tmp_path / "in", "a", {"II": paroxysmal()})
    arguments = ("analyze", tmp_path / "in", "--out", tmp_path / "in/out", "--table", "parquet")
    cli(*arguments)
    assert pd.read_parquet(tmp_path / "in/out/summary.parquet").episodes.tolist() == [2, 0]
    write_json(tmp_path / "in/a.json", ecg("af"))
    cli(*arguments)
    table = pd.read_parquet(tmp_path / "in/out/summary.parquet")
    assert (table.episodes.tolist(), table.result_file.nunique()) == ([2, 1], 2)


def test_cluster_that_loses_a_worker_gives_the_same_table(folder, whole_table, tmp_path):
    out = tmp_path / "there"
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
    }
    with LocalCluster(**options) as cluster, Client(cluster) as client:
        victim = next(iter(client.run(os.getpid).values()))
        with running(
            command("analyze", folder, "--out", out, "--scheduler", cluster.scheduler_address)
        ) as process:
            wait_until(lambda: finished(out), 120)
            os.kill(victim, 9)
            assert len(finished(out)) < 40
            assert process.wait(120) == 2
    assert (out / "summary.csv").read_bytes() == whole_table
