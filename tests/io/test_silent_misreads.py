"""Tables that once opened without a word, and wrongly. All signals are simulated."""

import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

import afcore
from afcore.base.errors import MissingRateError
from afcore.ecg.readability.dropouts import dropouts
from afcore.io.reading import read_uploads
from afcore.io.tables.nested import json_blocks, json_text
from tests.support import FS, counts, ecg, samples_of

VALUES = counts()


def read_all(lines, fs=None, channel=None):
    text = lines if isinstance(lines, str) else "\n".join(lines)
    return read_uploads({"f": text.encode()}, "f", fs, channel)


def read(lines, fs=None, channel=None):
    (recording,) = read_all(lines, fs, channel)
    return recording


def packets(size, lost=0.0, jitter_ms=0.0):
    """(stamp in ms, samples) of those that arrive; the first and last always do."""
    rng = np.random.default_rng(1)
    starts = np.arange(0, len(VALUES) - size + 1, size)
    kept = rng.random(len(starts)) >= lost
    kept[[0, -1]] = True
    late = rng.random(len(starts)) * jitter_ms
    return [
        (round(5000 + at * 4 + delay), VALUES[at : at + size].tolist())
        for at, delay in zip(starts[kept], late[kept], strict=True)
    ]


LAYOUTS = {
    "shared": lambda t, part: [f"{t},{v}" for v in part],
    "first": lambda t, part: [f"{t if i == 0 else ''},{v}" for i, v in enumerate(part)],
    "last": lambda t, part: [f"{t if i == len(part) - 1 else ''},{v}" for i, v in enumerate(part)],
    "row": lambda t, part: [",".join(map(str, [t, *part]))],
    "json": lambda t, part: [json.dumps({"ts": t, "samples": part})],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("size", "lost", "jitter_ms"), [(50, 0.1, 0), (100, 0.3, 60), (20, 0, 0)])
def test_packets_keep_their_rate_and_lost_ones_are_gaps(layout, size, lost, jitter_ms):
    arrived = packets(size, lost, jitter_ms)
    recording = read(line for packet in arrived for line in LAYOUTS[layout](*packet))
    values = samples_of(recording)
    assert recording.fs == pytest.approx(FS, rel=0.005) and len(values) == len(VALUES)
    assert np.isfinite(values).sum() == size * len(arrived)
    assert np.nanmax(np.abs(values - VALUES)) == 0


@pytest.mark.parametrize("own_stamps", [False, True])
def test_packets_are_put_in_order(own_stamps):
    arrived = packets(50)
    for at in range(3, len(arrived) - 9, 11):
        arrived.insert(at + 1 + at % 7, arrived.pop(at))
    lines = [f"{t + 4 * i * own_stamps},{v}" for t, part in arrived for i, v in enumerate(part)]
    assert np.array_equal(samples_of(read(lines)), VALUES)


@pytest.mark.parametrize("layout", [*LAYOUTS, "own stamps"])
@pytest.mark.parametrize("after", [0, 3])
def test_a_packet_that_was_sent_again_counts_once(layout, after):
    arrived = packets(50)
    for at in range(len(arrived) - 9, 2, -9):
        arrived.insert(at + 1 + after, arrived[at])
    rows = LAYOUTS.get(layout, lambda t, part: [f"{t + 4 * i},{v}" for i, v in enumerate(part)])
    recording = read(line for packet in arrived for line in rows(*packet))
    assert recording.fs == pytest.approx(FS, rel=0.001)
    assert np.array_equal(samples_of(recording), VALUES)


@pytest.mark.parametrize(
    ("row", "extra", "every"),
    [("{i},{v},0", ",0.1,0.9", 10), ("{i},{v}", ",cough", 400), ("{v}", "\t72", 10)],
)
def test_rows_with_extra_cells_keep_their_samples(row, extra, every):
    lines = [row.format(i=i % 256, v=v) + extra * (i % every == 5) for i, v in enumerate(VALUES)]
    assert np.array_equal(samples_of(read(lines, FS)), VALUES)


@pytest.mark.parametrize(
    ("header", "row", "names"),
    [
        ("ms,sensor,value", "{t},{name},{v}", ("PPG", "ECG")),
        ("kind;t_ms;x", "{name};{t};{v}", ("acc_x", "ecg")),
        ("ms,channel,value", "{t},{name},{v}", ("1", "0")),
        ("", '{{"t_ms": {t}, "signal": "{name}", "value": {v}}}', ("resp", "ECG")),
    ],
)
def test_a_table_in_long_form_is_told_apart(header, row, names):
    lines = [
        row.format(t=4 * i, name=name, v=value)
        for i, v in enumerate(VALUES)
        for name, value in zip(names, (2000 + i * 37 % 90, v), strict=True)
    ]
    recording = read([header, *lines])
    assert np.array_equal(samples_of(recording), VALUES) and recording.fs == FS
    other = next(name for name in recording.channels if names[0] in name)
    assert samples_of(read([header, *lines], channel=other)).min() == 2000


