"""The beat and rhythm labels in WFDB annotation files."""

from pathlib import Path

import numpy as np
import wfdb

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Spans
from afcore.recording import Reference

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


def _marked_noise(times_s: Floats, symbols: np.ndarray, subtypes: Ints) -> Spans:
    """Each artefact ("|") and change of quality ("~"); one that names noisy leads lasts."""
    changes = np.flatnonzero(symbols == "~")
    until_s = np.r_[times_s[changes[1:]], times_s[-1:]][: len(changes)]
    lasting = np.column_stack([times_s[changes], until_s])[subtypes[changes] != 0]
    moments = times_s[np.isin(symbols, ["~", "|"])][:, None] + [-0.01, 0.01]
    return arrays.merge(np.vstack([lasting, moments]))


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
    # Changes of ST and T, such as "(ST0-", open with a bracket too, under symbols of their own.
    changes = [i for i, note in enumerate(notes) if note.startswith("(") and symbols[i] not in "sT"]
    is_beat = np.isin(symbols, BEAT_SYMBOLS)
    return Reference(
        beat_times_s=times_s[is_beat],
        beat_symbols=symbols[is_beat],
        rhythm_starts_s=times_s[changes],
        rhythms=tuple(notes[index][1:].strip("\0 ") for index in changes),
        noise_s=_marked_noise(times_s, symbols, marks.subtype[order]),
    )
