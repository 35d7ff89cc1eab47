"""The labelled records of each known database, with the patient that each belongs to."""

import ast
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from afcore.base.errors import AfcoreError
from afcore.evaluation.cases import Case, TestSet
from afcore.evaluation.own_sets import labels_file, own_set
from afcore.io.listing import find_recordings
from afcore.recording import AF_RHYTHM, Reference

CHAPMAN_AF, CHAPMAN_FLUTTER = "164889003", "164890007"
CHAPMAN_SINUS = {"426783006", "426177001"}
SCP_SINUS = {"SR", "SBRAD", "SARRH"}
# These have no rhythm labels. The first three are healthy; qtdb and svdb are not proven
# free of AF. incartdb marks its few stretches of AF and nothing else.
TAKEN_AS_FREE_OF_AF = {"mmash", "nsr2db", "nsrdb", "nstdb", "qtdb", "svdb", "incartdb"}
EDB_SAME_PATIENT = (
    ("e0118", "e0119", "e0121", "e0122"),
    ("e0123", "e0124", "e0125", "e0126"),
    ("e0129", "e0133"),
    ("e0136", "e0139"),
    ("e0147", "e0148"),
    ("e0154", "e0155"),
    ("e0162", "e0163"),
)
HEALTHY = {"mmash", "nsr2db", "nsrdb"}
PER_SECOND = {"irhythm"}
CUT_INTO_STRIPS = {"vfdb", "cudb"}
BEATS_ALONE = {"tele"}  # no rhythm labels, and no beats where the signal is masked as artefact
WITHOUT_AF_LABELS = {"alarms", *BEATS_ALONE}
LABEL_PACING = {"twelve-lead", "ptbxl", "ludb"}
ALARM_S = 16  # the event that set off an alarm lies in so much of the end of its record
PACED = "paced"
RDB_KINDS = {
    "af": "af",
    "flutter": "flutter",
    "atrial_tachycardia": "other",
    "svt": "other",
    "sinus": "sinus",
    "sinus_irregular": "sinus",
    "sinus_fast": "sinus",
}
NOTES = {
    "irhythm": "Patch strips of hard and rare rhythms, against a committee of cardiologists."
    " Thresholds were chosen on it, so these are development figures.",
    "afdb": "Scored from the supplied .qrs beat times wherever the waveform is absent.",
    "cinc2017": "A part of the challenge's public set, not its hidden test set. It has no "
    "patient ids, so a patient may also be among the training strips.",
    "vitaldb": "Scored from supplied beat times. Its labels merge AF and flutter.",
    "mmash": "Healthy young men, scored from a chest strap's unreviewed beat times.",
    "nsr2db": "Healthy people, scored from their beat times, without the noise marks.",
    "nsrdb": "Healthy people, scored from their beat times, without the noise marks, wherever the"
    " waveform is absent.",
    "rdb": "Resting ECGs of about 10 s, from the hospital that also supplied training strips.",
    "vfdb": "30 s strips from records with VT, ventricular flutter or ventricular fibrillation.",
    "twelve-lead": "Ten-second ECGs from PTB-XL. Its label of AF includes reports that say"
    ' "fibrillation/flutter", and some strips that look like sinus rhythm.',
    "tele": "Hand-held dry electrodes. Only beats are labelled, and none in marked artefact.",
    "alarms": "The minute before an intensive-care alarm. It has no labels of AF.",
    "motion": "An AD8232 on five young volunteers, at rest and moving. They have no rhythm labels"
    " and are taken to be in sinus rhythm. Limits were chosen on it.",
    "nstdb": "Only two patients: mitdb records without AF, with electrode motion added.",
}


def completed(reference: Reference, database: str) -> Reference:
    """The reference, with the rhythm filled in for databases that are taken as free of AF."""
    if database not in TAKEN_AS_FREE_OF_AF:
        return reference
    starts_s = np.r_[0, reference.rhythm_starts_s]
    rhythms = (AF_RHYTHM if name == "WPWAF" else name for name in reference.rhythms)
    return replace(reference, rhythm_starts_s=starts_s, rhythms=("N", *rhythms))


