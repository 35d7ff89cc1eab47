"""Real files from devices, loggers and WFDB, against what is known about them."""

import csv

import pytest

import afcore
from afcore.io.reading import find_recordings
from tests.support import SHARED, needs_shared

pytestmark = needs_shared


def expectations():
    for folder in ("devices", "logger", "formats/json") if SHARED.is_dir() else ():
        for row in csv.DictReader(
            (SHARED / folder / "expected.csv").read_text("utf-8").splitlines()
        ):
            yield pytest.param(SHARED / folder / row["file"], row, id=row["file"])


@pytest.mark.parametrize(("path", "row"), list(expectations()))
def test_file_meets_its_expectation(path, row):
    outcomes = row["outcome"].split("|")
    if outcomes == ["error"]:
        with pytest.raises(afcore.AfcoreError, match="--fs"):
            afcore.read(path)
        return
    recording = afcore.read(path, fs=float(row["fs_option"]) if row["fs_option"] else None)
    analysis = afcore.analyze(recording)
    assert analysis.verdict in outcomes
    if row["fs_hz"]:
        assert recording.fs == pytest.approx(float(row["fs_hz"]), rel=0.02)
    if row["heart_rate_bpm"]:
        assert analysis.heart_rate_bpm == pytest.approx(float(row["heart_rate_bpm"]), rel=0.06)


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
