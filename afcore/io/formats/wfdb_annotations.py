"""The beat and rhythm labels in WFDB annotation files."""

from pathlib import Path

import numpy as np
import wfdb

from afcore.recording import Reference

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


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
