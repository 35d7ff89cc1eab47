"""The training databases as one list of labelled excerpts, split by patient and cached."""

import hashlib
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import wfdb
from rich.progress import track

from afcore.base.arrays import Floats, Ints, Spans
from afcore.base.errors import AfcoreError
from afcore.base.locations import cache_folder
from afcore.ecg import filtering
from afcore.evaluation import datasets
from afcore.evaluation.cases import Case, validates
from afcore.io.formats.vitaldb import read_vitaldb
from afcore.io.formats.wfdb_annotations import read_annotations, wave_limits
from afcore.recording import UNLABELLED, Reference
from afcore.training.data.diagnoses import read_diagnoses

CACHE_VERSION = 3
# Model-labelled from plots: these show stretches of AF or flutter.
SVDB_WITH_AF = {
    f"svdb/{record}" for record in (804, 841, 842, 845, 848, 849, 855, 859, 866, 867, 868)
}
DATABASES = (
    *("cinc2017", "chapman", "ptbxl", "aftdb", "vitaldb", "noise", "nstdb"),
    *("ltafdb", "ltafdb-first-hour", "svdb", "nsr2db", "afdb", "nsrdb"),
)
# Rhythms and beats other than AF, for the networks that tell them apart.
ALL_DATABASES = (
    *DATABASES,
    *("afpdb", "ludb", "qtdb", "cudb", "edb", "incartdb", "mmash"),
    *("rdb", "vfdb", "ptbxl-filtered", "twelve-lead", "tele", "alarms"),
)
WAVE_ANNOTATORS = {"rdb": "wave", "ludb": "ii"}  # the files with lead II's wave limits
AFPDB_FS = 128
AFPDB_UNSURE_S = 600  # a record that precedes AF can hold some near its end


@dataclass(frozen=True, eq=False)
class Excerpt:
    """One lead, or one series of beat times, with its labels.

    `kind` is a whole strip's class: "af", "sinus", "flutter", "other" or "noisy". It is empty
    for long records, whose beats each carry a label in `af` (1, 0, or -1 for none).
    """

    database: str
    patient: str
    record: Path
    lead: int = 0
    kind: str = ""
    wave: Floats | None = None  # at the working rate, baseline removed
    beats_s: Floats | None = None
    symbols: np.ndarray | None = None
    af: Ints | None = None
    side: str = ""  # "fit" or "validation", where the split is not the usual one
    rhythms: Reference | None = None  # of a record that is no strip, and has no labels of AF
    diagnoses: frozenset[str] = frozenset()
    wave_limits_s: tuple[Spans, ...] | None = None  # of the P waves, the QRS and the T waves

    @property
    def validates(self) -> bool:
        return self.side == "validation" if self.side else validates(self.patient)


def _leads(record: Path, excerpt: Excerpt) -> Iterator[tuple[Excerpt, Floats, float]]:
    data = wfdb.rdrecord(str(record))
    for lead in range(data.n_sig):
        raw = filtering.fill_missing(data.p_signal[:, lead])
        wave = filtering.remove_baseline(filtering.to_work_rate(raw, data.fs))
        if wave.std() > 0:
            yield replace(excerpt, lead=lead, wave=wave), raw, data.fs


def _agreed_beats(raw: Floats, fs: float) -> Floats | None:
    """Model-labelled beat times: kept only when two classical detectors find the same beats."""
    import neurokit2 as nk
    import sleepecg

    clean = filtering.band_pass(raw, fs, 1, 35)
    clean *= np.sign(np.sum(filtering.band_pass(raw, fs, 5, 35) ** 3))
    try:
        with warnings.catch_warnings(action="ignore"):
            first = sleepecg.detect_heartbeats(clean, fs) / fs
            second = nk.ecg_findpeaks(clean, sampling_rate=fs)["ECG_R_Peaks"] / fs
    except (ValueError, IndexError):
        return None
    if min(len(first), len(second)) < 5:
        return None
    # Both are unsure at the ends, which training leaves out of the loss.
    inner = [times[(times > 0.8) & (times < len(raw) / fs - 0.8)] for times in (first, second)]
    if len(inner[0]) != len(inner[1]) or np.abs(inner[0] - inner[1]).max(initial=0) > 0.1:
        return None
    return second


