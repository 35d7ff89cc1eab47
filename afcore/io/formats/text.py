"""Text and JSON: whatever no other format recognises."""

from pathlib import Path

import numpy as np

from afcore.io.tables.step1_decode import decode
from afcore.io.tables.step2_json import looks_like_json, read_json
from afcore.io.tables.step2_text import read_text
from afcore.io.tables.step5_leads import recording_of
from afcore.recording import Recording


def recognises(head: bytes) -> bool:
    return True


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    data = decode(file if isinstance(file, bytes) else file.read_bytes())
    with np.errstate(all="ignore"):  # absurd numbers become NaN and are dealt with as missing
        table = read_json(data) if looks_like_json(data) else read_text(data)
        return [recording_of(table, fs, channel)]
