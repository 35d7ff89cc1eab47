"""`signal-unet`: the one network over the signal. It marks beats, waves, noise and the rhythm."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.numerics import expit
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.networks import run_network

NAME = "signal-unet"
CELL = 64  # samples that share one rating of noise and rhythm
ORIGIN_STEP = 4  # samples that share one rating of a beat's origin


class Wave(IntEnum):
    """What is rated at each sample. The network is taught a bell around each R-peak."""

    R_PEAK = 0
    P = 1
    QRS = 2
    T = 3


class Origin(IntEnum):
    """What is rated for a beat, if one lies there."""

    ATRIAL = 0
    VENTRICULAR = 1
    PACED = 2


class Cell(IntEnum):
    """What is rated in each cell. SVT and VT are three beats or more, at over 100 bpm."""

    AF = 0
    FLUTTER = 1
    SVT = 2
    VT = 3  # or faster still, so VF too
    VF = 4  # ventricular flutter or fibrillation
    BLOCK = 5  # second- or third-degree AV block
    WIDE = 6  # complete bundle-branch block or pacing
    NOISE = 7


# The columns of `at_beats`: the logits of Cell and of Origin, and then three measurements.
ORIGINS = len(Cell)
P_WAVE, P_LEAD, QRS_WIDTH = range(len(Cell) + len(Origin), len(Cell) + len(Origin) + 3)
AT_BEAT = QRS_WIDTH + 1
_P_REACH, _QRS_REACH = np.arange(-38, -4, 2), np.arange(-12, 13, 2)  # samples from an R-peak


@dataclass(frozen=True, eq=False)
class Scan:
    """Logits, with a row for each sample, each ORIGIN_STEP and each CELL."""

    waves: Floats
    origins: Floats
    cells: Floats

    @property
    def heat(self) -> Floats:
        """For each sample, the bell that marks an R-peak."""
        return expit(self.waves[:, Wave.R_PEAK])

    @property
    def noise(self) -> Floats:
        """For each cell, the probability that it is too noisy to read."""
        return expit(self.cells[:, Cell.NOISE])

    def at_beats(self, positions: Floats) -> Floats:
        """(beats, AT_BEAT) for beats at fractional sample positions.

        P_WAVE is the probability of one before the beat, P_LEAD how far before (s), and
        QRS_WIDTH is in seconds too.
        """
        centres, samples = (np.arange(len(self.cells)) + 0.5) * CELL, positions.astype(int)
        rhythm = [np.interp(positions, centres, column) for column in self.cells.T]
        p_wave, qrs = (
            expit(self.waves[(samples[:, None] + reach).clip(0, len(self.waves) - 1), wave])
            for wave, reach in ((Wave.P, _P_REACH), (Wave.QRS, _QRS_REACH))
        )
        p_lead = (p_wave * -_P_REACH).sum(axis=1) / (p_wave.sum(axis=1) + 0.3)
        measured = p_wave.max(axis=1, initial=0), p_lead / WORK_FS, 2 * qrs.sum(axis=1) / WORK_FS
        columns = [*rhythm, self.origins[samples // ORIGIN_STEP], *measured]
        return np.column_stack(columns).astype(np.float32)


def scan(wave: Floats) -> Scan:
    """Run the network over a normalised working-rate signal."""
    padded = np.pad(wave, (0, -len(wave) % CELL))
    waves, origins, cells = run_network(NAME, padded[None, None, :, None])
    return Scan(waves[0, : len(wave)], origins[0], cells[0])
