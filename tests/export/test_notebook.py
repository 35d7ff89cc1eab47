"""The library as it is used in a notebook."""

import json

import numpy as np
import pandas as pd
import pytest

import afcore
from afcore.base.locations import ROOT, SAMPLES
from afcore.export import notebook
from tests.support import FS, analysed, ecg, paroxysmal, write_record


def test_the_example_runs_from_a_file_to_a_comparison(monkeypatch):
    monkeypatch.chdir(ROOT / "examples")
    cells, names = json.loads((ROOT / "examples/afcore.ipynb").read_bytes())["cells"], {}
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        exec("".join(cell["source"]), names)
    scores = names["scores"].set_index("detector")[["tp", "fp", "fn", "tn"]]
    assert scores.to_numpy().tolist() == [[1, 0, 0, 2], [1, 1, 0, 1]]


def test_a_path_an_array_a_table_and_beat_times_are_analysed():
    values = ecg("af")
    two = np.column_stack([values, -values])
    table = pd.DataFrame(two, columns=["I", "II"])
    results = [afcore.analyze(one, fs=FS) for one in (values, table.I, two, two.T, table)]
    beats = afcore.Recording.from_beats(results[0].beat_times_s)
    results += [afcore.analyze(str(SAMPLES / "simulated-af.json")), afcore.analyze(beats)]
    assert [result.verdict for result in results] == ["af"] * 7
    assert results[4].recording.channels == ("I", "II")


@pytest.mark.parametrize(
    ("wrong", "remedy"),
    [
        (lambda: afcore.analyze(np.zeros(9)), "fs=250"),
        (lambda: afcore.analyze(np.zeros(9), 250), "fs=250"),
        (lambda: afcore.analyze(np.zeros(9), fs="250"), "number of Hz"),
        (lambda: afcore.analyze(["a"], fs=250), "not all numbers"),
        (lambda: afcore.analyze(None, fs=250), "samples of one lead"),
        (lambda: afcore.analyze(np.zeros((99, 99)), fs=250), "one strip at a time"),
        (lambda: afcore.analyze(pd.DataFrame({"t": range(9), "v": 0}), fs=250), "'t' only rises"),
        (lambda: afcore.Recording.from_beats([0.8, 0.7, 0.9]), "cumulative sum"),
        (lambda: analysed(ecg()).table("peaks"), "beats, segments"),
        (lambda: analysed(ecg()).plot(50, 60), "within the 40 s"),
    ],
)
def test_wrong_input_names_its_remedy(wrong, remedy):
    with pytest.raises(afcore.AfcoreError, match=remedy):
        wrong()


def test_a_result_prints_as_one_line_and_plots_its_peaks_and_its_mask():
    analysis = analysed(paroxysmal())
    assert repr(analysis).startswith("<Analysis of 'samples', 6 min: AF detected, ")
    assert "AF burden" in notebook.banner_html(analysis)
    trace, peaks, mask = analysis.plot(55, 70).data
    assert (trace.x[0], len(peaks.x) > 15) == (pytest.approx(55, abs=0.1), True)
    assert (mask.x[0], mask.x[2]) == pytest.approx((60, 70), abs=2)
    day = afcore.analyze(afcore.Recording.from_beats(np.arange(1, 50_000)))
    assert len(day.plot().data[0].x) <= notebook.MOST_POINTS
    assert set(afcore.__all__) <= set(dir(afcore))


def test_a_functions_spans_are_scored_at_the_same_beats_and_it_sees_no_label(tmp_path):
    write_record(tmp_path / "holter", "a", {"II": paroxysmal()}, rhythms=[(0, "N"), (60, "AFIB")])
    detectors = {
        "ours": "rhythm-unet",
        "same": lambda recording: afcore.analyze(recording).af_spans,
        "cheat": lambda recording: recording.reference is not None,
    }
    ours, same, cheat = afcore.evaluate(tmp_path, detectors)[["tp", "fp", "fn", "tn"]].to_numpy()
    assert (same.tolist(), cheat[0]) == (ours.tolist(), 0)
    with pytest.raises(afcore.AfcoreError, match="must return True, False"):
        afcore.evaluate(tmp_path, {"odds": lambda recording: 0.2})
