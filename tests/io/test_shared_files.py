"""Real files from devices, loggers and WFDB, against what is known about them."""

import csv

import numpy as np
import pytest

import afcore
from afcore.io.listing import find_recordings
from tests.support import SHARED, needs_shared, samples_of

pytestmark = needs_shared


def expectations(*folders):
    for folder in folders if SHARED.is_dir() else ():
        for row in csv.DictReader(
            (SHARED / folder / "expected.csv").read_text("utf-8").splitlines()
        ):
            yield pytest.param(SHARED / folder / row["file"], row, id=row["file"])


@pytest.mark.parametrize(
    ("path", "row"), list(expectations("devices", "logger", "formats/json", "brought"))
)
def test_file_meets_its_expectation(path, row):
    outcomes = row["outcome"].split("|")
    if outcomes == ["error"]:
        with pytest.raises(afcore.AfcoreError, match="--fs"):
            afcore.read(path)
        return
    if "names the format" in row.get("note", ""):
        with pytest.raises(afcore.AfcoreError, match=r"(Philips|SCP-ECG).*Export"):
            afcore.read(path)
        return
    recording = afcore.read(path, fs=float(row["fs_option"]) if row["fs_option"] else None)
    analysis = afcore.analyze(recording)
    assert analysis.verdict in outcomes
    if row["fs_hz"]:
        assert recording.fs == pytest.approx(float(row["fs_hz"]), rel=0.02)
    if row["heart_rate_bpm"]:
        assert analysis.heart_rate_bpm == pytest.approx(float(row["heart_rate_bpm"]), rel=0.06)


def read_with_options(path, options):
    words = options.split()
    given = dict(zip(words[::2], words[1::2], strict=True))
    fs = float(given["--fs"]) if "--fs" in given else None
    return afcore.read_all(path, fs, given.get("--channel"))


@pytest.mark.parametrize(("path", "row"), list(expectations("reported", "artefacts")))
def test_reported_file_meets_its_expectation(path, row):
    outcomes = row["outcome"].split("|")
    try:
        recordings = read_with_options(path, row["options"])
    except afcore.AfcoreError as error:
        names_cause = "names the commas" not in row["note"] or "comma" in str(error)
        names_cause &= "refuse it by name" not in row["note"] or "SCP-ECG" in str(error)
        if "error" in outcomes and names_cause:
            return
        raise
    analyses = [afcore.analyze(recording) for recording in recordings]
    worst = min(analyses, key=lambda one: ["af", "inconclusive", "no_af"].index(one.verdict))
    assert worst.verdict in outcomes
    measured = {
        "fs_hz": (worst.recording.fs, 0.02),
        "duration_s": (sum(one.recording.duration_s for one in analyses), 0.02),
        "heart_rate_bpm": (worst.heart_rate_bpm, 0.06),
    }
    for column, (value, tolerance) in measured.items():
        if row[column]:
            assert value == pytest.approx(float(row[column]), rel=tolerance), column
    found = {finding.kind for one in analyses for finding in one.findings}
    assert not found & set(row["absent"].split("|"))
    if row.get("rmssd_ms") and worst.hrv:
        assert worst.hrv.rmssd_ms == pytest.approx(float(row["rmssd_ms"]), rel=0.15, abs=8)
    if "under 2 mV" in row["note"]:
        values = samples_of(worst.recording)
        assert worst.recording.signal.unit == "mV"
        assert 0.5 < np.nanmax(values) - np.nanmin(values) < 2


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("devices/thingspeak-feeds-vitals-no-ecg.csv", "no ECG waveform"),
        ("devices/ad8232-millis-value-hum-only.csv", "mains hum"),
        ("devices/oscilloscope-negative-time-2s.csv", "too short"),
        ("devices/rpi-comment-header-wrong-rate.txt", "header says 200 Hz"),
        ("logger/05-ten-per-second.txt", "delay(100)"),
        ("formats/json/AFIB_0.json", "250 Hz was assumed"),
        ("formats/wfdb/12726", "beat times alone"),
        ("brought/rr-list-af.txt", "taken for RR intervals"),
        ("brought/rr-stamped-af.csv", "beat times alone"),
        ("brought/polar-h10-workbook.xlsx", "130 Hz was assumed"),
        ("brought/polar-lost-packets.jsonl", "gaps"),
    ],
)
def test_result_names_the_cause(name, words):
    analysis = afcore.analyze(afcore.read(SHARED / name))
    assert words in " ".join([analysis.reason, *analysis.warnings])


def test_every_wfdb_form_opens_or_says_why():
    refused, rates = {}, {}
    for path in find_recordings(SHARED / "formats/wfdb"):
        try:
            recording = afcore.read(path)
        except afcore.AfcoreError as error:
            refused[path.stem] = str(error)
            continue
        assert afcore.analyze(recording).heart_rate_bpm > 50, path
        assert recording.signal is None or recording.signal.unit == "mV"
        rates[path.stem] = recording.fs
    assert refused.keys() == {"test_edfann", "s25047-2704-05-04-10-44n"}
    assert "no signal" in refused["test_edfann"]
    assert "no ECG" in refused["s25047-2704-05-04-10-44n"]
    assert (rates["03700181"], rates["041s"], rates["100-no-len"]) == (500, 500, 360)


def brought(name, fs=None):
    return afcore.read(SHARED / "brought" / name, fs)


def test_what_the_notes_of_the_brought_files_ask():
    in_order = brought("polar-packets-out-of-order.csv")
    assert in_order.duration_s == pytest.approx(120, abs=0.5) and not len(in_order.signal.gaps)
    assert brought("openbci-ragged.csv", 250).duration_s == pytest.approx(40, abs=0.01)
    assert brought("labchart-no-time.txt").signal.name == "ECG"
    assert "LL-RA" in " ".join(brought("shimmer-unix.csv").channels)
    assert brought("long-form-ecg-ppg.csv").channels == ("ECG", "PPG")
    assert brought("unsigned-24bit.csv").signal.read(0, 10**6).min() < 0
    assert not any("ST" in rhythm for rhythm in brought("st-note.hea").reference.rhythms)
    assert "coarse" in " ".join(afcore.analyze(brought("ad8232-49hz.txt", 48.7)).warnings)
    assert afcore.analyze(brought("zero-runs-af.csv", 128)).readable_fraction < 0.95
    for name in ("microvolts.hea", "apple-watch.pdf", "kardia-af.atc", "dicom-12-lead.dcm"):
        lead = brought(name).signal
        assert lead.unit == "mV" and 0.5 < np.ptp(lead.read(0, lead.length)) < 5, name
    for name in ("apple-watch.pdf", "kardia-report.pdf"):
        assert brought(name).duration_s == pytest.approx(30, abs=0.5)


@pytest.mark.parametrize(
    ("name", "count"), [("three-recordings.json", 3), ("four-recordings.csv", 4)]
)
def test_several_recordings_get_a_verdict_each(name, count):
    recordings = afcore.read_all(SHARED / "brought/several" / name)
    assert [afcore.analyze(r).verdict == "af" for r in recordings] == [n == 2 for n in range(count)]
    assert recordings[2].source.endswith("#3") and recordings[2].start_time.startswith("2020-01")
    with pytest.raises(afcore.AfcoreError, match=f"{count} recordings"):
        brought(f"several/{name}")