def _wave_limits(record: Path, extension: str) -> tuple[Spans, ...]:
    return wave_limits(Path(f"{record}.{extension}").read_bytes(), wfdb.rdheader(str(record)).fs)


def _strip(case: Case) -> Iterator[Excerpt]:
    annotator = WAVE_ANNOTATORS.get(case.database)
    limits_s = _wave_limits(case.path, annotator) if annotator else None
    strip = Excerpt(case.database, case.patient, case.path, kind=case.kind, side=case.side)
    strip = replace(strip, wave_limits_s=limits_s)
    for lead, raw, fs in _leads(case.path, strip):
        if case.database == "rdb" and limits_s:  # ludb leaves its first and last beats unmarked
            yield replace(lead, beats_s=limits_s[1].mean(axis=1))
        else:
            yield replace(lead, beats_s=None if case.kind == "noisy" else _agreed_beats(raw, fs))


def _annotations(record: Path, extension: str) -> Reference:
    fs = wfdb.rdheader(str(record)).fs
    return read_annotations(Path(f"{record}.{extension}").read_bytes(), fs)


def _labelled(case: Case, beats: Reference, rhythms: Reference) -> Excerpt:
    af = datasets.completed(rhythms, case.database).af_labels(beats.beat_times_s)
    return Excerpt(
        case.database,
        case.patient,
        case.path,
        0,
        "",
        None,
        beats.beat_times_s,
        beats.beat_symbols,
        af,
    )


def _with_hidden_af(item: Excerpt) -> Excerpt:
    """svdb has no rhythm labels, yet some of its records hold AF.

    Its annotators marked every early beat, except in AF. So where beats marked normal are
    irregular, the label is withheld; where they are very irregular and none is marked early, it
    is model-labelled as AF.
    """
    assert item.beats_s is not None and item.symbols is not None
    normal = pd.Series(item.symbols == "N").rolling(3).min() == 1
    change = pd.Series(np.log(np.diff(item.beats_s, prepend=np.nan))).diff().abs().where(normal)
    irregularity = change.rolling(41, min_periods=15, center=True).median()
    early = pd.Series(item.symbols == "S").rolling(61, min_periods=1, center=True).max() == 1
    doubtful = (irregularity > 0.07).rolling(31, min_periods=1, center=True).max() == 1
    return replace(
        item, af=np.select([(irregularity > 0.11) & ~early, doubtful], [1, UNLABELLED], 0)
    )


def _long_record(case: Case) -> Iterator[Excerpt]:
    """Reviewed beats, with the waveform if there is one; and a detector's beats, errors and all."""
    if case.path.suffix == ".csv":
        labels = [read_vitaldb(case.path)]
    else:
        found = [end for end in ("atr", "ecg", "qrs") if Path(f"{case.path}.{end}").exists()]
        labels = [_annotations(case.path, extension) for extension in found]
    series = [_labelled(case, beats, labels[0]) for beats in labels if len(beats.beat_times_s) > 10]
    if series and Path(f"{case.path}.dat").exists():
        yield from (lead for lead, _, _ in _leads(case.path, series.pop(0)))
    yield from series


def _noise(folder: Path) -> Iterator[Excerpt]:
    for name in ("em", "ma", "bw"):
        record = folder / name
        if record.with_suffix(".hea").exists():
            # The last channel: nstdb's own test records were made with the first.
            yield list(_leads(record, Excerpt("noise", name, record, kind="noisy")))[-1][0]


def _unreviewed_series(record: Excerpt, end_s: float) -> Excerpt:
    """A detector's beats in a record without AF; the early ones are taken as atrial."""
    beats_s = _annotations(record.record, "qrs").beat_times_s
    rr_s = pd.Series(beats_s[beats_s < end_s]).diff()
    early = rr_s < 0.82 * rr_s.rolling(15, min_periods=1, center=True).median()
    return replace(
        record,
        kind="",
        beats_s=beats_s[: len(rr_s)],
        symbols=np.where(early, "A", "N"),
        af=np.zeros(len(rr_s), int),
    )


