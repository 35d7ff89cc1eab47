"""openecg's ONNX model on the same records: its accuracy, and its time beside ours."""

import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import numpy as np
from rich.progress import track
from scipy.signal import resample_poly

import afcore
from afcore.base.arrays import Mask
from afcore.evaluation import datasets, scoring
from afcore.recording import Recording

FS, WINDOW = 500, 5000
TIMED_RECORDS = 4


def _masker() -> Callable[[Recording], Mask]:
    """A function that gives openecg's AF label for each sample of the first lead, at FS."""
    from openecg.deploy import OnnxCodec
    from openecg.layered import RHYTHM_AFIB

    codec = OnnxCodec()

    def af_mask(recording: Recording) -> Mask:
        assert recording.signal is not None
        values = resample_poly(
            recording.signal.read(0, recording.signal.length), FS, round(recording.fs)
        )
        mask = np.zeros(len(values), bool)
        for start in np.minimum(np.arange(0, len(values), WINDOW), max(0, len(values) - WINDOW)):
            mask[start : start + WINDOW] = (
                codec.encode(values[start : start + WINDOW]).rhythm == RHYTHM_AFIB
            )
        return mask

    return af_mask


def compare_speed(data: Path, scratch: Path) -> dict[str, float]:
    """Seconds for the first mitdb records, with both loaded and taking turns."""
    af_mask, seconds = _masker(), np.zeros(2)
    recordings = [afcore.read(c.path) for c in datasets.list_cases(data / "mitdb")[:TIMED_RECORDS]]
    afcore.analyze(recordings[0])
    for recording in recordings:
        began = time.perf_counter()
        af_mask(recording)
        between = time.perf_counter()
        afcore.analyze(recording)
        seconds += (between - began, time.perf_counter() - between)
    return {"openecg_s": seconds[0], "ours_loaded_s": seconds[1]}


def compare(data: Path, scratch: Path) -> dict[str, float]:
    """It labels each sample; a strip is AF when over half of its samples are."""
    af_mask = _masker()
    strips = datasets.list_cases(data / "cinc2017")
    called = np.array(
        [
            af_mask(afcore.read(case.path)).mean() > 0.5
            for case in track(strips, "openecg on cinc2017")
        ]
    )
    on_strips = scoring.confusion(np.array([case.kind == "af" for case in strips]), called)
    on_beats: Counter[str] = Counter()
    for case in track(datasets.list_cases(data / "mitdb"), "openecg on mitdb"):
        recording = afcore.read(case.path)
        assert recording.reference is not None
        mask = af_mask(recording)
        times_s = recording.reference.beat_times_s
        labels = recording.reference.af_labels(times_s)
        on_beats.update(
            scoring.confusion(
                labels[labels >= 0] == 1,
                mask.take((times_s[labels >= 0] * FS).astype(int), mode="clip"),
            )
        )
    figures: dict[str, float] = {}
    for name, counts in (("cinc2017", on_strips), ("mitdb", on_beats)):
        figures |= {
            f"openecg_{name}_{key}": scoring.metrics(counts)[key] or 0
            for key in ("f1", "recall", "specificity")
        }
    return figures
