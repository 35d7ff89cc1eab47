"""Databases as PhysioNet publishes them: whole or in part, in folders, and with copies."""

import ast
import re
from collections.abc import Callable, Collection
from pathlib import Path

import pandas as pd

from afcore.base.wording import counted
from afcore.evaluation.cases import Case, TestSet
from afcore.io.listing import find_recordings

PACED = "paced"
CHAPMAN_AF, CHAPMAN_FLUTTER = "164889003", "164890007"
CHAPMAN_SINUS = {"426783006", "426177001"}
SCP_SINUS = {"SR", "SBRAD", "SARRH"}
CINC_KINDS = {"A": "af", "N": "sinus", "O": "other", "~": "noisy"}
CINC_TABLES = ("REFERENCE-v3.csv", "training/REFERENCE-v3.csv")
PTBXL_TABLE, SHDB_TABLE = "ptbxl_database.csv", "AdditionalData.csv"
COPIES = {"x_mitdb", "old"}  # folders of excerpts, and of earlier annotations
EDB_SAME_PATIENT = (
    ("e0118", "e0119", "e0121", "e0122"),
    ("e0123", "e0124", "e0125", "e0126"),
    ("e0129", "e0133"),
    ("e0136", "e0139"),
    ("e0147", "e0148"),
    ("e0154", "e0155"),
    ("e0162", "e0163"),
)
MOST_NAMED = 3


def left_out(names: Collection[str], why: str) -> list[str]:
    """A sentence for each record, or one that counts them and names the first."""
    if len(names) <= MOST_NAMED:
        return [f"{name}: {why}" for name in names]
    return [f"{counted(len(names), 'record')} ({', '.join(list(names)[:MOST_NAMED])}…): {why}"]


def _headers(folder: Path) -> list[Path]:
    return [path for path in find_recordings(folder) if path.suffix == ".hea"]


def _of_table(
    folder: Path, labelled: dict[str, Callable[[Path], Case]], ending: str = ""
) -> TestSet:
    """One case for each row whose record is here, wherever it lies.

    Rows go by a record's name without its `ending`. Of two copies, the later is scored.
    """
    chosen: dict[str, Path] = {}
    copies, unknown = [], []
    for header in sorted(_headers(folder), key=lambda path: "validation" not in path.parts):
        name = re.sub(f"({ending})$", "", header.stem)
        if name not in labelled:
            unknown.append(header.stem)
            continue
        copies += [chosen[name].stem] if name in chosen else []
        chosen[name] = header.with_suffix("")
    absent = [name for name in labelled if name not in chosen]
    return TestSet(
        [case_at(chosen[name]) for name, case_at in labelled.items() if name in chosen],
        [
            *left_out(absent, "Labelled, but not in the folder."),
            *left_out(unknown, "Not in the table of labels."),
            *left_out(copies, "A second copy of an ECG that is scored."),
        ],
    )


def _at(database: str, patient: str, kind: str, rhythm: str = "") -> Callable[[Path], Case]:
    return lambda path: Case(database, patient, path, kind, rhythm)


def cinc2017(folder: Path) -> TestSet:
    tables = [folder / name for name in CINC_TABLES]
    rows = pd.read_csv(next(filter(Path.exists, tables), tables[0]), header=None).to_numpy()
    kinds = {name.rpartition("/")[2]: CINC_KINDS[label] for name, label in rows}
    return _of_table(folder, {name: _at("cinc2017", name, kind) for name, kind in kinds.items()})


def scp_labels(codes: Collection[str]) -> tuple[str, str]:
    """A strip's kind and its finer rhythm, from PTB-XL's codes."""
    kind = "other" if SCP_SINUS.isdisjoint(codes) else "sinus"
    kind = "af" if "AFIB" in codes else "flutter" if "AFLT" in codes else kind
    return kind, PACED if "PACE" in codes else ""


def ptbxl(folder: Path) -> TestSet:
    """Each ECG is there at 100 Hz, as "_lr", and at 500 Hz, as "_hr"."""
    labelled = {
        Path(row["filename_lr"]).name.removesuffix("_lr"): _at(
            "ptbxl", f"ptbxl/{row['patient_id']}", *scp_labels(ast.literal_eval(row["scp_codes"]))
        )
        for row in pd.read_csv(folder / PTBXL_TABLE).to_dict("records")
    }
    return _of_table(folder, labelled, "_lr|_hr")


def chapman(folder: Path) -> TestSet:
    cases, unlabelled = [], []
    for header in _headers(folder):
        if not (named := re.search(rb"Dx: *([\d,]+)", header.read_bytes())):
            unlabelled.append(header.stem)
            continue
        codes = set(named[1].decode().split(","))
        kind = "sinus" if codes & CHAPMAN_SINUS else "other"
        kind = "af" if CHAPMAN_AF in codes else "flutter" if CHAPMAN_FLUTTER in codes else kind
        cases.append(Case("chapman", header.stem, header.with_suffix(""), kind))
    return TestSet(cases, left_out(unlabelled, "Its header gives no diagnosis."))


def _patient(database: str, header: Path) -> str:
    """One name for a person who has several records, in this database or in two."""
    if database == "incartdb" and (named := re.search(rb"patient (\d+)", header.read_bytes())):
        return f"incartdb/{named[1].decode()}"
    if database == "edb" or (database == "qtdb" and header.stem.startswith("sele")):
        record = header.stem.removeprefix("sel")
        return f"edb/{next((same[0] for same in EDB_SAME_PATIENT if record in same), record)}"
    if numbered := re.fullmatch(r"(data_\d+)_\d+|(p\d{5})_s\d+", header.stem):  # CPSC, Icentia11k
        return f"{database}/{numbered[1] or numbered[2]}"
    person = re.sub(r"e_?\d+$", "", header.stem).lstrip("0") or "0"  # nstdb: 118e06
    return "mitdb/201" if (database, person) == ("mitdb", "202") else f"{database}/{person}"


def _subjects(folder: Path) -> dict[str, str]:
    """SHDB-AF has several records of some people, by the record's number."""
    if not (folder / SHDB_TABLE).exists():
        return {}
    rows = pd.read_csv(folder / SHDB_TABLE, dtype=str).to_dict("records")
    return {row["Data_ID"].lstrip("0"): f"subject/{row['Subject_ID']}" for row in rows}


def annotated(folder: Path, database: str) -> TestSet:
    """Any folder of WFDB records with reference annotations."""
    cases, copies, bare, subjects = [], [], [], _subjects(folder)
    for header in _headers(folder):
        if not COPIES.isdisjoint(header.relative_to(folder).parts):
            copies.append(header.stem)
        elif any(header.with_suffix(end).exists() for end in (".atr", ".ecg")):
            patient = subjects.get(header.stem.lstrip("0")) or _patient(database, header)
            cases.append(Case(database, patient, header.with_suffix("")))
        else:
            bare.append(header.stem)
    unscored = left_out(copies, "An excerpt or an earlier copy of another record.")
    unscored += left_out(bare, "No reference annotations (.atr).")
    return TestSet(cases, unscored if cases else [])
