"""Scoring a user's own folder by its labels.csv."""

import json

import pytest

from afcore.base.locations import ROOT
from afcore.evaluation import intervals, report
from afcore.evaluation.own_sets import own_set
from afcore.evaluation.results import load_results
from tests.support import FS, ecg, paroxysmal, write_record

CLEAN = "file,label\naf.csv,AF\nsinus.csv,normal\n"


def write_log(path, values):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("time,ecg\n" + "".join(f"{n / FS},{v:.3f}\n" for n, v in enumerate(values)))


@pytest.fixture
def folder(tmp_path):
    for name in ("af", "sinus"):
        write_log(tmp_path / "my thesis" / f"{name}.csv", ecg(name))
    (tmp_path / "my thesis/labels.csv").write_text(CLEAN)
    return tmp_path / "my thesis"


def scored(cli, folder, *more):
    status, output, errors = cli("evaluate", "--data", folder, "--json", *more)
    assert status == 0, errors
    return json.loads(output), errors


def test_a_folder_with_labels_is_a_test_set(cli, folder):
    write_log(folder / "flat.csv", 0 * ecg())
    (folder / "labels.csv").write_text(f"{CLEAN}flat.csv,AF\n")
    counts = {"tp": 1, "fp": 0, "fn": 1, "tn": 1, "inconclusive": 1}
    figures = {"sensitivity": 0.5, "specificity": 1, "f1": 0.66667}
    expected = {"set": "my thesis", "detector": "rhythm-unet"} | counts | figures
    assert scored(cli, folder)[0] == scored(cli, folder.parent)[0] == expected
    assert scored(cli, folder, "--detector", "dash")[0]["tn"] == 1


@pytest.mark.parametrize(
    "data",
    [
        "\ufeffFile;Label;\r\nAF.CSV;afib;\r\n;;\r\nsinus; Sinus rhythm ;\r\n".encode(),
        "file\tlabel\r\naf.csv\tAF\r\nsinus.csv\tN\r\n".encode("utf-16"),
        b'sep=,\nMy study\n\n"label","note","file name"\n"A","a, b",./af.csv\nnormal,,.\\sinus.csv',
        f"{CLEAN}{CLEAN}".encode(),
    ],
)
def test_labels_are_read_as_spreadsheets_save_them(folder, data):
    clean = own_set(folder)
    (folder / "labels.csv").write_bytes(data)
    assert own_set(folder) == clean
    assert ([case.kind for case in clean.cases], clean.left_out) == (["af", "sinus"], [])


def test_all_that_cannot_be_scored_is_named_and_the_rest_is_scored(cli, folder):
    for name in ("maybe", "unlabelled", "twice", "a/same", "b/same"):
        write_log(folder / f"{name}.csv", ecg(seconds=1))
    (folder / "broken.csv").write_bytes(bytes(range(32)) * 99)
    rows = "maybe.csv,AF?\ngone.csv,AF\nbroken.csv,AF\ntwice,AF\ntwice,normal\nsame.csv,AF\n"
    (folder / "labels.csv").write_text(CLEAN + rows)
    row, errors = scored(cli, folder)
    assert [row[cell] for cell in ("tp", "fp", "fn", "tn")] == [1, 0, 0, 1]
    for words in (
        "Line 4 of labels.csv (maybe.csv): The label 'AF?' is not understood",
        "no recording 'gone.csv'",
        "broken.csv: This file is binary",
        "twice.csv: It has two labels",
        "'same.csv' fits 2 files",
        "unlabelled.csv: It has no label",
    ):
        assert words in errors


def test_each_labelled_stretch_counts_once(cli, tmp_path):
    write_record(tmp_path / "days", "night", {"II": paroxysmal()})
    rows = "night.dat;normal;0;55,5\nnight;AF;65 s;145\nnight.hea;AF;160;230\nnight;no AF;310;\n"
    (tmp_path / "days/labels.csv").write_text(f"file;label;start_s;end_s\n{rows}")
    row, _ = scored(cli, tmp_path / "days")
    assert [row[cell] for cell in ("tp", "fp", "fn", "tn")] == [1, 0, 1, 2]


def test_labels_without_their_titles_are_refused_with_the_remedy(cli, folder):
    (folder / "labels.csv").write_text("af.csv,AF\n")
    status, _, errors = cli("evaluate", "--data", folder)
    assert (status, 'the titles "file" and "label"' in errors) == (2, True)


def test_six_of_six_is_not_certain():
    assert intervals.wilson(6, 6) == pytest.approx([0.6097, 1], abs=1e-4)
    ends = intervals.at_least_wilson({"recall": [1, 1]}, {"tp": 6, "fp": 0, "fn": 0, "tn": 0})
    assert report.interval_text("recall", ends["recall"]) == "60.97–100.00%"
    assert report.interval_text("recall", [1, 1]) == ""


def test_scoring_replaces_that_set_alone_and_the_shipped_scores_stay(cli, folder, monkeypatch):
    monkeypatch.delenv("AFCORE_MODELS")
    saved = (shipped_file := ROOT / "models/dash/evaluation.json").read_bytes()
    scored(cli, folder, "--detector", "dash")
    namesake = folder.rename(folder.with_name("mitdb"))
    for labels in (CLEAN, CLEAN.replace("normal", "AF")):
        (namesake / "labels.csv").write_text(labels)
        scored(cli, namesake, "--detector", "dash")
    sets, shipped = load_results("dash")["sets"], json.loads(saved)["sets"]
    assert shipped_file.read_bytes() == saved
    assert {name: sets.pop(name) for name in shipped} == shipped
    assert {name: one["counts"]["fn"] for name, one in sets.items()} == {
        "my thesis": 0,
        "mitdb (your copy)": 1,
    }
    assert sets["my thesis"]["intervals"]["recall"][0] < 0.25
