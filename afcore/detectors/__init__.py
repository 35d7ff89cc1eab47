"""AF detectors: one module a method, one protocol, one registry."""

import importlib
from typing import Protocol, cast

from afcore.arrays import Floats
from afcore.ecg.beats import Beats
from afcore.errors import AfcoreError
from afcore.recording import Signal

DEFAULT_DETECTOR = "rhythm-unet"
DETECTORS = (DEFAULT_DETECTOR,)


class Detector(Protocol):
    """What a detector's module provides. It sees beats and samples, never a label."""

    NEEDS_WAVEFORM: bool
    NETWORKS: tuple[str, ...]  # the folders of models/ that it runs

    def predict(self, beats: Beats, signal: Signal | None) -> Floats:
        """The probability of AF at each beat; a beat is AF above 0.5."""
        ...


def load_detector(name: str) -> Detector:
    if name not in DETECTORS:
        raise AfcoreError(f"Unknown detector {name!r}. Choose one of: {', '.join(DETECTORS)}.")
    return cast(Detector, importlib.import_module(f"{__name__}.{name.replace('-', '_')}"))
