"""DICOM waveforms, through pydicom. Nothing about the patient is read."""

from pathlib import Path
from typing import Any

import numpy as np

from afcore.base.arrays import Floats
from afcore.base.errors import AfcoreError
from afcore.io.formats import head_of
from afcore.io.formats.common import Lead, damaged, lead_name, stream_of, waveform
from afcore.recording import Recording

DEFLATED = b"1.2.840.10008.1.2.1.99"


def recognises(head: bytes) -> bool:
    return head[128:132] == b"DICM"


def _lead(definition: Any, values: Floats) -> Lead:
    source = definition.get("ChannelSourceSequence")
    units = definition.get("ChannelSensitivityUnitsSequence")
    name = source[0].get("CodeMeaning", "") if source else definition.get("ChannelLabel", "")
    return lead_name(str(name)), values, str(units[0].get("CodeValue", "")) if units else ""


def read(file: Path | bytes, fs: float | None, channel: str | None) -> list[Recording]:
    import pydicom

    from afcore.io.tables.metadata import iso_time

    if DEFLATED in head_of(file):  # pydicom would inflate it without a bound
        raise AfcoreError("This DICOM file is compressed. Export it uncompressed.")
    with damaged("DICOM file"), stream_of(file) as stream:
        study = pydicom.dcmread(stream)
        groups = list(study.get("WaveformSequence", []))
        if not groups:
            raise AfcoreError(
                "This DICOM file holds an image or a report, and no waveform. Export the ECG as a "
                "DICOM waveform, HL7 aECG or CSV."
            )
        # The other groups are median beats, or short excerpts.
        seconds = [int(g.NumberOfWaveformSamples) / float(g.SamplingFrequency) for g in groups]
        index = int(np.argmax(seconds))
        columns = study.waveform_array(index).astype(float).T
        definitions = groups[index].ChannelDefinitionSequence
        leads = [_lead(*pair) for pair in zip(definitions, columns, strict=True)]
        start_time = iso_time(str(study.get("AcquisitionDateTime", "")))
        return [waveform(leads, float(groups[index].SamplingFrequency), fs, channel, start_time)]
