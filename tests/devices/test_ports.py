import errno
import re
from types import SimpleNamespace

import numpy as np
import pytest
import serial

from afcore.base.wording import parse_clock
from afcore.devices import ports, streams
from afcore.devices.monitor import Monitor
from afcore.devices.streams import SerialStream
from tests.devices.boards import logger_lines, plugged_in
from tests.support import counts, read_upload, wait_until


@pytest.fixture
def listed(monkeypatch):
    """The machine's list of ports: the serial number of the Uno at each path."""
    boards = {}
    monkeypatch.setattr(
        ports.list_ports,
        "comports",
        lambda: [
            SimpleNamespace(device=str(path), vid=0x2341, pid=0x43, serial_number=number)
            for path, number in boards.items()
        ],
    )
    return boards


def heard(stream, send, lines):
    """What the stream makes of lines, once its port is open."""
    wait_until(lambda: send([b"boot"]) and stream.read(), 10)
    got = []
    for first in range(0, len(lines), 100):
        send(lines[first : first + 100])
        got += stream.read()
    return [line for line in got if line.startswith(b"ms:")]


@pytest.mark.parametrize("number", ["7", None])
def test_a_board_is_followed_to_its_new_name_and_no_other_is_taken(tmp_path, listed, number):
    first, other, later = (tmp_path / f"ttyACM{n}" for n in range(3))
    stream = SerialStream(str(first), 115_200)
    with plugged_in(other):
        listed |= {first: number, other: None}
        with plugged_in(first) as send:
            assert heard(stream, send, logger_lines([1]))
        del listed[first]
        assert (stream.read(), stream.read(), stream.name) == ([], [], str(first))
        assert "is unplugged" in stream.trouble
        with plugged_in(later) as send:
            listed[later] = number
            assert heard(stream, send, logger_lines([1])) and stream.name == str(later)
    stream.close()


@pytest.mark.parametrize("restarts", [True, False])
def test_a_port_that_is_lost_for_15_s_leaves_a_gap_of_15_s(tmp_path, monkeypatch, restarts):
    stream, lines = SerialStream(str(tmp_path / "port"), 115_200), []
    for stream_s, first in ((100, 0), (115, 0 if restarts else 17 * 250)):
        monkeypatch.setattr(stream, "clock_s", lambda now_s=stream_s: now_s)
        with plugged_in(tmp_path / "port") as send:
            lines += heard(stream, send, logger_lines(counts(seconds=2), first=first))
        stream.read()
    assert read_upload({"r": b"\n".join(lines)}, "r").duration_s == pytest.approx(19, abs=0.1)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (serial.SerialException(errno.EACCES, "could not open port"), "no permission.*dialout"),
        (serial.SerialException(errno.EAGAIN, "Could not exclusively lock port"), "is in use"),
        (serial.SerialException("PermissionError(13, 'Access is denied.', None, 5)"), "is in use"),
        (serial.SerialException(errno.ENOENT, "could not open port"), "is unplugged"),
    ],
)
def test_a_port_that_does_not_open_says_why(tmp_path, monkeypatch, error, words):
    def refuse(*arguments, **options):
        raise error

    monkeypatch.setattr(streams.serial, "Serial", refuse)
    monkeypatch.setattr(ports.sys, "platform", "linux")
    stream = SerialStream(str(tmp_path / "port"), 115_200)
    assert stream.read() == [] and re.search(words, stream.trouble)


@pytest.mark.parametrize("alphabet", [range(256), (0, 0x80, 0xF8, 0xFE)], ids=["fast", "slow"])
def test_a_wrong_baud_rate_is_named(tmp_path, alphabet):
    """A board that is too fast gives any bytes, and one that is too slow hardly a line break."""
    chance, port = np.random.default_rng(0), tmp_path / "port"
    with plugged_in(port) as send, Monitor(SerialStream(str(port), 9600), "rhythm-unet") as monitor:

        def is_named():
            send([bytes(chance.choice(alphabet, 300).tolist())])
            return re.search("the baud rate|9600 baud", monitor.status.reason)

        wait_until(is_named, 30)
        assert (monitor.status.title, monitor.status.heart_rate_bpm) == ("No signal", None)


def test_a_time_is_read_as_the_page_prints_it():
    typed = ("4m10s", "4 min 10 s", "250", "4:10", "1h00m05s", "soon", "", "m")
    assert list(map(parse_clock, typed)) == [250, 250, 250, 250, 3605, None, None, None]
