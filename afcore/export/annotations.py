"""WFDB annotations: every beat, and a rhythm mark wherever the rhythm changes."""

import tempfile
from pathlib import Path

import numpy as np
import wfdb

from afcore.analysis.result import Analysis
from afcore.base import arrays


def annotation_bytes(analysis: Analysis) -> bytes:
    """Marks are "(AFIB", "(N" for any other rhythm, and "(NOISE" for unreadable time."""
    recording, unreadable = analysis.recording, analysis.quality.unreadable
    changes_s = np.unique(np.r_[0, analysis.af_spans.ravel(), unreadable.ravel()])
    changes_s = changes_s[(changes_s < recording.duration_s - 1e-6) | (changes_s == 0)]
    states = [arrays.contains(spans, changes_s) for spans in (unreadable, analysis.af_spans)]
    notes = np.r_[np.select(states, ["(NOISE", "(AFIB"], "(N"), [""] * len(analysis.beat_times_s)]
    symbols = np.r_[["+"] * len(changes_s), np.where(analysis.readable, "N", "Q")]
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
