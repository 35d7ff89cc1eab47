"""One simulated recording, saved in many ways, must always read the same."""

import json
import re
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import afcore
from afcore.base.errors import MissingRateError
from tests.support import counts, read_upload, samples_of

VALUES = counts(seconds=20).tolist()
START = datetime(2024, 4, 12, 23, 59, 50)


def read(text, fs=None, channel=None, encoding="utf-8"):
    return read_upload(
        {"file": text if isinstance(text, bytes) else text.encode(encoding)}, "file", fs, channel
    )


FIELDS = [
    {
        "i": i,
        "ms": 5000 + 4 * i,
        "us": 4000 * i,
        "s": i / 250,
        "v": v,
        "mv": (v - 400) / 200,
        "t": t,
        "f": f"{t:%f}"[:3],
        "hr": 70 + i // 900,
        "slow": 20 + np.sin(i / 700),
    }
    for i, v in enumerate(VALUES)
    for t in [START + timedelta(seconds=i / 250)]
]


def lines(form, header=None):
    """`form` may use any of FIELDS; t is the clock time."""
    rows = [form.format_map(fields) for fields in FIELDS]
    return "\n".join([header] * (header is not None) + rows) + "\n"


def commas(text):
    return text.replace(".", ",")


def assert_same(recording):
    assert recording.fs == pytest.approx(250, rel=0.005)
    values = samples_of(recording)
    assert len(values) == len(VALUES)
    assert np.corrcoef(values, VALUES)[0, 1] > 0.9999


