"""Whether a strip that runs into ventricular flutter or fibrillation loses its green."""

from pathlib import Path

import afcore
from afcore.base import arrays
from afcore.base.wording import GREEN
from afcore.evaluation import datasets

STRIP_S, CHAOS_S = 30, 10


def held_out_strips(data: Path, scratch: Path) -> dict[str, float]:
    """One strip for each onset in the cudb records that training leaves out."""
    analyses = []
    for case in datasets.list_cases(data.parent / "train" / "cudb"):
        recording = afcore.read(case.path)
        assert recording.reference is not None and recording.signal is not None
        events = recording.reference.chaos_s.clip(max=recording.duration_s)
        for onset_s in events[arrays.lengths(events) >= CHAOS_S, 0]:
            stop = round((onset_s + CHAOS_S) * recording.fs)
            values = recording.signal.read(stop - round(STRIP_S * recording.fs), stop)
            if datasets.validates(case.patient):
                analyses.append(afcore.analyze(afcore.Recording.from_samples(values, recording.fs)))
    return {
        "chaos_strips": len(analyses),
        "chaos_flagged": sum(analysis.headline[0] != GREEN for analysis in analyses),
        "chaos_named": sum(len(analysis.spans_of("unclassified")) > 0 for analysis in analyses),
    }