def _cinc2017(folder: Path) -> Iterator[Case]:
    kinds = {"A": "af", "N": "sinus", "O": "other", "~": "noisy"}
    for name, label in pd.read_csv(folder / "REFERENCE-v3.csv", header=None).to_numpy():
        yield Case("cinc2017", name, folder / name, kinds[label])


def _chapman(folder: Path) -> Iterator[Case]:
    for header in sorted(folder.rglob("*.hea")):
        codes = set(header.read_text("utf-8").split("Dx:")[1].split()[0].split(","))
        kind = "sinus" if codes & CHAPMAN_SINUS else "other"
        kind = "af" if CHAPMAN_AF in codes else "flutter" if CHAPMAN_FLUTTER in codes else kind
        yield Case("chapman", header.stem, header.with_suffix(""), kind)


def _scp_labels(codes: Collection[str]) -> tuple[str, str]:
    """A strip's kind and its finer rhythm, from PTB-XL's codes."""
    kind = "other" if SCP_SINUS.isdisjoint(codes) else "sinus"
    kind = "af" if "AFIB" in codes else "flutter" if "AFLT" in codes else kind
    return kind, PACED if "PACE" in codes else ""


def _twelve_lead(folder: Path) -> Iterator[Case]:
    for row in pd.read_csv(folder / "labels.csv", dtype=str).to_dict("records"):
        labels = _scp_labels(row["scp_codes"].split())
        yield Case("twelve-lead", f"twelve-lead/{row['patient']}", folder / row["record"], *labels)


def _alarms(folder: Path) -> Iterator[Case]:
    """`rhythm` is the alarm, such as "true vt". Training learns from false alarms only."""
    for row in pd.read_csv(folder / "labels.csv", dtype=str).to_dict("records"):
        name, is_true = row["record"], row["is_true"] == "1"
        rhythm = f"{'true' if is_true else 'false'} {row['alarm']}"
        side = "validation" if is_true else ""
        yield Case("alarms", f"alarms/{name}", folder / name, rhythm=rhythm, side=side)


def _motion(folder: Path) -> Iterator[Case]:
    """Young volunteers without rhythm labels, who are taken to be in sinus rhythm."""
    for row in pd.read_csv(folder / "labels.csv", dtype=str).to_dict("records"):
        yield Case("motion", f"motion/{row['patient']}", folder / row["record"], "sinus")


def _ptbxl(folder: Path) -> Iterator[Case]:
    for row in pd.read_csv(folder / "ptbxl_database.csv").to_dict("records"):
        labels = _scp_labels(ast.literal_eval(row["scp_codes"]))
        yield Case("ptbxl", f"ptbxl/{row['patient_id']}", folder / row["filename_lr"], *labels)


def _ptbxl_filtered(folder: Path) -> Iterator[Case]:
    """Its patients are mostly unknown, so the side comes from PTB-XL's own folds."""
    for row in pd.read_csv(folder / "labels.csv", dtype=str).fillna("").to_dict("records"):
        name, diagnoses = row["record"], set(row["diagnoses"].split())
        kind = "sinus" if {"NSR", "SB", "SA"} & diagnoses else "other"
        kind = "af" if "AF" in diagnoses else "flutter" if "AFL" in diagnoses else kind
        patient = f"ptbxl-filtered/{name}"
        yield Case("ptbxl-filtered", patient, folder / name, kind, side=row["side"])


def _rdb(folder: Path) -> Iterator[Case]:
    """The rhythm comes from labels.csv: in the records' names, AF is flutter and VT is SVT."""
    for row in pd.read_csv(folder / "labels.csv", dtype=str).to_dict("records"):
        name, rhythm = row["record"], row["rhythm"]
        yield Case("rdb", f"rdb/{name}", folder / name, RDB_KINDS[rhythm], rhythm)


def _aftdb(folder: Path) -> Iterator[Case]:
    for row in pd.read_csv(folder / "ltafdb_map.csv", dtype=str).to_dict("records"):
        if float(row["ltafdb_afib_fraction"]) >= 0.9:
            yield Case("aftdb", f"ltafdb/{int(row['ltafdb_record'])}", folder / row["record"], "af")


