"""ISHNE Holter files. Their header names the patient, which is never read."""

import struct
from datetime import datetime
from pathlib import Path

import numpy as np

from afcore.base import limits
from afcore.base.arrays import Floats
from afcore.io import channels
from afcore.io.formats import head_of
from afcore.io.formats.common import CUT_SHORT, damaged
from afcore.recording import Recording, Signal

LEADS = (
    *("ECG", "ECG", "X", "Y", "Z", "I", "II", "III", "aVR", "aVL", "aVF"),
    *("V1", "V2", "V3", "V4", "V5", "V6", "ES", "AS", "AI"),
)
FIXED_BYTES = 522
LEAD_FAULT = -32768


def recognises(head: bytes) -> bool:
    return head.startswith(b"ISHNE1.0")


def _start_time(head: bytes) -> str | None:
    day, month, year = struct.unpack_from("<3h", head, 138)
    hour, minute, second = struct.unpack_from("<3h", head, 150)
    try:
        return datetime(year, month, day, hour, minute, second).isoformat()
    except ValueError:
        return None


def _lead(counts: np.ndarray, step_nv: int, fs: float, name: str) -> Signal:
    def fetch(start: int, stop: int) -> Floats:
        part = counts[start:stop]
        return np.where(part == LEAD_FAULT, np.nan, part * (step_nv / 1e6 if step_nv > 0 else 1.0))

    return Signal(fs, len(counts), fetch, name, "mV" if step_nv > 0 else "")


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    head = head_of(file)
    with damaged("ISHNE file"):
        _, stated, _, offset = struct.unpack_from("<4i", head, 10)
        count, *codes = struct.unpack_from("<13h", head, 156)
        (*steps_nv,) = struct.unpack_from("<12h", head, 206)
        (own_fs,) = struct.unpack_from("<h", head, 272)
        data = (
            np.frombuffer(file, np.uint8) if isinstance(file, bytes) else np.memmap(file, mode="r")
        )
        length = (len(data) - offset) // (2 * count)
        if not (0 < count <= 12 and offset >= FIXED_BYTES and length > 0):
            raise ValueError("impossible header")
        counts = data[offset : offset + 2 * count * length].view("<i2").reshape(length, count)
    limits.check_rate(rate := float(fs or own_fs))
    names = channels.unique_names(
        [LEADS[c] if 0 <= c < len(LEADS) else "ECG" for c in codes[:count]]
    )
    wanted = channels.candidates(names, channel)
    # Writers differ on whether the stated length counts one lead or all.
    short = stated > length and stated != length * count
    recording = Recording.of_leads(
        [_lead(counts[:, index], steps_nv[index], rate, names[index]) for index in wanted],
        channels.GIVEN if fs else "header",
        channels=tuple(names),
        start_time=_start_time(head),
        warnings=(CUT_SHORT,) * short,
    )
    return [recording]
