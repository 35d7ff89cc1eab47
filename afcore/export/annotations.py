"""WFDB annotations: every beat, and a rhythm mark wherever the rhythm changes."""

import tempfile
from pathlib import Path

import numpy as np
import wfdb

from afcore.analysis.findings import KINDS
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Spans

OVER_AF = ("(VFL", "(VT", "(IVR")  # as in MIT-BIH, a ventricular rhythm interrupts AF


def _marked(analysis: Analysis) -> dict[str, Spans]:
    """Where two marks meet, the earlier one wins."""
    marked = {"(AFIB": analysis.af_spans}
    for kind in KINDS:
        own = [finding for finding in analysis.findings if finding.kind == kind.name]
        marked |= {f"({mark}": spans for mark, spans in kind.wfdb_marks(analysis, own).items()}
    first = {mark: marked[mark] for mark in OVER_AF}
    return first | marked | {"(NOISE": analysis.quality.unreadable}


def annotation_bytes(analysis: Analysis) -> bytes:
    """Marks are "(AFIB", those of the findings that have one, "(NOISE", and else "(N"."""
    recording, marked = analysis.recording, _marked(analysis)
    changes_s = np.unique(np.r_[0, np.vstack(list(marked.values())).ravel()].round(3))
    changes_s = changes_s[(changes_s < recording.duration_s - 1e-3) | (changes_s == 0)]
    states = [arrays.contains(spans, changes_s + 6e-4) for spans in marked.values()]
    notes = np.r_[np.select(states, list(marked), "(N"), [""] * len(analysis.beat_times_s)]
    symbols = np.r_[["+"] * len(changes_s), analysis.beat_labels]
    samples = np.round(np.r_[changes_s, analysis.beat_times_s] * recording.fs).astype(np.int64)
    order = np.argsort(samples, kind="stable")
    with tempfile.TemporaryDirectory() as folder:  # wfdb writes only to files
        wfdb.wrann(
            "record",
            "af",
            samples[order],
            symbols[order].tolist(),
            aux_note=notes[order].tolist(),
            fs=recording.fs,
            write_dir=folder,
        )
        return Path(folder, "record.af").read_bytes()
