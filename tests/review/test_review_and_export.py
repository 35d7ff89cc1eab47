import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pypdf
import pytest
import wfdb

import afcore
from afcore.base.files import safe_stem
from afcore.export import export_files, fonts
from afcore.export.tables import csv_bytes
from afcore.io.digest import path_digest, recording_digest
from afcore.review.edit import Edit
from afcore.review.edits import Review
from afcore.review.storage import ReviewFile
from tests.support import FS, analysed, ecg, figure_texts, kinds, paroxysmal, write_record

POINTS_PER_MM = 72 / 25.4


@pytest.fixture(scope="module")
def model():
    return analysed(paroxysmal())


def reviewed(model, *edits):
    return Review("d", edits).apply(model)


def test_corrections_change_the_figures_and_not_the_model(model):
    before = model.to_dict(beats=True)
    first, second = map(tuple, model.episode_spans.tolist())
    assert reviewed(model, Edit("reject", *first), Edit("reject", *second)).verdict == "no_af"
    assert reviewed(model, Edit("move", 70, 170, was=first)).episode_spans[0].tolist() == [70, 170]
    assert reviewed(model, Edit("mark_af", 0, 999)).af_burden == 1
    hidden = reviewed(model, Edit("unreadable", 0, 180))
    assert (hidden.readable_fraction, len(hidden.episodes)) == (0.5, 1)
    paused = reviewed(model, Edit("remove_beats", 10, 14))
    assert figure_texts(paused)["Pauses ≥ 3 s"] == "1"
    assert "pause" not in kinds(reviewed(paused, Edit("add_beat", 12, 12)))
    assert model.to_dict(beats=True) == before


def test_review_file_keeps_the_edits_of_two_tabs_and_undoes(tmp_path):
    one, other = ReviewFile(tmp_path / "r.json", "d"), ReviewFile(tmp_path / "r.json", "d")
    edits = (Edit("note", 0, 0, "心房細動"), Edit("move", 1, 50, was=(0, 40)), Edit("reject", 5, 9))
    for file, edit in zip((one, other, one), edits, strict=True):
        file.change(lambda review, edit=edit: review.changed([edit]))
    other.change(lambda review: review.changed(remove=[edits[1].id]))
    assert one.load().edits == edits[::2]


VERSION_1 = b"""{"format": "afcore-review", "format_version": 1, "recording_sha256": "d", "edits": [
{"action": "move", "start_s": 0, "end_s": 45.5, "was": [3, 40]},
{"action": "note", "start_s": 2, "end_s": 2, "text": "seen"}]}"""


def test_version_1_reviews_and_their_digest_stay_readable():
    assert Review.from_bytes(VERSION_1, "d").edits == (
        Edit("move", 0, 45.5, was=(3, 40)),
        Edit("note", 2, 2, "seen"),
    )
    files = {"r.hea": b"r 1 250 1\nr.dat 16\n", "r.dat": b"\1\2", "r.atr": b"\0\0"}
    assert (
        recording_digest(
            lambda name: io.BytesIO(files[name]) if name in files else None, "r.hea", 250
        )
        == "5f43c71c22b8aa2c7a7e78ad7ee313b7e7a21821ee0b120cfd1f7d2809180314"
    )


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (VERSION_1[:-9], "damaged"),
        (b"[]", "damaged"),
        (VERSION_1.replace(b"45.5", b"NaN"), "damaged"),
        (VERSION_1.replace(b'"seen"', b"7"), "damaged"),
        (VERSION_1.replace(b'"d"', b'"e"'), "another recording"),
        (VERSION_1.replace(b'version": 1', b'version": 5'), "newer"),
    ],
)
def test_damaged_or_foreign_review_is_refused_and_kept(tmp_path, data, words):
    (tmp_path / "r.json").write_bytes(data)
    with pytest.raises(afcore.AfcoreError, match=words):
        ReviewFile(tmp_path / "r.json", "d").change(Review.changed)
    assert (tmp_path / "r.json").read_bytes() == data


def test_command_line_exports_read_back(tmp_path, cli):
    header, out = write_record(tmp_path, "night", {"II": paroxysmal()}), tmp_path / "out"
    assert cli("analyze", header, "--out", out, "--export", "pdf,csv,wfdb")[0] == 0
    result, marks = (
        json.loads((out / "night.analysis.json").read_text()),
        wfdb.rdann(str(out / "night"), "af"),
    )
    onsets_s = [
        at / marks.fs
        for at, note in zip(marks.sample, marks.aux_note, strict=True)
        if note == "(AFIB"
    ]
    assert onsets_s == pytest.approx(
        pd.read_csv(out / "night.episodes.csv").start_s.tolist(), abs=1 / FS
    )
    assert (
        marks.symbol.count("N")
        == len(pd.read_csv(out / "night.beats.csv"))
        == len(result["beats"]["af"])
    )
    assert len(pd.read_csv(out / "night.segments.csv")) == 12
    text = "".join(page.extract_text() for page in pypdf.PdfReader(out / "night.pdf").pages)
    assert all(
        words in text
        for words in (
            "AF detected",
            "25 mm/s, 10 mm/mV",
            "Onset of episode 2",
            "rhythm-unet",
            "not a medical device",
        )
    )


