"""GE MUSE's XML export. Nothing about the patient is read."""

from base64 import b64decode
from pathlib import Path
from typing import Any

import numpy as np

from afcore.base.errors import AfcoreError
from afcore.io.formats.common import Lead, damaged, lead_name, waveform
from afcore.io.formats.safe_xml import has_tag, parse_xml
from afcore.recording import Recording


def recognises(head: bytes) -> bool:
    return has_tag(head, b"<RestingECG")


def _lead(data: Any) -> Lead:
    counts = np.frombuffer(b64decode(data.findtext("WaveFormData")), "<i2")
    step = float(data.findtext("LeadAmplitudeUnitsPerBit").replace(",", "."))
    return (
        lead_name(data.findtext("LeadID", "")),
        counts * step,
        data.findtext("LeadAmplitudeUnits", ""),
    )


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    from afcore.io.tables.metadata import iso_time

    root = parse_xml(file)
    rhythm = next(
        (w for w in root.iter("Waveform") if w.findtext("WaveformType") == "Rhythm"), None
    )
    if rhythm is None:
        raise AfcoreError("This MUSE file holds no rhythm strip. Export it with its waveforms.")
    month, _, rest = root.findtext(".//AcquisitionDate", "").partition("-")
    day, _, year = rest.partition("-")
    start_time = iso_time(f"{year}-{month}-{day} {root.findtext('.//AcquisitionTime')}")
    with damaged("MUSE file"):
        own_fs = float(rhythm.findtext("SampleBase", "")) * 10 ** float(
            rhythm.findtext("SampleExponent", "0")
        )
        leads = [_lead(data) for data in rhythm.iter("LeadData")]
    return [waveform(leads, own_fs, fs, channel, start_time)]
