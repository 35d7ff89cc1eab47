"""The network that reads the whole waveform, between the beats too, and needs no R-peaks."""

import numpy as np

from afcore.base.arrays import Floats
from afcore.ecg.beat_finder import CELL
from afcore.ecg.networks import run_network

NAME = "wave-reader"
# Its outputs. CHAOS is ventricular flutter or fibrillation; a run is three beats or more.
AF, FLUTTER, CHAOS, ATRIAL_RUN, VENTRICULAR_RUN = range(5)
OUTPUTS = 5


def scan(wave: Floats) -> Floats:
    """(cells, OUTPUTS) logits for a normalised working-rate signal."""
    return run_network(NAME, np.pad(wave, (0, -len(wave) % CELL))[None, None, :, None])[0][0]


def at_beats(logits: Floats, positions: Floats) -> Floats:
    """The logits of `scan` at fractional sample positions."""
    centres = (np.arange(len(logits)) + 0.5) * CELL
    return np.column_stack([np.interp(positions, centres, c) for c in logits.T]).astype(np.float32)
