import re
import signal
import subprocess
import threading
import time
from itertools import groupby

import numpy as np
import pytest

import afcore
from afcore.devices.alert import AlertBoard
from afcore.devices.history import History
from afcore.devices.live import LiveVerdict, Status
from afcore.devices.monitor import Monitor
from afcore.devices.streams import SerialStream
from tests.devices.boards import logger_lines, plugged_in, until_heard
from tests.support import (
    SHARED,
    board,
    command,
    counts,
    ecg,
    loopback_server,
    made_up,
    needs_shared,
    real,
    running,
    samples_of,
    wait_until,
)


def statuses(lines, fs=250, live=None, start_s=0, step_s=1):
    """Feed `fs` lines at a time, each `step_s`; the status after each."""
    live, seen = live or LiveVerdict("rhythm-unet", 3 if step_s == 1 else step_s), []
    for step, at in enumerate(range(0, len(lines), fs), 1):
        live.feed(lines[at : at + fs], start_s + step * step_s)
        seen.append(live.status)
    return seen


def test_verdict_is_steady_and_follows_the_rhythm():
    values = np.r_[counts("ectopy", 40), counts("af", 45), counts("sinus", 50)]
    titles = [status.title.split(" · ")[-1] for status in statuses(logger_lines(values))]
    changes = [title for title, before in zip(titles[1:], titles, strict=False) if title != before]
    firm = [title for title in changes if title not in ("Possible AF", "Checking")]
    assert [title for title, _ in groupby(firm)] == [
        "Collecting",
        "AF not detected",
        "AF detected",
        "AF not detected",
    ]
    assert len(changes) <= 9


def test_green_goes_at_once_when_something_is_found():
    values = counts("sinus", 90).copy()
    values[40 * 250 : 45 * 250] = 400 + np.random.default_rng(0).integers(-2, 3, 5 * 250)
    seen = statuses(logger_lines(values))
    assert [level for level, _ in groupby(status.level for status in seen)][-2:] == [
        "notable",
        "clear",
    ]
    assert (seen[48].level, "Pause" in seen[48].reason) == ("notable", True)


def test_lead_off_and_a_stall_never_leave_the_last_verdict():
    live = LiveVerdict("rhythm-unet")
    assert statuses(logger_lines(counts()), live=live)[-1].verdict == "no_af"
    off = statuses(logger_lines([1023] * 1500, first=10_000, off=True), live=live, start_s=40)[-1]
    assert (off.title, off.verdict, off.heart_rate_bpm) == ("Lead off", "inconclusive", None)
    assert (
        statuses(logger_lines(counts(), first=11_500), live=live, start_s=46)[-1].verdict == "no_af"
    )
    live.feed([], 89)
    assert (live.status.title, live.status.verdict, live.status.analysis) == (
        "No signal",
        "inconclusive",
        None,
    )


@pytest.mark.parametrize(
    ("line", "count"), [(b"battery ok", 1), (b"bpm:70", 250), (b"ms:9,ecg:5,lead_off:0", 1)]
)
def test_status_lines_are_no_signal(line, count):
    live = LiveVerdict("rhythm-unet")
    assert statuses(logger_lines(counts(seconds=17)), live=live)[-1].level == "clear"
    later = statuses([line] * count * 25, count, live, 17)[2:]
    assert {(status.verdict, status.heart_rate_bpm) for status in later} == {("inconclusive", None)}


def test_green_does_not_outlast_the_beats():
    noise = np.random.default_rng(0).integers(100, 900, 2500)
    assert statuses(logger_lines(np.r_[counts(), noise]))[-1].verdict == "inconclusive"


def test_a_stream_without_a_heartbeat_asks_after_the_person_before_the_electrodes():
    noise = np.random.default_rng(0).normal(400, 80, 20 * 250)
    assert statuses(logger_lines(noise))[-1].reason.startswith("No heartbeat can be read, so check")


