"""Score a labelled folder among the dashboard's own data."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.evaluation import report, runner
from afcore.evaluation.own_labels import read_rows
from afcore.evaluation.own_sets import labels_file
from afcore.evaluation.results import load_results, save_results
from afcore.ui.frame.page import plain, show_error
from afcore.ui.panels.grids import show_rows
from afcore.ui.records.places import local_folder

SCORED = "scored_set"  # the name under which the set that was scored last is shown


def _is_labelled(folder: Path) -> bool:
    try:
        return bool(folder.is_dir() and (path := labels_file(folder)) and read_rows(path))
    except (AfcoreError, OSError):
        return folder.is_dir()  # scoring it will give the message


def _labelled_folders() -> list[Path]:
    if (top := local_folder()) is None or not top.is_dir():
        return []
    return [folder for folder in (top.resolve(), *sorted(top.iterdir())) if _is_labelled(folder)]


def _with_bar(runs: Iterable[runner.Run], title: str, count: int) -> Iterator[runner.Run]:
    bar = st.progress(0.0, f"Scoring {plain(title)}")
    for done, run in enumerate(runs, 1):
        bar.progress(done / count, f"Scored {done:,} of {count:,}")
        yield run
    bar.empty()


def show_left_out(lines: list[str], key: str = "left_out") -> None:
    if lines:
        st.warning(f"Left out of the score: {len(lines):,}.")
        show_rows(key, [["What, and why"], *([line] for line in lines)])


def _score(folder: Path, detector: str) -> None:
    results = runner.evaluate(folder, detector, progress=_with_bar)
    show_left_out(results.pop("left_out", []), "nothing_scored")
    for name in results["sets"]:
        save_results(results)
        shown = (load_results(detector) or results)["sets"]
        st.session_state[SCORED] = name + report.YOURS * (name + report.YOURS in shown)


def offer_scoring(detector: str) -> None:
    """A button for each folder with a labels.csv; nothing if there is none."""
    with st.container(gap=None):
        row = st.container(horizontal=True)
        folders = _labelled_folders()
        for folder in [
            f for f in folders if row.button(f"Score {plain(f.name)}", key=f"score {f}")
        ]:
            try:
                _score(folder, detector)
            except AfcoreError as error:
                show_error(error)