def test_command_line_lays_a_review_over_the_result_and_its_exports(tmp_path, cli):
    header, saved = write_record(tmp_path, "r", {"II": paroxysmal()}), tmp_path / "review.json"
    saved.write_bytes(
        Review(path_digest(header), (Edit("reject", 0, 230), Edit("reject", 255, 360))).to_bytes()
    )
    options = ("--review", saved, "--out", tmp_path / "out", "--export", "csv", "--json")
    for _ in ("fresh", "resumed"):
        result = json.loads(cli("analyze", header.with_suffix(""), *options)[1])
        assert (result["verdict"], result["model_result"]["verdict"]) == ("no_af", "af")
    assert pd.read_csv(tmp_path / "out/r.findings.csv").kind.tolist() == ["brief_af"]
    row = pd.read_csv(tmp_path / "out/summary.csv").iloc[0]
    assert (row.banner, row.findings) == ("neutral", "brief_af: 1")
    other = write_record(tmp_path, "other", {"II": ecg()})
    assert "another recording" in cli("analyze", other, "--review", saved)[2]
    assert "one recording" in cli("analyze", other, header, "--review", saved)[2]


def test_pdf_strip_is_a_vector_at_true_scale(tmp_path):
    analysis = afcore.analyze(afcore.read(write_record(tmp_path, "r", {"II": ecg()})))
    page = pypdf.PdfReader(io.BytesIO(export_files(analysis, "r", ["pdf"])["r.pdf"])).pages[0]
    paths = [[]]
    for operands, operator in page.get_contents().operations:
        if operator == b"m":
            paths.append([])
        if operator in (b"m", b"l"):
            paths[-1].append([float(value) / POINTS_PER_MM for value in operands])
    x_mm, y_mm = np.array(max(paths, key=len)).T
    assert len(page.images) == 0
    assert np.diff(x_mm).mean() * FS == pytest.approx(25, rel=0.001)
    assert np.ptp(y_mm) / np.ptp(ecg()[: 10 * FS]) == pytest.approx(10, rel=0.2)
    pulse = np.array(next(path for path in paths if len(path) == 6))
    assert np.ptp(pulse[:, 1]) == pytest.approx(10, abs=0.01)


def test_pdf_prints_other_scripts_and_notes_as_text(model):
    if fonts.fallback_fonts("张伟")[1]:
        pytest.skip("needs a Chinese font")
    named = replace(model, recording=replace(model.recording, source="Пётр 张伟.csv"))
    review = Review(
        "d",
        (
            Edit("note", 5, 5, "<b>Ελένη</b> **x** {nb}"),
            Edit("note", 9, 9, "محمد"),
            Edit("reject", 0, 360),
        ),
    )
    text = "".join(
        page.extract_text()
        for page in pypdf.PdfReader(
            io.BytesIO(export_files(named, "r", ["pdf"], review)["r.pdf"])
        ).pages
    )
    assert all(
        words in text
        for words in (
            "Пётр",
            "张伟",
            "<b>Ελένη</b> **x** {nb}",
            "AF not detected",
            "The model alone: AF detected",
        )
    )
    assert "not calibrated" in text


@pytest.mark.parametrize(
    ("values", "fs"),
    [(np.full(5000, np.nan), FS), (ecg()[::25], 10), (ecg()[:2], FS), (ecg()[:30], 0.06)],
)
def test_inconclusive_recording_exports_too(values, fs):
    files = export_files(analysed(values, fs), "r", ["pdf", "csv", "wfdb", "json"])
    assert "Inconclusive" in pypdf.PdfReader(io.BytesIO(files["r.pdf"])).pages[0].extract_text()
    assert b"(NOISE" in files["r.af"] or len(values) == 0


def test_users_text_stays_text():
    table = pd.DataFrame({"source": ["=cmd()", " @x", "plain"], "value": [-1.5, 0, 1]})
    assert csv_bytes(table).decode().split("\r\n")[1:4] == ["'=cmd(),-1.5", "' @x,0.0", "plain,1.0"]
    assert [
        safe_stem(name) for name in ("..\\..\\a:b?.csv", "CON.txt", "...", "心电 रोगी.json")
    ] == [
        "a_b",
        "CON_",
        "recording",
        "心电_रोगी",
    ]