TIMED = {
    "millis": lines("{ms},{v}"),
    "micros": lines("{us} {v}"),
    "seconds": lines("{s:.3f}\t{v}", "t\tA0"),
    "colon": lines("{s:.3f}:{v}"),
    "pipes": lines("{ms} | {v}", "Time (ms) | Value"),
    "padded": lines("{s:10.3f}{mv:10.3f}"),
    "scientific": lines("{s:.6e},{mv:.6e}"),
    "signal first": lines("{v},{ms}", "ecg,millis"),
    "unix seconds": lines("17129{s:09.3f},{v}", "timestamp,value"),
    "unix millis": lines("1712900{ms:06},{v}"),
    "trailing separator": lines("{ms},{v},", "ms,ecg,"),
    "quoted": lines('"{s:.3f}","{v}"', '"time","ecg"'),
    "quoted decimal commas": commas(lines('"{s:.3f}";"{mv:.3f}"', "Zeit;EKG")).replace(";", ","),
    "semicolons": commas(
        lines("{s:.3f};{mv:.3f}", "sep=;\nMessung vom Montag;\n;\nZeit;EKG\ns;mV")
    ),
    "unrelated columns": lines(
        "{i},{ms},{hr},{slow:.2f},{v},ok,0", "n,millis,heart_rate,x,y,status,lead_off"
    ),
    "unnamed columns": lines("{i},{ms},{slow:.3f},{v},1"),
    "iso": lines("{t:%Y-%m-%dT%H:%M:%S.%f}Z,{v}", "created_at,field1"),
    "iso with zone, second": lines("{i},{t:%Y-%m-%d %H:%M:%S.%f}+02:00,{v}", "id,time,ecg"),
    "date and time columns": lines("{t:%d/%m/%Y},{t:%H:%M:%S}.{f},{v}", "Date,Time,ECG"),
    "twelve hours": lines("{t:%m/%d/%Y %I:%M:%S %p},{v}"),
    "comma fraction": lines("{t:%d.%m.%Y %H:%M:%S},{f};{v}"),
    "whole seconds, comma": lines("{t:%H:%M:%S},{v}"),
    "whole seconds, space": lines("{t:%Y-%m-%d %H:%M:%S} {v}"),
    "bracketed": lines("[{t:%H:%M:%S}.{f}] {v}"),
    "serial monitor, two values": lines("{t:%H:%M:%S}.{f} -> {v},0"),
    "serial monitor, labelled": lines("{t:%H:%M:%S}.{f} -> ECG Value: {v}"),
    "physiobank": lines("'{t:%M:%S}.{f}',{mv:.3f}", "'Elapsed time','MLII'\n'hh:mm:ss.mmm','mV'"),
    "own logger": lines("ms:{ms},ecg:{v},lead_off:0"),
    "own logger in a terminal": lines("{t:%Y-%m-%d %H:%M:%S}\tms:{ms},ecg:{v},lead_off:0"),
    "assignments": lines("t={ms}ms adc={v}"),
    "newest first": "\n".join(reversed(lines("{ms},{v}").splitlines())),
    "rate in a comment": lines("{v}", "# notch 50 Hz\n# fs=250"),
    "translated watch": commas(
        lines(
            '"{mv:.3f}"',
            'Nom,A B\nFréquence d’échantillonnage,"250.000 hertz"\n\nDérivation,Dérivation'
            " I\nUnité,µV\n",
        )
    ),
    "units in cells": lines("{s:.3f} s,{mv:.3f} mV"),
    "accounting minus": re.sub(r"-([\d.]+)", r"(\1)", lines("{s:.3f},{mv:.3f}")),
    "grouped millis": lines('"{ms:,}",{v}', "millis,ecg"),
    "grouped millis from zero": "ms;ecg\n"
    + "\n".join(f"{4 * i:,};{v}" for i, v in enumerate(VALUES)),
    "python bytes": lines("{s:.3f},b'{v}\\r\\n'"),
    "timedelta": lines("0 days 00:00:{s:09.6f},{v}"),
    "packets": "\n".join(
        f"{4 * i},{str(VALUES[i : i + 5])[1:-1]}" for i in range(0, len(VALUES), 5)
    ),
    "one cell": f'date,frequency,signal\n2024-04-12,250,"{VALUES}"',
    "json with a last comma": json.dumps({"fs": 250, "ecg": VALUES}).replace("]", ",]"),
    "python dict": repr({"fs": 250, "ecg": VALUES}),
    "json keyed by time": json.dumps({1712900000000 + 4 * i: v for i, v in enumerate(VALUES)}),
    "json stamped packets": json.dumps(
        [{"time_ms": 4 * i, "ecg": VALUES[i : i + 10]} for i in range(0, len(VALUES), 10)]
    ),
    "json header": lines("{v}", '{"fs": 250}'),
    "json after a comment": "// log\n" + json.dumps({"fs": 250, "ecg": VALUES}, indent=0),
    "json lines": lines('{{"t": {s:.3f}, "ecg": {v}}}', "boot"),
    "json readings": json.dumps(
        {"data": [{"timestamp_ms": 4 * i, "ecg": str(v), "bpm": 70} for i, v in enumerate(VALUES)]}
    ),
    "json columns": json.dumps(
        {"time": [i / 250 for i in range(len(VALUES))], "voltage": VALUES}, indent=1
    ),
    "json pairs": json.dumps([[4 * i, v] for i, v in enumerate(VALUES)]),
    "json nested": json.dumps(
        {"meta": {"samplingRate": "250"}, "r_peaks": [5, 200], "leads": {"II": VALUES}}
    ),
    "json packets": json.dumps(
        [{"fs": 250, "samples": VALUES[i : i + 50]} for i in range(0, len(VALUES), 50)]
    ),
    "thingspeak json": json.dumps(
        {
            "channel": {"field1": "ECG", "field2": "Temperature"},
            "feeds": [
                {
                    "created_at": f"{START + timedelta(seconds=i // 250):%Y-%m-%dT%H:%M:%SZ}",
                    "entry_id": i,
                    "field1": f"{v}\r\n",
                    "field2": "36.6",
                }
                for i, v in enumerate(VALUES)
            ],
        }
    ),
}
BARE = {
    "values": lines("{v}"),
    "double spaced": lines("{v}\n"),
    "old mac": lines("{v}").replace("\n", "\r"),
    "boot text": (
        "ets Jun  8 2016 00:22:57\nrst:0x1 (POWERON_RESET),boot:0x13\nIP address: 1.2.3.4\n"
        + lines("{v}")
    ),
    "index": lines("{i},{v}", ",Amplitude"),
    "value and flag": lines("{v},0"),
    "decimal comma": commas(lines("{mv:.3f}")),
    "thousands": "\n".join(f'"{2 * v:,}"' for v in VALUES),
    "unit after": lines("{v} mV"),
    "plotter": lines("min:0 max:1023 ecg:{v}"),
    "two labelled lines": lines(">bpm:{hr}\n>ecg:{v}"),
    "status lines": "\n".join(str(v) + "\nBPM: 71" * (i % 100 == 99) for i, v in enumerate(VALUES)),
    "two a line": "\n".join(f"{a} {b}" for a, b in zip(VALUES[::2], VALUES[1::2], strict=True)),
    "two like leads": lines("{v},{v}"),
    "one cell and no header": f'"{VALUES}"',
    "one row": ";".join(map(str, VALUES)),
    "json array": json.dumps(VALUES),
}


@pytest.mark.parametrize("name", TIMED)
def test_form_with_its_own_rate(name):
    assert_same(read(TIMED[name]))


@pytest.mark.parametrize("name", BARE)
def test_form_without_a_rate_asks_for_it(name):
    with pytest.raises(MissingRateError):
        read(BARE[name])
    assert_same(read(BARE[name], fs=250))


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    recording = read(
        lines("{s:.3f};{v}", "Zeit (s);Ableitung Ä (µV)").replace("\n", "\r\n"), encoding=encoding
    )
    assert_same(recording)
    assert (recording.signal.name, recording.signal.unit) == ("Ableitung Ä (µV)", "mV")


