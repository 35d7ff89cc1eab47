"""EDF, EDF+ and BDF files, through edfio."""

import warnings
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from afcore import limits
from afcore.arrays import Floats
from afcore.errors import AfcoreError
from afcore.io import contents
from afcore.io.contents import GIVEN, Contents
from afcore.recording import Signal


def _lead(signal: Any, name: str, fs: float | None, starts_s: Floats | None) -> Signal:
    unit = signal.physical_dimension
    gain = 1000.0 if unit == "V" else contents.millivolts_per(unit)
    own_fs, values = signal.sampling_frequency, signal.digital
    low, high = signal.physical_min, signal.physical_max
    step = (high - low) / (signal.digital_max - signal.digital_min)
    if starts_s is None:
        counts = Signal.from_array(values, own_fs)
    else:
        firsts = np.round((starts_s - starts_s[0]) * own_fs).astype(int).tolist()
        records = list(zip(firsts, values.reshape(len(firsts), -1), strict=True))
        counts = Signal.from_pieces(records, own_fs, name, "")

    def fetch(start: int, stop: int) -> Floats:
        return ((counts.fetch(start, stop).astype(float) - signal.digital_min) * step + low) * (
            gain or 1
        )

    return Signal(fs or own_fs, counts.length, fetch, name, "mV" if gain else "")


def _record_starts_s(edf: Any) -> Floats | None:
    """When each data record of an interrupted (EDF+D) file begins; edfio has no call for it."""
    if edf.is_continuous:
        return None
    records = edf._timekeeping_signal.digital.reshape(edf.num_data_records, -1)
    return np.array([float(record.tobytes().split(b"\x14")[0]) for record in records])


def _check_claimed_length(head: bytes) -> None:
    limits.check_duration(max(0.0, float(head[236:244]) * float(head[244:252])))


def read_edf(source: Path | bytes, head: bytes, fs: float | None, channel: str | None) -> Contents:
    try:
        _check_claimed_length(head)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            read = edfio.read_bdf if head.startswith(b"\xff") else edfio.read_edf
            edf = read(source, header_encoding="latin-1")
        if not edf.signals:
            raise AfcoreError(
                "This EDF file holds annotations and no signal. Open the file with the ECG."
            )
        names = contents.unique_names([signal.label or "signal" for signal in edf.signals])
        starts_s = _record_starts_s(edf)
        wanted = contents.candidates(names, channel)
        leads = [_lead(edf.signals[index], names[index], fs, starts_s) for index in wanted]
    except (ValueError, LookupError, ArithmeticError, UnboundLocalError, OSError) as error:
        raise AfcoreError(f"This EDF file is damaged ({error}). Export it again.") from error
    cut_short = any("record" in str(warning.message) for warning in caught)
    note = "The file's length differs from its header's; it was read as far as it goes."
    source_of_rate = GIVEN if fs else "header"
    return Contents(leads, tuple(names), leads[0].fs, source_of_rate, warnings=(note,) * cut_short)