def test_the_log_has_each_change_and_each_finding_once():
    values, history = (
        np.r_[counts(seconds=25), [400, 401] * 500, counts(seconds=25), counts("af")],
        History(),
    )
    for second, status in enumerate(statuses(logger_lines(values)), 1):
        history.note(status, second)
    texts = [text for _, text in history.log]
    assert texts[-1] == "AF detected" and "AF not detected" in texts
    assert sum(text.startswith("Found") and "ause" in text for text in texts) == 1
    history.keep(logger_lines(values))
    assert re.match(r"Watched for 1 min 34 s\. AF detected\..*Pause of", history.summary())


def test_the_summary_tells_of_af_however_soon_the_watch_stops():
    history = History()
    history.note(Status("Collecting", ""), 18)
    history.note(Status("AF detected", "", "af"), 18.1)
    assert "said “AF detected” at 0m18s" in history.summary()


def test_a_passing_doubt_is_not_in_the_summary():
    doubt = made_up(30, flutter_spans=np.array([[5.0, 25.0]]), flutter_probability=np.full(30, 0.6))
    history = History()
    history.keep(logger_lines(counts()))
    history.note(Status("Possible flutter", "", "notable", analysis=doubt), 40)
    assert "flutter" in history.log[-1][1]
    assert history.summary().startswith("Watched for 40 s. AF not detected. Sinus rhythm")
    assert "flutter" not in history.summary()


@needs_shared
def test_an_alarm_does_not_give_way_to_collecting():
    signal = afcore.read(SHARED / "train/vfdb/426").signal
    seen = statuses(logger_lines(400 + 200 * signal.read(693 * 250, 710 * 250)), 125, step_s=0.5)
    levels = [status.level for status in seen]
    assert set(levels[levels.index("urgent") :]) == {"urgent"} and levels.index("urgent") < 29


@pytest.fixture
def hang_ups_heard():
    """A child would inherit the deafness of a suite that runs under nohup."""
    before = signal.signal(signal.SIGHUP, signal.SIG_DFL)
    yield
    signal.signal(signal.SIGHUP, before)


@pytest.mark.usefixtures("hang_ups_heard")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_an_ending_monitor_takes_its_green_back(tmp_path, name):
    port, record = tmp_path / "port", tmp_path / "ecg.txt"
    with (
        board() as (address, asked),
        plugged_in(port) as send,
        running(command("monitor", port, "--record", record, "--alert", address)) as process,
    ):
        until_heard(send, record)
        send(logger_lines(counts()))
        wait_until(lambda: asked[-1:] == ["/UNDETECTED"])
        process.send_signal(getattr(signal, name))
        assert (process.wait(30), asked[-1]) == (0, "/INCONCLUSIVE")


def test_what_is_kept_does_not_grow_over_a_day():
    live, values = LiveVerdict("rhythm-unet"), counts(seconds=400)
    kept = []
    for hour in range(0, 25, 6):
        live.feed(logger_lines(values, first=hour * 900_000), hour * 3600)
        kept.append((len(live._lines), live.status.analysis.recording.duration_s))
    assert len(set(kept)) == 1


@needs_shared
def test_real_af_raises_the_alert_within_45_s_over_a_serial_port(tmp_path):
    lines = logger_lines(400 + 200 * np.r_[real("100", 60, 45), real("201", 30, 44)], 360)
    port, record = tmp_path / "port", tmp_path / "ecg.txt"
    with board() as (address, asked), plugged_in(port) as send:
        with Monitor(SerialStream(str(port), 115_200), "rhythm-unet", AlertBoard(address), record):
            until_heard(send, record)
            send(lines[: 45 * 360])
            wait_until(lambda: "/UNDETECTED" in asked)
            assert "/DETECT" not in asked
            send(lines[45 * 360 :])
            wait_until(lambda: "/DETECT" in asked)
        wait_until(lambda: asked[-1] == "/INCONCLUSIVE")


