"""Match a user's labels with the recordings beside them, and name all that does not match."""

import re
import unicodedata
from collections import defaultdict
from itertools import pairwise
from pathlib import Path, PurePosixPath

from afcore.base.errors import AfcoreError
from afcore.evaluation.cases import OWN, Case, TestSet
from afcore.evaluation.own_labels import LABELS_FILE, Cells, Label, label_of, read_rows
from afcore.io.listing import WFDB_PARTS, find_recordings

Target = tuple[Path, int]  # a file, and which of its recordings; 0 for its only one


def _key(name: str) -> str:
    return unicodedata.normalize("NFC", name).replace("\\", "/").removeprefix("./")


def _by_name(folder: Path, files: list[Path]) -> dict[str, set[Path]]:
    """The files that each name may mean: with or without its folder, its ending and its case."""
    meant = defaultdict(set)
    for file in files:
        whole = PurePosixPath(_key(file.relative_to(folder).as_posix()))
        endings = ["", whole.suffix, *(WFDB_PARTS if whole.suffix == ".hea" else ())]
        for stem in (str(whole.with_suffix("")), whole.stem):
            for ending in endings:
                meant[f"{stem}{ending}".casefold()].add(file)
    return dict(meant)


def _target(name: str, folder: Path, meant: dict[str, set[Path]]) -> Target:
    name, part = _key(name), 0
    if name.casefold() not in meant and (numbered := re.fullmatch(r"(.+)#([1-9]\d{0,5})", name)):
        name, part = numbered[1], int(numbered[2])
    files = meant.get(name.casefold(), set())
    files = files & {folder / name} or files
    if not files:
        raise AfcoreError(f"There is no recording {name!r} in this folder. Check its name.")
    if len(files) > 1:
        raise AfcoreError(f"{name!r} fits {len(files)} files. Give its folder and its ending.")
    return min(files), part


def _clash(labels: list[Label]) -> bool:
    """Whether two labels speak of the same time."""
    spans = sorted(label.span_s or (0, float("inf")) for label in labels)
    return any(one[1] > other[0] for one, other in pairwise(spans))


def _case(target: Target, labels: list[Label]) -> Case:
    path, part = target
    patient = next(filter(None, (label.patient for label in labels)), str(path))
    stretches = tuple((*label.span_s, label.kind) for label in labels if label.span_s)
    return Case(OWN, patient, path, labels[0].kind, part=part, stretches=stretches)


def _matched(folder: Path, rows: list[tuple[int, Cells]]) -> TestSet:
    files = [path for path in find_recordings(folder) if path.name.lower() != LABELS_FILE]
    meant, named, left_out = _by_name(folder, files), set(), []
    labels: dict[Target, list[Label]] = defaultdict(list)
    for line, cells in rows:
        try:
            target = _target(cells["file"], folder, meant)
            named.add(target[0])
            if (label := label_of(cells)) not in labels.get(target, ()):
                labels[target].append(label)
        except AfcoreError as error:
            left_out.append(f"Line {line} of {LABELS_FILE} ({cells['file']}): {error}")
    clashing = [target for target, own in labels.items() if _clash(own)]
    remarks = [(file, "It has no label. Add a row for it.") for file in files if file not in named]
    remarks += [(file, "It has two labels for the same time. Keep one.") for file, _ in clashing]
    left_out += [f"{file.relative_to(folder).as_posix()}: {remark}" for file, remark in remarks]
    cases = [_case(target, own) for target, own in labels.items() if target not in clashing]
    return TestSet(cases, left_out)


def labels_file(folder: Path) -> Path | None:
    """Windows does not mind a name's case."""
    return next((path for path in folder.iterdir() if path.name.lower() == LABELS_FILE), None)


def own_set(folder: Path) -> TestSet | None:
    """None unless the folder has a labels.csv with rows under `file` and `label`."""
    rows = read_rows(path) if (path := labels_file(folder)) else []
    return _matched(folder, rows) if rows else None