def test_a_column_of_beat_labels_is_no_long_form():
    lines = [f"{4 * i},{v},{'NV'[i // 200 % 3 == 0]}" for i, v in enumerate(VALUES)]
    assert np.array_equal(samples_of(read(["ms,ecg,type", *lines])), VALUES)


@pytest.mark.parametrize(
    ("name", "unit_s", "guessed"),
    [("Time (min)", 60, False), ("time_h", 3600, False), ("time", 60, True), ("t", 3600, True)],
)
def test_time_in_minutes_or_hours(name, unit_s, guessed):
    recording = read([f"{name},ecg", *(f"{i / FS / unit_s:.9g},{v}" for i, v in enumerate(VALUES))])
    assert recording.fs == pytest.approx(FS, rel=1e-3)
    assert any("assumed" in warning for warning in recording.warnings) == guessed


@pytest.mark.parametrize(
    ("before", "after", "shown"), [(1, 2, 1), (2, 1, 1), (-4, -5, 1), (1, 7, 1), (1, 2, 0)]
)
def test_summer_time_makes_no_gap(before, after, shown):
    change = datetime(2024, 3, 31, 1, tzinfo=UTC)
    lines = []
    for i, v in enumerate(VALUES):
        hours = before if i < 5000 else after
        local = change + timedelta(hours=hours, milliseconds=4 * (i - 5000))
        lines.append(f"{local:%Y-%m-%dT%H:%M:%S.%f}{f'{hours:+03}:00' * shown},{v}")
    recording = read(["time,ecg", *lines])
    assert np.array_equal(samples_of(recording), VALUES)
    assert recording.start_time == lines[0][:19]


@pytest.mark.parametrize("bits", [12, 16, 24, 32])
def test_negative_counts_printed_unsigned(bits):
    assert np.array_equal(samples_of(read(map(str, (VALUES - 420) % 2**bits), FS)), VALUES - 420)


@pytest.mark.parametrize(("seconds", "held"), [(0.08, False), (0.5, False), (0.4, True)])
def test_a_run_of_one_value_is_a_dropout(seconds, held):
    values, spans = (
        VALUES.astype(float),
        np.arange(600, 9000, 700)[:, None] + [0, int(seconds * FS)],
    )
    for start, stop in spans:
        values[start:stop] = values[start] * held
    assert np.abs(dropouts(values, FS) - spans).max() <= 3
    analysis = afcore.analyze(afcore.Recording.from_samples(values, FS))
    assert analysis.readable_s < 40 - 0.9 * len(spans) * seconds and analysis.verdict != "af"


def test_short_runs_of_zeros_at_the_baseline_are_dropouts():
    values = ecg() + np.random.default_rng(0).normal(0, 0.02, len(VALUES))
    values -= np.median(values)
    spans = np.arange(600, 9000, 700)[:, None] + [0, 30]
    for start, stop in spans:
        values[start:stop] = 0
    assert dropouts(values, FS).tolist() == spans.tolist()


def test_runs_of_zeros_in_a_coarse_signal_do_not_lower_the_heart_rate():
    values = np.round(40 * (ecg() - np.median(ecg())))
    true_bpm = afcore.analyze(afcore.Recording.from_samples(values, FS)).heart_rate_bpm
    for start in range(500, 9500, 1130):
        values[start : start + 150] = 0
    analysis = afcore.analyze(afcore.Recording.from_samples(values, FS))
    assert analysis.heart_rate_bpm == pytest.approx(true_bpm, rel=0.02)


def test_a_coarse_or_clipped_signal_has_no_dropouts():
    for values in (np.round(ecg() * 8), np.clip(VALUES, 395, 500).astype(float)):
        assert not len(dropouts(values, FS))


@pytest.mark.parametrize(("separator", "form"), [(",", '"{},{:03}"'), (";", "{}.{:03}")])
def test_thousands_marks_on_the_few_large_values(separator, form):
    values = (VALUES - 380) * 7
    cells = [form.format(*divmod(v, 1000)) if v >= 1000 else v for v in values]
    lines = [f"{4 * i}{separator}{cell}" for i, cell in enumerate(cells)]
    assert np.array_equal(samples_of(read(lines)), values) and values.max() > 1000


def test_a_total_below_the_intervals_is_no_interval():
    recording = read(["RR", *(f"{ms:.0f}" for ms in [*RR_MS, RR_MS.sum()])])
    assert len(recording.beat_times_s) == len(RR_MS) + 1


def test_many_skipped_lines_get_a_warning():
    lines = [f"x{v}?y" if i % 12 == 0 else str(v) for i, v in enumerate(VALUES)]
    assert "(8%) could not be used" in afcore.analyze(read(lines, FS)).warnings[0]


