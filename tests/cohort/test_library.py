import subprocess
import sys

import numpy as np
import pytest
import wfdb

import afcore
from afcore.cohort import fingerprint, library
from afcore.ui.talk.slides import Slide, parse_talk, talk_bytes
from tests.support import FS, ecg, paroxysmal, running, write_json, write_record


def verdicts(folder):
    results = library.Cache(folder).results(library.list_entries(folder))
    return {name: [result["verdict"] for result in own] for name, own in results.items()}


def test_cache_outlives_a_torn_line_and_notices_a_changed_file_or_model(tmp_path, monkeypatch):
    write_record(tmp_path / "in/db", "r", {"II": paroxysmal(), "V": paroxysmal()})
    write_json(tmp_path / "in/a.json", ecg())
    folder = tmp_path / "in"
    assert [(e.name, e.duration_s, e.leads) for e in library.list_entries(folder)] == [
        ("a.json", None, None),
        ("db/r", 360, 2),
    ]
    library.fill(folder)
    with library.Cache(folder).path.open("ab") as file:
        file.write(b'\n{"format_version": 1, "na')
    assert verdicts(folder) == {"a.json": ["no_af"], "db/r": ["af"]}
    write_json(folder / "a.json", ecg("af"))
    assert list(verdicts(folder)) == ["db/r"]
    library.fill(folder)
    assert verdicts(folder)["a.json"] == ["af"]
    monkeypatch.setattr(fingerprint, "weight_digests", lambda name: {"new": "weights"})
    assert verdicts(folder) == {}


def test_a_resumed_cohort_notices_new_beats_and_a_new_version(tmp_path, cli, monkeypatch):
    def write_beats(rr_s):
        samples = (np.cumsum(rr_s) * FS).astype(int)
        wfdb.wrann("r", "ecg", samples, ["N"] * len(samples), write_dir=str(tmp_path))

    def run():
        output = cli("analyze", tmp_path / "r.hea", "--out", tmp_path / "out")[1]
        return "AF detected" in output, (tmp_path / "out/r.analysis.json").stat().st_mtime_ns

    (tmp_path / "r.hea").write_text("r 0 250 0\n")
    write_beats(np.full(300, 0.8))
    before = run()
    assert (before[0], run()) == (False, before)
    write_beats(0.36 + np.random.default_rng(0).gamma(3, 0.1, 300))
    after = run()
    monkeypatch.setattr(fingerprint, "__version__", "99")
    assert (after[0], run()[1] > after[1]) == (True, True)


def test_a_talk_reads_back_and_a_bad_one_is_refused():
    slides = [Slide("why", "Ωμέγα", "local", "r", 5.5, 20), Slide("leaderboard", test_set="mitdb")]
    data = talk_bytes(slides)
    assert parse_talk(data) == slides
    for old, new, words in (
        (b'"why"', b'"x"', "damaged"),
        (b"5.5", b'"a"', "damaged"),
        (b'n": 3', b'n": 4', "newer"),
    ):
        with pytest.raises(afcore.AfcoreError, match=words):
            parse_talk(data.replace(old, new))


def test_the_filler_ends_with_its_parent_and_waits_on_no_pipe(tmp_path):
    code = (
        "import sys, time; from afcore.cohort import library; "
        "library.fill = lambda folder: print(flush=True) or time.sleep(600); library.main()"
    )
    with running([sys.executable, "-c", "import time; time.sleep(600)"]) as parent:
        arguments = [sys.executable, "-c", code, tmp_path, str(parent.pid)]
        with running(arguments, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE) as filler:
            assert filler.stdout.readline() and filler.poll() is None
            parent.kill()
            assert filler.wait(30) == 1
