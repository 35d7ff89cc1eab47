"""What 1fec138 released beyond 79de696, and files that its own code wrote from simulated
recordings. Add to these tests; never loosen them."""

import csv
import inspect
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import typer.main

import afcore
from afcore.analysis.findings import KIND_BY_NAME
from afcore.cli import app
from afcore.evaluation import report
from afcore.evaluation.results import load_results
from afcore.io.digest import path_digest
from afcore.review.storage import ReviewFile
from afcore.ui.evaluation import scores
from afcore.ui.talk.slides import parse_talk
from tests.support import ROOT, ecg, write_record

STORED = Path(__file__).parent / "at_1fec138"
PAROXYSMAL = ROOT / "sample_data/simulated-paroxysmal-af.csv"
FLAGS = {"analyze": "--review --patient --reviewer --full-disclosure", "evaluate": "--dev"}
KINDS = (
    "unclassified ventricular_run pause flutter brief_af possible_af slow fast atrial_run"
    " frequent_ectopy"
)
FINDING = {
    "kind": str,
    "start_s": float,
    "end_s": float,
    "heart_rate_bpm": float,
    "certain": bool,
    "text": str,
}
TABLES = {
    "summary.csv": "source,verdict,af_burden,episodes,heart_rate_bpm,duration_s,readable_fraction,"
    "fs,detector,reason,warnings,result_file,error,banner,findings,start_time",
    "a.beats.csv": "time_s,rr_s,af_probability,af,readable,label",
    "a.findings.csv": "kind,start_s,end_s,heart_rate_bpm,certain,text",
}


def stored(name):
    return json.loads((STORED / name).read_bytes())


def test_library_names_and_members():
    assert "read_all" in afcore.__all__
    parameters = inspect.signature(afcore.read_all).parameters
    assert list(parameters)[:3] == ["path", "fs", "channel"]
    (recording,) = afcore.read_all(ROOT / "sample_data/simulated-af.json")
    analysis = afcore.analyze(replace(recording, start_time="2020-01-02T03:04:05"))
    assert (analysis.start_time, type(analysis.findings)) == ("2020-01-02T03:04:05", list)
    assert set(KINDS.split()) <= KIND_BY_NAME.keys()


@pytest.mark.parametrize("name", FLAGS)
def test_commands_keep_their_flags(name):
    parameters = typer.main.get_command(app).commands[name].params
    assert set(FLAGS[name].split()) <= {flag for p in parameters for flag in p.opts}


def test_names_that_can_be_trained(cli, tmp_path):
    listed = cli("train", "unknown", "--data", tmp_path)[2]
    assert all(name in listed for name in ("wave-reader", "beat-labeller", "all"))


def test_json_keys(cli):
    review = STORED / "paroxysmal.review.json"
    result = json.loads(cli("analyze", PAROXYSMAL, "--json", "--beats", "--review", review)[1])
    flutter = next(finding for finding in result["findings"] if finding["kind"] == "flutter")
    assert {key: type(flutter[key]) for key in FINDING} == FINDING
    assert (result["start_time"], result["other_leads"]) == (None, [])
    assert {"N", "V"} <= set(result["beats"]["label"]) <= set("NSVQ")


def test_keys_of_a_lead_that_stands_in(tmp_path):
    leads = {"II": ecg(seconds=90).copy(), "V1": ecg(seconds=90).copy()}
    leads["II"][2500:7500] = leads["V1"][15_000:20_000] = 0
    result = afcore.analyze(afcore.read(write_record(tmp_path, "two", leads))).to_dict()
    assert result["other_leads"][0].keys() >= {"start_s", "end_s", "channel", "why"}
    assert result["other_leads"][0]["why"] == "unreadable"


def test_saved_files_keep_their_names_and_columns(cli, tmp_path):
    shutil.copy(PAROXYSMAL, tmp_path / "a.csv")
    out = tmp_path / "out"
    assert cli("analyze", tmp_path / "a.csv", "--out", out, "--export", "csv,html")[0] == 0
    assert (out / "a.html").is_file()
    rows = {n: list(csv.reader((out / n).read_text("utf-8-sig").splitlines())) for n in TABLES}
    for name, columns in TABLES.items():
        assert rows[name][0][: columns.count(",") + 1] == columns.split(",")
    assert dict(zip(*rows["summary.csv"], strict=True))["banner"] == "red"


def test_the_talk_page_keeps_its_address():
    assert "Talk" in {path.stem.split("_", 1)[1] for path in (ROOT / "pages").glob("*.py")}


def test_version_2_review_opens_with_every_kind_of_edit():
    review = ReviewFile(STORED / "paroxysmal.review.json", path_digest(PAROXYSMAL)).load()
    assert json.loads(review.to_bytes())["edits"] == stored("paroxysmal.review.json")["edits"]
    analysis = review.apply(afcore.analyze(afcore.read(PAROXYSMAL)))
    assert [(e.start_s, e.end_s) for e in analysis.episodes] == [(55, 100), (130, 160)]
    assert analysis.spans_of("flutter").tolist() == [[165, 175]]
    (run,) = (finding for finding in analysis.findings if finding.kind == "ventricular_run")
    assert (round(run.start_s), round(run.end_s), run.certain) == (20, 22, True)
    assert analysis.readable_fraction == pytest.approx(170 / 180)
    assert [t for t in analysis.beat_times_s if 30 <= t < 31] == [30.5]


def test_talk_opens_with_every_view_and_chart():
    slides, rows = parse_talk((STORED / "talk.json").read_bytes()), stored("talk.json")["slides"]
    pairs = zip(slides, rows, strict=True)
    assert [{key: getattr(slide, key) for key in row} for slide, row in pairs] == rows
    charts = scores.set_figures(stored("evaluation.json")["sets"]["holter"])
    assert {slide.chart for slide in slides if slide.chart} <= charts.keys()


def test_scores_without_a_status_open_with_their_banners(tmp_path, monkeypatch):
    (tmp_path / "rhythm-unet").mkdir()
    shutil.copy(STORED / "evaluation.json", tmp_path / "rhythm-unet")
    monkeypatch.setenv("AFCORE_MODELS", str(tmp_path))
    shown = load_results("rhythm-unet")["sets"]
    sets = {"cinc2017": shown["cinc2017 (your copy)"], "holter": shown["holter"]}
    assert report.status_rows(sets) == [
        ["Set", "Truth", "Red", "Amber", "Neutral", "Green"],
        ["cinc2017", "AF", "1", "0", "0", "0"],
        ["cinc2017", "Sinus rhythm", "0", "0", "0", "1"],
        ["holter", "AF of a minute or more", "1", "0", "0", "0"],
    ]
    assert [row[0] for row in report.set_rows(sets)[1:]] == ["cinc2017", "holter"]
    assert ["Episode sensitivity", "–", "100.00%"] in report.detail_rows(sets)