THREE = [counts(rhythm, 20).tolist() for rhythm in ("sinus", "af", "sinus")]
SEVERAL = {
    "dated": json.dumps(
        {
            "fs": FS,
            "all": [{"start": f"2024-01-0{n + 1}T10:00:00", "ecg": v} for n, v in enumerate(THREE)],
        }
    ),
    "uploads": json.dumps([{"label": "x", "signal": v} for v in THREE]),
    "lines": "\n".join(
        json.dumps({"time": 1.7e9 + 900 * n, "fs": FS, "ecg": v}) for n, v in enumerate(THREE)
    ),
    "numbered": "record_id,ms,ecg\n"
    + "\n".join(f"r{n},{4 * i},{x}" for n, v in enumerate(THREE) for i, x in enumerate(v)),
    "labchart": "".join(
        "Interval=\t4 ms\nChannelTitle=\tECG\n" + "".join(f"{x}\n" for x in v) for v in THREE
    ),
}


@pytest.mark.parametrize("form", SEVERAL)
def test_several_recordings_stay_apart(form):
    recordings = read_all(SEVERAL[form])
    assert [samples_of(r).tolist() for r in recordings] == THREE
    assert [(r.source, r.fs) for r in recordings] == [(f"f#{n}", FS) for n in (1, 2, 3)]


def test_long_packets_that_follow_on_are_one_recording():
    lines = [json.dumps({"time_ms": t, "ecg": part}) for t, part in packets(1250)]
    assert np.array_equal(samples_of(read(lines)), VALUES)


@pytest.mark.parametrize(
    "header", ["Sample interval: 4 ms", "4 msec/sample", "Delta_X\t0.004", "# dt = 0.004 s"]
)
def test_an_interval_in_place_of_a_rate(header):
    assert read([header, "ecg", *map(str, VALUES)]).fs == pytest.approx(FS)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"fs": FS, "unit": "é", "ecg": VALUES.tolist(), "end": [1]}, ensure_ascii=False),
        json.dumps({"data": [{"ms": 4 * i, "x": {"ecg": int(v)}} for i, v in enumerate(VALUES)]}),
        json.dumps([[4 * i, int(v)] for i, v in enumerate(VALUES)], indent=1),
        "boot\n" + "\n".join(f'{{"ms":{4 * i},"ecg":{v}}}' for i, v in enumerate(VALUES)),
    ],
    ids=["list", "objects", "rows", "lines"],
)
def test_json_read_in_blocks_is_the_same(text, monkeypatch):
    for module in (json_text, json_blocks):
        monkeypatch.setattr(module, "BLOCK_BYTES", 20_000)
    recording = read(text)
    assert np.array_equal(samples_of(recording), VALUES) and recording.fs == FS


RR_MS = np.random.default_rng(3).gamma(20, 35, 300).round()
ENDS_MS = np.cumsum(RR_MS)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("", "{ms:.0f}"),
        ("", "{s}"),
        ("RR (s)", "{s}"),
        ("", "{end_s:.3f} {s}"),
        ("hr;rr", "{hr:.0f};{ms}"),
        ("", "{hr:.0f},{ms:.0f}"),
        ("timestamp,IBI", "{second:.0f},{ms}"),
        ("[Params]\nInterval=238\n\n[HRData]", "{ms:.0f}"),
    ],
)
def test_rr_intervals_are_analysed_as_beat_times(header, row):
    lines = [
        row.format(ms=ms, s=ms / 1000, end_s=end / 1000, hr=60_000 / ms, second=1.7e9 + end // 1000)
        for ms, end in zip(RR_MS, ENDS_MS, strict=True)
    ]
    recording = read([header, *lines])
    assert np.allclose(np.diff(recording.beat_times_s), RR_MS / 1000)
    assert "beat times alone" in " ".join(afcore.analyze(recording).warnings)


def test_lost_rr_intervals_are_a_gap_and_no_pause():
    lines = [f"{end:.0f},{ms:.0f}" for ms, end in zip(RR_MS, ENDS_MS, strict=True)]
    analysis = afcore.analyze(read(["time,rr", *lines[:100], *lines[110:]]))
    assert analysis.recording.duration_s == pytest.approx(ENDS_MS[-1] / 1000, abs=1)
    assert analysis.readable_fraction < 0.98
    assert "pause" not in [finding.kind for finding in analysis.findings]


@pytest.mark.parametrize("rhythm", ["sinus", "af"])
@pytest.mark.parametrize(("fs", "rest"), [(60, 700), (250, 512), (500, 900), (125, 2000)])
def test_bare_samples_are_never_taken_for_intervals(rhythm, fs, rest):
    with pytest.raises(MissingRateError):
        read(map(str, counts(rhythm, 20, fs) - 400 + rest))
