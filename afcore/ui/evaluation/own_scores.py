"""Score a collection, or a labelled folder among the dashboard's data."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from afcore.base.errors import AfcoreError
from afcore.evaluation import report, runner
from afcore.evaluation.cases import TestSet
from afcore.evaluation.own_labels import read_rows
from afcore.evaluation.own_sets import labels_file, own_set
from afcore.evaluation.results import load_results, save_results, with_own_sets
from afcore.keeping.labelled import labelled_set
from afcore.ui.frame.page import faults_in_words, plain
from afcore.ui.kept.owner import admits_network, own_store
from afcore.ui.panels.grids import show_rows
from afcore.ui.records.places import local_folder, local_records

TEST_SET = "set"  # in the address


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


def _labelled_sets() -> dict[str, tuple[Path, Callable[[], TestSet]]]:
    """By name: what its records' paths start from, and how to list it."""
    store = own_store()
    found = {f.name: (f.parent, partial(_folder_set, f)) for f in _labelled_folders()}
    collections = store.listing().collections
    return found | {name: (Path(), partial(labelled_set, store, name)) for name in collections}


def _folder_set(folder: Path) -> TestSet:
    return own_set(folder) or TestSet([], [])


def _of_visitor(detector: str) -> dict[str, Any]:
    """Where the network is admitted, scores are not saved, since others would see them."""
    return st.session_state.setdefault(f"scores {detector}", {})


def visible_results(detector: str) -> dict[str, Any] | None:
    """The saved scores, and this visitor's."""
    results = load_results(detector)
    return results and results | {"sets": with_own_sets(results["sets"], _of_visitor(detector))}


def _score(name: str, found: TestSet, top: Path, detector: str) -> None:
    results = runner.evaluate_sets({name: found}, top, detector, _with_bar)
    show_left_out(results.pop("left_out", []), "nothing_scored")
    if not results["sets"]:
        return
    if admits_network():
        _of_visitor(detector).update(results["sets"])
    else:
        save_results(results)
    local_records.clear()  # its errors must lead to files that are newer than the list
    shown = (visible_results(detector) or results)["sets"]
    st.query_params[TEST_SET] = name + report.YOURS * (name + report.YOURS in shown)
    st.success(plain(f"{name} is scored. See its row, and its errors under One test set."))


def offer_scoring(detector: str) -> None:
    """A button for each collection, and for each folder with a labels.csv."""
    with st.container(gap="xsmall"):
        row, sets = st.container(horizontal=True), _labelled_sets()
        for name in [name for name in sets if row.button(f"Score {plain(name)}")]:
            top, listed = sets[name]
            with faults_in_words():
                _score(name, listed(), top, detector)