def _ludb(folder: Path) -> Iterator[Case]:
    for row in pd.read_csv(folder / "ludb.csv").to_dict("records"):
        rhythm = row["Rhythms"]
        kind = "sinus" if rhythm.startswith("Sinus") and "\n" not in rhythm else "other"
        kind = "af" if "fibrillation" in rhythm else "flutter" if "flutter" in rhythm else kind
        paced = PACED if isinstance(row.get("Cardiac pacing"), str) else ""
        yield Case("ludb", f"ludb/{row['ID']}", folder / str(row["ID"]), kind, paced)


def _vitaldb(folder: Path) -> Iterator[Case]:
    return (Case("vitaldb", path.stem, path) for path in sorted(folder.glob("*.csv")))


def _patient(database: str, header: Path) -> str:
    """One name for a person who has several records, in this database or in two."""
    if database == "incartdb" and (named := re.search(rb"patient (\d+)", header.read_bytes())):
        return f"incartdb/{named[1].decode()}"
    if database == "edb" or (database == "qtdb" and header.stem.startswith("sele")):
        record = header.stem.removeprefix("sel")
        return f"edb/{next((same[0] for same in EDB_SAME_PATIENT if record in same), record)}"
    person = re.sub(r"e_?\d+$", "", header.stem).lstrip("0") or "0"  # nstdb: 118e06
    return "mitdb/201" if (database, person) == ("mitdb", "202") else f"{database}/{person}"


def _annotated(folder: Path) -> Iterator[Case]:
    """Any other folder of WFDB records with reference annotations."""
    database = folder.name.removesuffix("-first-hour")
    for header in find_recordings(folder):
        if any(header.with_suffix(end).exists() for end in (".atr", ".ecg")):
            yield Case(database, _patient(database, header), header.with_suffix(""))


_LISTERS: dict[str, Callable[[Path], Iterator[Case]]] = {
    "cinc2017": _cinc2017,
    "chapman": _chapman,
    "ptbxl": _ptbxl,
    "ptbxl-filtered": _ptbxl_filtered,
    "rdb": _rdb,
    "aftdb": _aftdb,
    "ludb": _ludb,
    "vitaldb": _vitaldb,
    "twelve-lead": _twelve_lead,
    "alarms": _alarms,
    "motion": _motion,
}


def list_cases(folder: Path) -> list[Case]:
    """The labelled records of one database."""
    try:
        return list(_LISTERS.get(folder.name, _annotated)(folder))
    except (OSError, LookupError, ValueError) as error:
        raise AfcoreError(
            f"The labels of {folder} cannot be read ({error}). docs/evaluation.md gives the layout."
        ) from error


def _folders(data: Path) -> list[Path]:
    """The folders of `data`, or `data` itself if it is one database."""
    if data.name in _LISTERS or any(data.glob("*.hea")) or own_set(data):
        return [data]
    folders = sorted(path for path in data.iterdir() if path.is_dir())
    # An excerpt with a waveform would count its patients twice beside the whole database.
    names = {folder.name for folder in folders}
    return [f for f in folders if not any(f.name == f"{name}-first-hour" for name in names)]


def list_sets(data: Path) -> dict[str, TestSet]:
    """The known databases and the user's labelled folders in `data`, by name."""
    if not data.is_dir():
        raise AfcoreError(f"{data} is not a folder. Give the folder that holds the databases.")
    found = {f.name: own_set(f) or TestSet(list_cases(f), []) for f in _folders(data)}
    found = {name: one for name, one in found.items() if one.cases or one.left_out}
    if not found and (path := labels_file(data)):
        raise AfcoreError(f'{path} has no rows under the titles "file" and "label". Add them.')
    if not found:
        raise AfcoreError(
            f"{data} holds no labelled database. Put a labels.csv beside your recordings, or give"
            " a folder with one subfolder a database, such as mitdb (see docs/evaluation.md)."
        )
    return found


def list_databases(data: Path) -> dict[str, list[Case]]:
    """The cases of each set in `data`."""
    return {name: found.cases for name, found in list_sets(data).items()}


def strip_labels(folders: set[Path], top: Path) -> dict[Path, str]:
    """Each strip's one label, from the known databases that hold `folders` within `top`."""
    holders = {f for folder in folders for f in (folder, *folder.parents) if f.is_relative_to(top)}
    labels: dict[Path, str] = {}
    for folder in (folder for folder in holders if folder.name in _LISTERS):
        with suppress(AfcoreError):
            labels |= {case.path: case.kind for case in list_cases(folder)}
    return labels
