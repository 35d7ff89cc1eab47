"""The labelled records of each known database, with the patient that each belongs to."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from afcore.base.errors import AfcoreError
from afcore.evaluation import published
from afcore.evaluation.cases import Case, TestSet
from afcore.evaluation.own_sets import labels_file, own_set
from afcore.evaluation.published import PACED
from afcore.recording import AF_RHYTHM, Reference

# These have no rhythm labels. The first three are healthy; qtdb and svdb are not proven
# free of AF. incartdb marks its few stretches of AF and nothing else.
TAKEN_AS_FREE_OF_AF = {"mmash", "nsr2db", "nsrdb", "nstdb", "qtdb", "svdb", "incartdb"}
HEALTHY = {"mmash", "nsr2db", "nsrdb"}
PER_SECOND = {"irhythm"}
CUT_INTO_STRIPS = {"vfdb", "cudb"}
BEATS_ALONE = {"tele"}  # no rhythm labels, and no beats where the signal is masked as artefact
WITHOUT_AF_LABELS = {"alarms", *BEATS_ALONE}
LABEL_PACING = {"twelve-lead", "ptbxl", "ludb"}
ALARM_S = 16  # the event that set off an alarm lies in so much of the end of its record
PUBLISHED_AS = {"challenge-2017": "cinc2017", "ptb-xl": "ptbxl", "ecg-arrhythmia": "chapman"}
TRAINED_ON = {*PUBLISHED_AS.values(), "edb", "incartdb", "ltafdb", "nsr2db", "qtdb", "svdb", "vfdb"}
NO_TEST = "afcore was trained on many of these patients, so this is no independent test."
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
    "cpsc2021": "Time that is not marked as AF counts as not AF, and so does flutter.",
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


def _twelve_lead(folder: Path) -> Iterator[Case]:
    for row in pd.read_csv(folder / "labels.csv", dtype=str).to_dict("records"):
        labels = published.scp_labels(row["scp_codes"].split())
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


_LISTERS: dict[str, Callable[[Path], Iterator[Case]]] = {
    "ptbxl-filtered": _ptbxl_filtered,
    "rdb": _rdb,
    "aftdb": _aftdb,
    "ludb": _ludb,
    "vitaldb": _vitaldb,
    "twelve-lead": _twelve_lead,
    "alarms": _alarms,
    "motion": _motion,
}
_PUBLISHED = {
    "cinc2017": published.cinc2017,
    "chapman": published.chapman,
    "ptbxl": published.ptbxl,
}


def database_name(folder: Path) -> str:
    """Ours for it, whether the folder is our own copy, a download's, or wget's NAME/VERSION."""
    name = folder.parent.name if re.fullmatch(r"\d+(\.\d+)+", folder.name) else folder.name
    name = name.partition("@")[0].removesuffix("-first-hour")
    if (folder / published.PTBXL_TABLE).exists():
        return "ptbxl"
    if any((folder / table).exists() for table in published.CINC_TABLES):
        return "cinc2017"
    return PUBLISHED_AS.get(name, name)


def _is_download(folder: Path) -> bool:
    return any((folder / name).is_file() for name in ("RECORDS", "RECORDS.txt"))


def _has_table(folder: Path) -> bool:
    return database_name(folder) in (*_LISTERS, *_PUBLISHED)


def _listed(folder: Path) -> TestSet:
    name = database_name(folder)
    try:
        if name in _PUBLISHED:
            found = _PUBLISHED[name](folder)
        elif name in _LISTERS:
            found = TestSet(list(_LISTERS[name](folder)), [])
        else:
            found = published.annotated(folder, name)
    except (OSError, LookupError, ValueError, SyntaxError) as error:
        fault = f"Its labels cannot be read ({error}). docs/evaluation.md gives the layout."
        return TestSet([], [fault])
    return found._replace(note=NO_TEST) if name in TRAINED_ON and _is_download(folder) else found


def list_cases(folder: Path) -> list[Case]:
    """The labelled records of one database."""
    cases, left_out, _ = _listed(folder)
    if left_out and not cases:
        raise AfcoreError(f"{folder} has no labelled record. {left_out[0]}")
    return cases


def _folders(data: Path) -> list[Path]:
    """The folders of `data`, or `data` itself if it is one database."""
    if _has_table(data) or _is_download(data) or any(data.glob("*.hea")) or own_set(data):
        return [data]
    folders = sorted(path for path in data.iterdir() if path.is_dir())
    # An excerpt with a waveform would count its patients twice beside the whole database.
    names = {folder.name for folder in folders}
    return [f for f in folders if not any(f.name == f"{name}-first-hour" for name in names)]


def list_sets(data: Path) -> dict[str, TestSet]:
    """The known databases and the user's labelled folders in `data`, by name."""
    if not data.is_dir():
        raise AfcoreError(f"{data} is not a folder. Give the folder that holds the databases.")
    found = {f.name: own_set(f) or _listed(f) for f in _folders(data)}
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
    for folder in (folder for folder in holders if _has_table(folder)):
        labels |= {case.path: case.kind for case in _listed(folder).cases}
    return labels
