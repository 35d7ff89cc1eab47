"""One simulated ECG in each format that afcore reads, with a made-up name where there is room."""

import base64
import gzip
import io
import json
import struct
import tarfile
import zipfile

import fpdf
import numpy as np
import pyarrow as pa
import pydicom
import scipy.io
from pyarrow import parquet

from tests.support import FS, ecg

NAME = "Zzyzx"
MICROVOLTS = np.round(1000 * ecg("af", 12)).astype("<i2")
DIGITS = " ".join(map(str, MICROVOLTS))
SECONDS = np.arange(len(MICROVOLTS)) / FS
ROWS = list(zip(SECONDS, MICROVOLTS, strict=True))
CSV = ("time_s,ecg_uV\n" + "".join(f"{t},{v}\n" for t, v in ROWS)).encode()


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def tarred():
    stream, entry = io.BytesIO(), tarfile.TarInfo("../../a.csv")
    entry.size = len(CSV)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(entry, io.BytesIO(CSV))
    return stream.getvalue()


def kardia():
    data = b"ALIVE\0\0\0" + struct.pack("<I", 4)
    for name, content in (
        (b"info", b"2024-01-02T03:04:05".ljust(32) + NAME.encode()),
        (b"fmt ", struct.pack("<BHHBH", 1, FS, 1000, 0, 0)),
        (b"ecg ", MICROVOLTS.tobytes()),
    ):
        block = name + struct.pack("<I", len(content)) + content
        data += block + struct.pack("<I", sum(block))
    return data


def ishne():
    head = bytearray(b"ISHNE1.0".ljust(522, b"\0"))
    struct.pack_into("<4i", head, 10, 0, len(MICROVOLTS), 522, 522)
    head[28:33] = NAME.encode()
    for at, numbers in ((156, (1, 6)), (206, (1000,)), (272, (FS,))):
        struct.pack_into(f"<{len(numbers)}h", head, at, *numbers)
    return bytes(head) + MICROVOLTS.tobytes()


def dataset(**fields):
    made = pydicom.Dataset()
    made.update(fields)
    return made


def dicom():
    definition = dataset(
        ChannelSourceSequence=[dataset(CodeMeaning="Lead II")],
        ChannelSensitivity=1,
        ChannelSensitivityUnitsSequence=[dataset(CodeValue="uV")],
    )
    group = dataset(
        NumberOfWaveformChannels=1,
        NumberOfWaveformSamples=len(MICROVOLTS),
        SamplingFrequency=FS,
        WaveformBitsAllocated=16,
        WaveformSampleInterpretation="SS",
        ChannelDefinitionSequence=[definition],
        WaveformData=MICROVOLTS.tobytes(),
    )
    study = dataset(
        PatientName=NAME, SOPClassUID="1.2", SOPInstanceUID="1.3", WaveformSequence=[group]
    )
    return written(lambda out: study.save_as(out, implicit_vr=True, enforce_file_format=True))


def swollen_pdf(size_bytes):
    """A small file whose one page unpacks to this much drawing."""
    document = fpdf.FPDF()
    document.add_page()
    document.pages[1].contents.extend(b"0 0 m 1 1 l S\n" * (size_bytes // 14 + 1))
    return bytes(document.output())


def pdf(text=f"{NAME} Kardia 25 mm/s, 10 mm/mV", pages=1, drawn=True):
    document = fpdf.FPDF()
    document.set_font("helvetica")
    for _ in range(pages):
        document.add_page()
    document.text(10, 10, text)
    for row, part in enumerate(np.split(MICROVOLTS, 2) if drawn else ()):
        document.polyline([(20 + 25 * i / FS, 60 + 50 * row - v / 100) for i, v in enumerate(part)])
    return bytes(document.output())


FAR_CELL = (
    '<table:table-row table:number-rows-repeated="900000"><table:table-cell '
    'table:number-columns-repeated="900" office:value-type="float" office:value="1"/>'
    "</table:table-row>"
)


def ods(extra=""):
    def row(kind, *cells):
        made = (
            f'<table:table-cell office:value-type="{kind}" office:value="{cell}"/>'
            if kind == "float"
            else f'<table:table-cell office:value-type="string" office:string-value="{cell}"/>'
            for cell in cells
        )
        return f"<table:table-row>{''.join(made)}</table:table-row>"

    rows = row("string", "time_s", "ecg_uV") + "".join(row("float", *cells) for cells in ROWS)
    content = f'<d><table:table table:name="a">{rows}{extra}</table:table></d>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def made_files():
    sampled = {"origin": {"value": 0, "unit": "uV"}, "period": 4, "dimensions": 1, "data": DIGITS}
    observation = {"subject": {"display": NAME}, "valueSampledData": sampled}
    return {
        "a.atc": kardia(),
        "a.ecg": ishne(),
        "a.dcm": dicom(),
        "a.pdf": pdf(),
        "a.ods": ods(),
        "a.zip": zipped({f"{NAME}/a.csv": CSV, "__MACOSX/._a.csv": "x", "photo.jpg": "x"}),
        "a.csv.gz": gzip.compress(CSV),
        "a.tgz": tarred(),
        "a.mat": written(
            lambda out: scipy.io.savemat(
                out, {"s": {"name": NAME, "Fs": FS, "unit": "uV", "ecg": MICROVOLTS}}
            )
        ),
        "a.npz": written(lambda out: np.savez_compressed(out, fs=FS, ecg_uV=MICROVOLTS)),
        "a.npy": written(lambda out: np.save(out, np.array(ROWS, [("t", "f8"), ("ecg_uV", "i2")]))),
        "a.parquet": written(
            lambda out: parquet.write_table(
                pa.table(
                    {"at": (SECONDS * 1000).round().astype("datetime64[ms]"), "ecg_uV": MICROVOLTS}
                ),
                out,
            )
        ),
        "fhir.json": json.dumps(
            {"resourceType": "Bundle", "entry": [{"resource": observation}]}
        ).encode(),
        "hl7.xml": f"""<AnnotatedECG xmlns="urn:hl7-org:v3"><name>{NAME}</name><component><series>
            <component><sequenceSet><sequence><code code="TIME_RELATIVE"/><value>
            <increment value="4" unit="ms"/></value></sequence><sequence>
            <code code="MDC_ECG_LEAD_II"/><value><scale value="1" unit="uV"/>
            <digits>{DIGITS}</digits></value></sequence></sequenceSet></component></series>
            </component></AnnotatedECG>""".encode(),
        "muse.xml": f"""<RestingECG><PatientLastName>{NAME}</PatientLastName><Waveform>
            <WaveformType>Rhythm</WaveformType><SampleBase>{FS}</SampleBase><LeadData>
            <LeadID>II</LeadID><LeadAmplitudeUnitsPerBit>1</LeadAmplitudeUnitsPerBit>
            <LeadAmplitudeUnits>MICROVOLTS</LeadAmplitudeUnits>
            <WaveFormData>{base64.b64encode(MICROVOLTS).decode()}</WaveFormData></LeadData>
            </Waveform></RestingECG>""".encode("utf-16"),
    }
