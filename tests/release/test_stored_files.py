"""Files that 79de696 wrote from simulated recordings. They must open whole, for ever."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import afcore
from afcore.ecg.networks import read_card
from afcore.evaluation import report
from afcore.evaluation.results import load_results
from afcore.io.digest import path_digest
from afcore.review.storage import ReviewFile
from tests.support import ROOT, paroxysmal, write_record

STORED = Path(__file__).parent / "version_1"
PAROXYSMAL = ROOT / "sample_data/simulated-paroxysmal-af.csv"


def test_review_opens_with_every_kind_of_edit():
    review = ReviewFile(STORED / "paroxysmal.review.json", path_digest(PAROXYSMAL)).load()
    stored = json.loads((STORED / "paroxysmal.review.json").read_bytes())["edits"]
    assert [(e.action, e.start_s, e.end_s, e.text) for e in review.edits] == [
        (e["action"], e["start_s"], e["end_s"], e.get("text", "")) for e in stored
    ]
    analysis = review.apply(afcore.analyze(afcore.read(PAROXYSMAL)))
    episodes = np.array([(e.start_s, e.end_s) for e in analysis.episodes])
    assert (analysis.verdict, episodes.tolist()) == ("af", [[55, 100], [130, 165]])
    assert analysis.readable_fraction == pytest.approx(170 / 180)
    assert [t for t in analysis.beat_times_s if 30 <= t < 31] == [30.5]


def test_digests_that_tie_reviews_to_recordings_are_unchanged(tmp_path):
    rhythms = [(0, "N"), (60, "AFIB"), (150, "N"), (240, "AFIB"), (300, "N")]
    header = write_record(tmp_path, "paroxysmal", {"II": paroxysmal()}, rhythms=rhythms)
    assert path_digest(header).startswith("4279052dc2cf0bd58473c52633d5ee42")
    assert path_digest(PAROXYSMAL, 200).startswith("c0ae05393e430321ed2e6ba4b4c27227")


def test_results_folder_is_brought_up_to_date_in_place(cli, tmp_path):
    recording, out = ROOT / "sample_data/simulated-af.json", tmp_path / "out"
    (out / ".afcore").mkdir(parents=True)
    shutil.copy(STORED / "simulated-af.analysis.json", out)
    entry = json.loads((STORED / "journal.json").read_bytes()) | {"path": str(recording)}
    (out / ".afcore/simulated-af.json").write_text(json.dumps(entry))
    old = json.loads((STORED / "simulated-af.analysis.json").read_bytes())
    assert cli("analyze", recording, "--out", out)[0] == 0
    (saved,) = out.glob("*.analysis.json")
    new = json.loads(saved.read_bytes())
    assert (saved.name, new["verdict"]) == ("simulated-af.analysis.json", old["verdict"])
    assert new.keys() >= old.keys()
    assert new["beats"].keys() >= old["beats"].keys()


def test_card_and_scores_open(tmp_path, monkeypatch):
    (tmp_path / "dash").mkdir()
    for name in ("card.json", "evaluation.json"):
        shutil.copy(STORED / name, tmp_path / "dash")
    monkeypatch.setenv("AFCORE_MODELS", str(tmp_path))
    assert read_card("dash") == json.loads((STORED / "card.json").read_bytes())
    sets = {"simulated": load_results("dash")["sets"]["simulated"]}
    assert sets["simulated"]["note"].startswith("Scored with other weights.")
    sets["simulated"]["note"] = ""
    assert sets == json.loads((STORED / "evaluation.json").read_bytes())["sets"]
    for rows in (report.set_rows(sets), report.confusion_rows(sets)):
        assert [row[0] for row in rows[1:]] == ["simulated"]
    assert len(report.detail_rows(sets)) > 5
