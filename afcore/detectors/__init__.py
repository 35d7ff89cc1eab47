"""AF detectors: one module a method, one protocol, one registry."""

import importlib
from typing import Protocol, cast

from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.base.files import file_digest
from afcore.ecg.detection.beats import Beats
from afcore.ecg.networks import PRODUCT_NETWORKS, network_path
from afcore.recording import Signal

DEFAULT_DETECTOR = "rhythm-unet"
# Commands and addresses take the key, and every page and table shows the title.
TITLES = {
    DEFAULT_DETECTOR: "afcore",
    "beat-unet": "Beat U-Net",
    "rr-cnn": "RR CNN",
    "minute-cnn": "Minute CNN",
    "hrv-ann": "HRV ANN",
    "dash": "Dash",
    "dash-dbn": "Dash DBN",
}
DETECTORS = tuple(TITLES)


class Detector(Protocol):
    """What a detector's module provides. It sees beats and samples, never a label."""

    NEEDS_WAVEFORM: bool
    NETWORKS: tuple[str, ...]  # the folders of models/ that it runs besides PRODUCT_NETWORKS

    def predict(self, beats: Beats, signal: Signal | None) -> Floats:
        """The probability of AF at each beat; a beat is AF above 0.5."""
        ...


def load_detector(name: str) -> Detector:
    """The module of the detector with this name."""
    if name not in DETECTORS:
        raise AfcoreError(f"Unknown detector {name!r}. Choose one of: {', '.join(DETECTORS)}.")
    return cast(Detector, importlib.import_module(f"{__name__}.{name.replace('-', '_')}"))


def weight_digests(name: str) -> dict[str, str]:
    """SHA-256 of every network that a result of this detector depends on."""
    networks = (*PRODUCT_NETWORKS, *load_detector(name).NETWORKS)
    return {network: file_digest(network_path(network)) for network in networks}


def model_version(name: str) -> str:
    """Text that tells this detector's weights from any others."""
    return f"{name} ({'+'.join(digest[:6] for digest in weight_digests(name).values())})"
