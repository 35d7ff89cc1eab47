"""Stand-ins for a logger on a serial port."""

import os
from contextlib import contextmanager

import pytest

from tests.support import wait_until


def logger_lines(values, fs=250, first=0, off=False):
    return [
        b"ms:%.2f,ecg:%d,lead_off:%d" % (1000 * i / fs, v, off) for i, v in enumerate(values, first)
    ]


@contextmanager
def plugged_in(link):
    """A pseudo-terminal that appears under the path `link`, as a USB port would."""
    pty, tty = (
        pytest.importorskip(name, reason="needs pseudo-terminals") for name in ("pty", "tty")
    )
    master, slave = pty.openpty()
    tty.setraw(slave)
    link.symlink_to(os.ttyname(slave))
    try:
        with os.fdopen(master, "wb", buffering=0) as device:
            yield lambda lines: device.write(b"".join(line + b"\r\n" for line in lines))
    finally:
        os.close(slave)
        link.unlink()


def until_heard(send, record):
    """A port drops what came before it was opened."""
    size = record.stat().st_size if record.exists() else 0
    wait_until(lambda: send([b"boot"]) and record.exists() and record.stat().st_size > size)