def _afpdb(folder: Path) -> Iterator[Excerpt]:
    """Whole records under one label; those of AF are model-labelled."""
    kinds = {"af": "af", "no_af": "other", "before_af": "other"}
    for name, person, label in pd.read_csv(folder / "labels.csv").to_numpy():
        if label in kinds:
            whole = Excerpt("afpdb", f"afpdb/{person}", folder / name, kind=kinds[label])
            end_s = wfdb.rdheader(str(folder / name)).sig_len / AFPDB_FS
            end_s -= AFPDB_UNSURE_S * (label == "before_af")
            for lead, _, _ in _leads(folder / name, whole):
                assert lead.wave is not None
                yield replace(lead, wave=lead.wave[: round(end_s * filtering.WORK_FS)])
            if label != "af":
                yield _unreviewed_series(whole, end_s)


def _ventricular_records(folder: Path) -> Iterator[Excerpt]:
    for case in {case.path: case for case in datasets.list_cases(folder)}.values():
        rhythms = _annotations(case.path, "atr")
        record = Excerpt(case.database, case.patient, case.path, rhythms=rhythms)
        yield from (lead for lead, _, _ in _leads(case.path, record))


def _dry_electrodes(folder: Path) -> Iterator[Excerpt]:
    """Hand-held strips whose beats and artefact are marked, and whose rhythm is unknown."""
    for case in datasets.list_cases(folder):
        strip = Excerpt("tele", case.patient, case.path, rhythms=_annotations(case.path, "atr"))
        yield from (lead for lead, _, _ in _leads(case.path, strip))


def _false_alarms(folder: Path) -> Iterator[Excerpt]:
    """The seconds that a bedside monitor took for VT or asystole, and experts did not."""
    for case in datasets.list_cases(folder):
        if case.rhythm in ("false vt", "false asystole"):
            for lead, _, _ in _leads(case.path, Excerpt("alarms", case.patient, case.path)):
                assert lead.wave is not None
                yield replace(lead, wave=lead.wave[-round(datasets.ALARM_S * filtering.WORK_FS) :])


def _excerpts(folder: Path) -> list[Excerpt]:
    special = {"noise": _noise, "nstdb": _noise, "afpdb": _afpdb}
    special |= {"cudb": _ventricular_records, "vfdb": _ventricular_records}
    special |= {"tele": _dry_electrodes, "alarms": _false_alarms}
    if folder.name in special:
        return list(special[folder.name](folder))
    cases = datasets.list_cases(folder)
    items = [item for case in cases for item in (_strip if case.kind else _long_record)(case)]
    diagnoses = read_diagnoses(folder)
    return [replace(e, diagnoses=diagnoses.get(e.record.name, frozenset())) for e in items]


def _load_database(folder: Path) -> list[Excerpt]:
    files = sorted((str(path), path.stat().st_size) for path in folder.rglob("*"))
    key = hashlib.sha256(repr((CACHE_VERSION, files)).encode()).hexdigest()[:16]
    cached = cache_folder() / "training" / f"{folder.name}-{key}.joblib"
    if not cached.exists():
        cached.parent.mkdir(parents=True, exist_ok=True)
        joblib.dump(_excerpts(folder), cached.with_suffix(".part"))
        cached.with_suffix(".part").replace(cached)
    return joblib.load(cached)


def load_corpus(
    data: Path, hold_out: Sequence[str] = (), databases: Sequence[str] = DATABASES
) -> list[Excerpt]:
    """Each of `databases` that has a folder under `data`; those in `hold_out` only validate."""
    folders = [data.resolve() / name for name in databases if (data / name).is_dir()]
    if not folders:
        raise AfcoreError(
            f"{data} holds no training database. Give the folder that contains one or more of: "
            f"{', '.join(databases)}."
        )
    excerpts = [item for folder in track(folders, "Reading") for item in _load_database(folder)]
    excerpts = [
        _with_hidden_af(item) if item.patient in SVDB_WITH_AF else item for item in excerpts
    ]
    return [
        replace(item, side="validation") if item.database in hold_out else item for item in excerpts
    ]


def describe(excerpts: list[Excerpt]) -> dict[str, dict[str, int]]:
    """Patients on each side of the split, by database, for a model card."""
    sides: dict[str, dict[str, set[str]]] = {}
    for item in excerpts:
        side = sides.setdefault(item.database, {"train": set(), "validation": set()})
        side["validation" if item.validates else "train"].add(item.patient)
    return {name: {key: len(ids) for key, ids in side.items()} for name, side in sides.items()}
