"""What the resting-ECG databases say of a strip besides its rhythm, in one vocabulary."""

import ast
from collections.abc import Callable
from pathlib import Path

import pandas as pd

BLOCK, PACED, WIDE, ECTOPY, SVT = "block", "paced", "wide", "ectopy", "svt"
# Marks a strip whose list of diagnoses is complete, so that what it lacks is absent.
COMPLETE = "complete"
NARROW = "narrow"  # no conduction delay of any degree
Diagnoses = dict[str, frozenset[str]]  # by record name

# Each database's own terms. DELAY is a conduction delay short of a complete bundle-branch block.
_DELAY = "delay"
_PTBXL = {
    BLOCK: {"2AVB", "3AVB"},
    PACED: {"PACE"},
    WIDE: {"CRBBB", "CLBBB"},
    _DELAY: {"IRBBB", "ILBBB", "IVCD", "WPW"},
    ECTOPY: {"PVC", "PAC", "BIGU", "TRIGU", "PRC(S)", "SVARR"},
    SVT: {"SVTAC", "PSVT"},
}
_CHALLENGE = {
    WIDE: {"CRBBB", "LBBB"},
    _DELAY: {"IRBBB", "ILBBB", "NSIVCB", "WPW"},
    ECTOPY: {"VEB", "PAC", "SVPB", "VBig"},
    SVT: {"SVT", "PSVT"},
}
_SNOMED = {
    BLOCK: {"195042002", "54016002", "27885002"},
    PACED: {"10370003"},
    # Chapman's codes for bundle-branch and other blocks do not say how complete they are.
    _DELAY: {"59118001", "164909002", "698252002", "233917008"},
    ECTOPY: {"17338001", "284470004", "251180001", "251173003"},
}
_LUDB = {
    BLOCK: ("Iii degree",),
    PACED: ("Pacemaker presence", "P-synchrony"),
    WIDE: ("Complete left", "Complete right"),
    _DELAY: ("Incomplete", "conduction delay", "Aberrant"),
    ECTOPY: ("extrasystol",),
}


def _completed(found: set[str]) -> frozenset[str]:
    narrow = set() if found & {WIDE, PACED, _DELAY} else {NARROW}
    return frozenset(found - {_DELAY} | narrow | {COMPLETE})


def _translated(codes: set[str], terms: dict[str, set[str]]) -> frozenset[str]:
    return _completed({name for name, own in terms.items() if codes & own})


def _ptbxl(folder: Path) -> Diagnoses:
    rows = pd.read_csv(folder / "ptbxl_database.csv")[["filename_lr", "scp_codes"]].to_numpy()
    return {Path(at).name: _translated(set(ast.literal_eval(codes)), _PTBXL) for at, codes in rows}


def _twelve_lead(folder: Path) -> Diagnoses:
    rows = pd.read_csv(folder / "labels.csv", dtype=str)[["record", "scp_codes"]].to_numpy()
    return {name: _translated(set(codes.split()), _PTBXL) for name, codes in rows}


def _ptbxl_filtered(folder: Path) -> Diagnoses:
    rows = pd.read_csv(folder / "labels.csv", dtype=str)[["record", "diagnoses"]].fillna("")
    return {name: _translated(set(codes.split()), _CHALLENGE) for name, codes in rows.to_numpy()}


def _chapman(folder: Path) -> Diagnoses:
    def codes(header: Path) -> set[str]:
        return set(header.read_text("utf-8").split("Dx:")[1].split()[0].split(","))

    return {header.stem: _translated(codes(header), _SNOMED) for header in folder.rglob("*.hea")}


def _ludb(folder: Path) -> Diagnoses:
    def found(text: str) -> set[str]:
        return {name for name, words in _LUDB.items() if any(word in text for word in words)}

    rows = pd.read_csv(folder / "ludb.csv", dtype=str).fillna("").to_numpy()
    return {row[0]: _completed(found(" ".join(row))) for row in rows}


def _rdb(folder: Path) -> Diagnoses:
    rows = pd.read_csv(folder / "labels.csv")[["record", "rhythm"]].to_numpy()
    racing = ("svt", "atrial_tachycardia")
    return {name: frozenset([SVT] if rhythm in racing else []) for name, rhythm in rows}


_READERS: dict[str, Callable[[Path], Diagnoses]] = {
    "ptbxl": _ptbxl,
    "ptbxl-filtered": _ptbxl_filtered,
    "twelve-lead": _twelve_lead,
    "chapman": _chapman,
    "ludb": _ludb,
    "rdb": _rdb,
}


def read_diagnoses(folder: Path) -> Diagnoses:
    """The diagnoses of each strip in a database; empty for one that lists none."""
    return _READERS[folder.name](folder) if folder.name in _READERS else {}
