"""A recording's name and facts, and plain words for the rhythms that databases label."""

from pathlib import PurePath

from afcore.base.wording import duration_text
from afcore.detectors import TITLES
from afcore.recording import Recording

LONGEST_RHYTHM = 30  # letters of a name that comes from a file
# By their marks in WFDB. Those that afcore finds too have its own words, so one filter serves both.
RHYTHMS = {
    "AB": "atrial bigeminy",
    "AFIB": "AF",
    "AFL": "atrial flutter",
    "ASYS": "asystole",
    "AVB_TYPE2": "second-degree AV block (Mobitz II)",
    "B": "ventricular bigeminy",
    "B3": "third-degree AV block",
    "BI": "first-degree AV block",
    "BII": "second-degree AV block",
    "EAR": "ectopic atrial rhythm",
    "HGEA": "high-grade ventricular ectopy",
    "IVR": "idioventricular rhythm",
    "J": "junctional rhythm",
    "N": "sinus rhythm",
    "NOD": "junctional rhythm",
    "NOISE": "noise",
    "NSR": "sinus rhythm",
    "P": "paced rhythm",
    "PM": "paced rhythm",
    "PREX": "pre-excitation",
    "SBR": "sinus bradycardia",
    "SUDDEN_BRADY": "AV block with sudden bradycardia",
    "SVTA": "SVT",
    "T": "ventricular trigeminy",
    "VER": "ventricular escape rhythm",
    "VF": "ventricular fibrillation",
    "VFIB": "ventricular fibrillation",
    "VFL": "ventricular flutter",
    "VT": "VT",
    "WENCKEBACH": "second-degree AV block (Mobitz I)",
}
# The labels that a database gives to a whole strip.
LABEL_NAMES = {
    "af": RHYTHMS["AFIB"],
    "flutter": RHYTHMS["AFL"],
    "sinus": RHYTHMS["N"],
    "other": "another rhythm",
    "noisy": RHYTHMS["NOISE"],
    "no_af": "no AF",
}


def rhythm_name(mark: str) -> str:
    """A mark that is not known here stays as the file has it."""
    return RHYTHMS.get(mark, mark[:LONGEST_RHYTHM])


def reference_rhythms(recording: Recording) -> list[str]:
    """The names of the rhythms that its labels hold, in the order in which they first occur."""
    marks = recording.reference.rhythms if recording.reference else ()
    return list(dict.fromkeys(rhythm_name(mark) for mark in marks if mark))


def record_name(recording: Recording) -> str:
    return PurePath(recording.source).name.removesuffix(".hea").encode(errors="replace").decode()


def facts(recording: Recording) -> list[str]:
    """When and how it was recorded."""
    start = recording.start_time
    when = "" if start is None else start.replace("T", " ") if "-" in start[:8] else f"at {start}"
    lead = f"lead {recording.signal.name}" if recording.signal else "beat times only"
    return [
        f"Recorded {when}" if when else "Date not given",
        duration_text(recording.duration_s),
        f"{lead}, {recording.fs:.6g} Hz ({recording.fs_source})",
    ]


def detector_text(detector: str) -> str:
    """As a slide or a picture says whose result it shows."""
    return f"Detector: {TITLES[detector]}"
