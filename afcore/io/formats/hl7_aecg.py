"""HL7 annotated ECG (aECG). Nothing about the subject is read."""

from pathlib import Path
from typing import Any

import numpy as np

from afcore.io.formats.common import Lead, damaged, lead_name, waveform
from afcore.io.formats.safe_xml import has_tag, parse_xml
from afcore.recording import Recording


def recognises(head: bytes) -> bool:
    return has_tag(head, b"AnnotatedECG")


def _lead(code: str, value: Any) -> Lead:
    digits = np.array((value.findtext("digits") or "").split(), float)
    scale, origin = value.find("scale"), value.find("origin")
    offset = 0.0 if origin is None else float(origin.get("value", 0))
    return lead_name(code), digits * float(scale.get("value")) + offset, scale.get("unit", "")


def _recording(sequences: Any, fs: float | None, channel: str | None) -> Recording:
    from afcore.io.tables.metadata import SECONDS_PER, iso_time

    values = {
        sequence.find("code").get("code"): sequence.find("value")
        for sequence in sequences.iter("sequence")
    }
    time = next(value for code, value in values.items() if code.startswith("TIME"))
    step = time.find("increment")
    own_fs = 1 / (float(step.get("value")) * SECONDS_PER[step.get("unit", "s")])
    leads = [_lead(code, value) for code, value in values.items() if not code.startswith("TIME")]
    start_time = next((iso_time(head.get("value", "")) for head in time.iter("head")), None)
    return waveform(leads, own_fs, fs, channel, start_time)


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    root = parse_xml(file)
    with damaged("HL7 aECG file"):
        # Derived series, which lie deeper, are median beats.
        found = [
            max(parts, key=lambda recording: recording.duration_s)
            for series in root.iterfind("component/series")
            if (
                parts := [
                    _recording(s, fs, channel) for s in series.iterfind("component/sequenceSet")
                ]
            )
        ]
    return found or [waveform([], 0, fs, channel)]