def test_it_reconnects_and_frees_the_port(tmp_path):
    port, record = tmp_path / "port", tmp_path / "ecg.txt"
    with Monitor(SerialStream(str(port), 115_200), "rhythm-unet", record=record) as monitor:
        for rhythm, verdict in (("af", "af"), ("sinus", "no_af")):
            wait_until(lambda: "unplugged" in monitor.status.reason)
            with plugged_in(port) as send:
                until_heard(send, record)
                send(logger_lines(counts(rhythm, 30)))
                wait_until(lambda verdict=verdict: monitor.status.verdict == verdict)
                if rhythm == "sinus":
                    monitor.stop()
                    pytest.importorskip("serial").Serial(str(port), exclusive=True).close()
    assert afcore.read(record).duration_s > 60


def test_original_sketch_is_measured_and_found_too_slow(tmp_path):
    port = tmp_path / "port"
    with plugged_in(port) as send, Monitor(SerialStream(str(port), 9600), "rhythm-unet") as monitor:
        began = time.monotonic()
        for index, value in enumerate(counts()[::25][:150]):
            time.sleep(max(0, began + index / 10 - time.monotonic()))
            send([b"%d" % value])
            if "delay(100)" in monitor.status.reason:
                break
        assert "delay(100)" in monitor.status.reason


def test_killed_monitor_leaves_a_recording_that_opens(tmp_path, cli):
    port, record = tmp_path / "port", tmp_path / "ecg.txt"
    with (
        plugged_in(port) as send,
        running(command("monitor", port, "--record", record), stdout=subprocess.PIPE) as process,
    ):
        until_heard(send, record)
        send(lines := logger_lines(counts("af", 30)))
        assert any(b"AF detected" in line for line in process.stdout)
        wait_until(lambda: lines[-1] in record.read_bytes())
        process.kill()
    assert samples_of(afcore.read(record)).tolist() == counts("af", 30).tolist()
    assert "never overwritten" in cli("monitor", port, "--record", record)[2]


@pytest.mark.parametrize("alarm", ["af", "urgent"])
def test_slow_board_holds_nothing_up_loses_no_alarm_and_is_reported(alarm):
    release, faults = threading.Event(), []
    with loopback_server(
        lambda path: (release.wait(30), (404 if path == "/INCONCLUSIVE" else 200, b""))[1]
    ) as (address, asked):
        alert = AlertBoard(address, faults.append)
        alert.show("clear")
        wait_until(lambda: asked)
        for verdict in ("clear", alarm, "clear", "notable"):
            alert.show(verdict)
        wait_until(lambda: faults)
        release.set()
        wait_until(lambda: not alert.busy)
    assert asked == ["/UNDETECTED", "/DETECT", "/INCONCLUSIVE"]
    assert ["did not answer" in faults[0], "404" in faults[1]] == [True, True]


@needs_shared
def test_fibrillation_is_urgent_within_15_s_and_stays_so_until_beats_return():
    signal = afcore.read(SHARED / "train/cudb/cu01").signal  # fibrillation from 214 s on
    noise = np.random.default_rng(0).normal(0, 0.3, 36 * 250)
    values = np.r_[signal.read(194 * 250, 229 * 250), noise, ecg("sinus", 12)]
    seen, history = statuses(logger_lines(400 + 200 * values)), History()
    assert "urgent" not in [status.level for status in seen[:20]]
    assert {status.level for status in seen[34:71]} == {"urgent"}
    assert not any("electrode" in status.reason for status in seen[34:71])
    assert seen[-1].level != "urgent"
    for second, status in enumerate(seen, 1):
        history.note(status, second)
    assert "said “VT, ventricular flutter or fibrillation" in history.summary()
    assert sum(text.startswith("VT, ") for _, text in history.log) == 1


def test_asystole_is_urgent_before_any_beat_ends_it():
    quiet = 400 + np.random.default_rng(0).integers(-2, 3, 12 * 250)
    last = statuses(logger_lines(np.r_[counts(seconds=20), quiet]))[-1]
    assert (last.level, "asystole" in last.title) == ("urgent", True)
