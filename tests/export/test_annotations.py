import numpy as np
import pytest
import wfdb

import afcore
from afcore.export.annotations import annotation_bytes
from tests.support import SHARED, made_up, needs_shared


def marks(analysis, folder):
    (folder / "r.af").write_bytes(annotation_bytes(analysis))
    return [note for note in wfdb.rdann(str(folder / "r"), "af").aux_note if note]


@pytest.mark.parametrize(
    ("label", "rr_s", "af", "expected"),
    [
        ("V", 0.4, (), ["(N", "(VT", "(N"]),
        ("V", 0.9, (), ["(N", "(IVR", "(N"]),
        ("V", 0.4, [(0, 120)], ["(AFIB", "(VT", "(AFIB"]),
        ("S", 0.4, (), ["(N", "(SVTA", "(N"]),
        ("S", 0.9, (), ["(N"]),
    ],
)
def test_a_run_has_the_mark_that_wfdb_gives_it(tmp_path, label, rr_s, af, expected):
    beats_s = np.cumsum([1.0] * 50 + [rr_s] * 6 + [1.0] * 50)
    labels = np.array(["N"] * 50 + [label] * 6 + ["N"] * 50)
    analysis = made_up(120, af, beats_s=beats_s, origins=labels)
    assert marks(analysis, tmp_path) == expected


def test_block_is_marked_and_pacing_only_where_beats_are_paced(tmp_path):
    at = np.arange(120)
    blocked = made_up(120, block_probability=1.0 * ((at > 60) & (at < 80)))
    assert marks(blocked, tmp_path) == ["(N", "(BII", "(N"]
    paced = made_up(120, origins=np.where(at % 40 > 19, "P", "N"))
    assert marks(paced, tmp_path)[:5] == ["(N", "(P", "(N", "(P", "(N"]


@needs_shared
def test_the_six_runs_of_205_are_marked(tmp_path):
    found = marks(afcore.analyze(SHARED / "test/mitdb/205.hea"), tmp_path)
    assert sum(mark in ("(VT", "(IVR") for mark in found) == 6