def test_stray_bytes_and_torn_lines_cost_only_themselves():
    rows = [str(value).encode() for value in VALUES]
    rows[100], rows[900], rows[2000] = b"\xff\x00" + rows[100], b"4", rows[2000] + rows[2001]
    values = samples_of(read(b"\xfe\x80\x01\n" + b"\n".join(rows), fs=250))
    assert np.flatnonzero(values != VALUES).tolist() == [900, 2000]
    assert np.isnan(values[[900, 2000]]).all()


@pytest.mark.parametrize(
    ("form", "off"),
    [
        ("{v}", "!"),
        ("{v}", "Leads off!"),
        ("{ms},{v}", "!"),
        ("{ms},{v}", "{ms},!"),
        ("{ms},{v}", "{ms},"),
        ("ecg:{v}", "!"),
        ("ms:{ms},ecg:{v},lead_off:0", "ms:{ms},ecg:1023,lead_off:1"),
    ],
)
def test_lead_off_keeps_its_time(form, off):
    rows = lines(form).splitlines()
    rows[1000:2000] = lines(off).splitlines()[1000:2000]
    values = samples_of(read("\n".join(rows), fs=250))
    assert len(values) == len(VALUES)
    assert np.flatnonzero(np.isnan(values)).tolist() == list(range(1000, 2000))


def test_damaged_first_row_does_not_cost_the_header():
    text = lines("{s:.3f},{mv:.3f}", "time_s,ecg_mV\n#DIV/0!,0.1")
    assert (read(text).signal.name, read(text).signal.unit) == ("ecg_mV", "mV")


def test_counts_are_never_called_millivolts():
    assert read(lines("{v}", "ecg (mV)"), fs=250).signal.unit == ""
    assert read(lines("{mv:.3f}", "ecg (mV)"), fs=250).signal.unit == "mV"


def test_channel_is_chosen_by_name():
    text = lines("{v},{slow:.3f}", "ecg,other")
    assert read(text, 250, "OTHER").signal.name == "other"
    with pytest.raises(afcore.AfcoreError, match="ecg, other"):
        read(text, 250, "V5")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (np.random.default_rng(0).bytes(5000), "binary"),
        (b"PK\x03\x04 and so on", "archive is damaged"),
        (b"Dear reader,\nno numbers here.\n", "No column of numbers"),
        (b'{"label": "x", "signal": [1, 2, 3', "cut short"),
        (b'{"label": "x", "signal": []}', "no list of samples"),
        (b"[" * 100_000, "nested"),
        (b'{"a":' * 50 + b"[1, 2]" + b"}" * 50, "nested"),
        (b'{"fs": 1e9, "signal": [1, 3, 2]}', "20,000 Hz"),
        (
            "\n".join(["ms,v", *(f"{i / 100},{v}" for i, v in enumerate(VALUES))]).encode(),
            "20,000 Hz",
        ),
        (b'{"fs": 0.000001, "signal": [1, 3, 2, 5]}', "30 days"),
        (lines("{ms},{hr}", "ms,heart_rate").encode(), "ECG"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_its_cause(data, words):
    with pytest.raises(afcore.AfcoreError, match=words):
        read(data)


def test_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(2**30 + 1)
    with pytest.raises(afcore.AfcoreError, match="limit of 1,024 MB"):
        afcore.read(tmp_path / "huge.csv")


CELLS = st.one_of(
    st.sampled_from(
        [
            "!",
            "",
            "nan",
            "12:59:41.400",
            "0:00.004",
            "ecg:",
            "time",
            "1e999",
            '"',
            "-",
            "fs=0",
            "->",
            "1,5",
        ]
    ),
    st.integers(-2000, 10**20).map(str),
    st.floats().map(str),
    st.text(max_size=4),
)
TABLES = st.builds(
    lambda rows, mark, times: "\n".join(map(mark.join, rows * times)).encode(),
    st.lists(st.lists(CELLS, max_size=4), max_size=12),
    st.sampled_from(",;\t :|"),
    st.sampled_from([1, 1, 40]),
)
KEYS = st.sampled_from(
    ["signal", "fs", "time", "ecg", "feeds", "channel", "field1", "unit", "name"]
) | st.text(max_size=3)
DOCUMENTS = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | CELLS,
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(KEYS, inner, max_size=4),
).map(lambda document: json.dumps(document).encode())


@settings(max_examples=400)
@given(st.binary(max_size=200) | TABLES | DOCUMENTS, st.sampled_from([None, 250]))
def test_arbitrary_input_gives_a_recording_or_our_own_error(data, fs):
    try:
        recording = read(data, fs)
    except afcore.AfcoreError as error:
        assert str(error).endswith(".")
    else:
        assert recording.duration_s > 0
        if recording.duration_s < 3600:
            json.dumps(afcore.analyze(recording).to_dict(beats=True), allow_nan=False)
