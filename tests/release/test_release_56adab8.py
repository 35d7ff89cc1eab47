"""What 56adab8 released beyond 1fec138, and files that its own code wrote from simulated
recordings. Add to these tests; never loosen them."""

import json
import shutil
from pathlib import Path

import afcore
from afcore.io.digest import path_digest
from afcore.io.layout import Layout
from afcore.review.edit import Edit
from afcore.review.storage import ReviewFile
from afcore.ui.talk.slides import parse_talk
from tests.support import ROOT

STORED = Path(__file__).parent / "at_56adab8"
PAROXYSMAL = ROOT / "sample_data/simulated-paroxysmal-af.csv"
KEYS = {
    "": "status headline minor intervals hrv af_profile measurement_notes",
    "intervals": "pr_ms qrs_ms qt_ms qtc_ms",
    "hrv": "sdnn_ms rmssd_ms pnn50_percent mean_nn_ms lf_ms2 hf_ms2 lf_hf used_share"
    " corrected_beats",
    "af_profile": "mean_rate_bpm over_110_bpm_s seconds_by_rate episodes_by_length burden_by_hour"
    " burden_by_day",
    "beats": "family",
}
MEASURED = (
    "pr_ms,qrs_ms,qt_ms,qtc_ms,sdnn_ms,rmssd_ms,pnn50_percent,lf_ms2,hf_ms2,lf_hf,hrv_used_share,"
    "af_rate_bpm,af_over_110_bpm_s"
)
TABLES = {
    "summary.csv": "source,verdict,af_burden,episodes,heart_rate_bpm,duration_s,readable_fraction,"
    "fs,detector,reason,warnings,result_file,error,banner,findings,start_time,status,headline,"
    + MEASURED,
    "a.beats.csv": "time_s,rr_s,af_probability,af,readable,label,family",
    "a.findings.csv": "kind,start_s,end_s,heart_rate_bpm,certain,text,level,beats,summary",
    "a.measurements.csv": MEASURED,
    "a.hours.csv": "start_s,readable_s,af_burden,mean_bpm,lowest_bpm,highest_bpm,beats,pvcs,"
    "pvc_couplets,pvc_bigeminy,pvc_runs,pacs,pac_couplets,pac_bigeminy,pac_runs,pauses",
}


def stored(name):
    return json.loads((STORED / name).read_bytes())


def test_json_keys_and_columns(cli, tmp_path):
    shutil.copy(PAROXYSMAL, tmp_path / "a.csv")
    out = tmp_path / "out"
    assert cli("analyze", tmp_path / "a.csv", "--out", out, "--export", "csv")[0] == 0
    result = json.loads((out / "a.analysis.json").read_bytes())
    for group, keys in KEYS.items():
        assert set(keys.split()) <= result.get(group, result).keys()
    for name, columns in TABLES.items():
        assert (out / name).read_text("utf-8-sig").startswith(columns)


def test_version_3_review_opens_with_its_families_limits_and_conclusion():
    review = ReviewFile(STORED / "paroxysmal.review.json", path_digest(PAROXYSMAL)).load()
    assert json.loads(review.to_bytes())["edits"] == stored("paroxysmal.review.json")["edits"]
    analysis = review.apply(afcore.analyze(afcore.read(PAROXYSMAL)))
    assert analysis.episode_spans.tolist() == [[60, 100]]
    assert "".join(analysis.beat_labels[4:11]) == "NVNVNVN"
    assert analysis.usual_beat.limits_s["T end"] == 0.4
    assert (review.conclusion.text, review.is_conclusion_current) == ("Paroxysmal AF.", True)
    assert not review.changed([Edit("reject", 60, 100)]).is_conclusion_current


def test_version_2_talk_opens_with_its_settings():
    slides, rows = parse_talk((STORED / "talk.json").read_bytes()), stored("talk.json")["slides"]
    pairs = zip(slides, rows, strict=True)
    assert [{key: getattr(slide, key) for key in row} for slide, row in pairs] == rows
    assert (slides[0].shown().gain, slides[0].shown().calipers["marching"]) == (10, True)


def test_version_1_layout_opens():
    layout = Layout.from_bytes((STORED / "logger.layout").read_bytes())
    assert (layout.separator, layout.decimal_mark, layout.roles) == (";", ",", ("time", "ecg"))
    assert (layout.time_unit, layout.unit, layout.skip_lines) == ("ms", "mV", 1)
