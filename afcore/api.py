"""`afcore.analyze` and `afcore.evaluate`, which take what a notebook has at hand."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from afcore.analysis import pipeline
from afcore.analysis.result import Analysis
from afcore.base.errors import AfcoreError
from afcore.detectors import DEFAULT_DETECTOR
from afcore.recording import Recording

if TYPE_CHECKING:
    import pandas as pd

Judge = Callable[[Recording], Any]  # gives a truth value, or the spans of AF in seconds


def _recording(what: object, fs: float | None) -> Recording:
    if isinstance(what, str | os.PathLike):
        from afcore.io.reading import read

        return read(what, fs)
    if not isinstance(what, Recording):
        if fs is None:
            raise AfcoreError("Samples need their rate in Hz, as in analyze(samples, fs=250).")
        return Recording.from_samples(what, fs)
    if fs is not None:
        raise AfcoreError("A Recording has its rate already. Give fs to read, or leave it out.")
    return what


def analyze(
    recording: Any,
    detector: str = DEFAULT_DETECTOR,
    *,
    beat_detector: str = "beat-finder",
    progress: Callable[[float], object] | None = None,
    fs: float | None = None,
) -> Analysis:
    """Find the beats, the unreadable time and the AF in a Recording, a file, or samples at `fs` Hz.

    `beat_detector` may also be "neurokit", "xqrs" or "pan-tompkins". `progress` is called with
    the share done, from 0 to 1.
    """
    if not isinstance(detector, str):
        raise AfcoreError("The second argument names a detector. Give a rate as fs=250.")
    return pipeline.analyze(
        _recording(recording, fs), detector, beat_detector=beat_detector, progress=progress
    )


def evaluate(
    folder: str | os.PathLike[str],
    detectors: str | Iterable[str] | Mapping[str, str | Judge] = DEFAULT_DETECTOR,
) -> "pd.DataFrame":
    """A row for each labelled set in `folder` and each detector. Nothing is saved.

    A dict gives names to our detectors, or to functions of a Recording that return a truth value
    or the spans of AF in seconds. Whatever cannot be scored is named in a warning.
    """
    from afcore.evaluation.comparing import compare

    if not isinstance(detectors, Mapping):
        detectors = {n: n for n in ([detectors] if isinstance(detectors, str) else detectors)}
    return compare(Path(folder), detectors)
