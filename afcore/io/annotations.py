"""Beat and rhythm labels: WFDB annotation files and VitalDB's arrhythmia tables."""

from io import BytesIO
from pathlib import Path

import numpy as np
import pandas as pd
import wfdb

from afcore.errors import AfcoreError
from afcore.io.contents import Contents
from afcore.recording import AF_RHYTHM, Reference

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
VITALDB_FS = 360.0  # the grid that its beat times lie on


def read_annotations(
    record: Path | str, extension: str, fs: float, stretch: float = 1
) -> Reference:
    """Read `record`.`extension`; `fs` applies when the file states no resolution of its own.

    `stretch` scales all times, for a record that is read at another rate than its header's.
    """
    marks = wfdb.rdann(str(record), extension)
    order = np.argsort(marks.sample, kind="stable")
    times_s = marks.sample[order] / (marks.fs or fs) * stretch
    symbols = np.array(marks.symbol, dtype="U1")[order]
    notes = [marks.aux_note[index] for index in order]
    changes = [index for index, note in enumerate(notes) if note.startswith("(")]
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    return Reference(
        beat_times_s=times_s[is_beat],
        beat_symbols=symbols[is_beat],
        rhythm_starts_s=times_s[changes],
        rhythms=tuple(notes[index][1:].strip("\0 ") for index in changes),
    )


def read_vitaldb(source: Path | bytes) -> Reference:
    """Read one patient's table. Noisy rows stay as beats but carry no rhythm label."""
    rows = pd.read_csv(
        BytesIO(source) if isinstance(source, bytes) else source, encoding="utf-8-sig"
    )
    rows = rows[rows.beat_type.isin(list("NSVUP"))]
    rows = rows.sort_values("time_second").drop_duplicates("time_second")
    rhythms = rows.rhythm_label.fillna("").replace({"AFIB/AFL": AF_RHYTHM, "Noise": ""})
    rhythms = rhythms.mask(rows.bad_signal_quality.astype(str) == "True", "")
    changed = (rhythms != rhythms.shift()).to_numpy()
    times_s = (rows.time_second - rows.time_second.min()).to_numpy()
    return Reference(
        times_s, rows.beat_type.to_numpy(dtype="U1"), times_s[changed], tuple(rhythms[changed])
    )


def read_beat_table(source: Path | bytes) -> Contents:
    """A VitalDB table as a record without a waveform."""
    try:
        labels = read_vitaldb(source)
        duration_s = float(labels.beat_times_s[-1]) + 0.3
    except (ValueError, LookupError, AttributeError, TypeError) as error:
        raise AfcoreError(
            "This VitalDB table is damaged or lists no beats. Copy it again."
        ) from error
    note = "Times count from the table's first beat."
    return Contents(
        [], (), VITALDB_FS, "format", duration_s, labels.beat_times_s, labels, 0, (note,)
    )
