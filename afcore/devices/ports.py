"""Serial ports: which there are, where a board has gone, and why one does not open."""

import errno
import os
import sys
from contextlib import suppress
from pathlib import Path

from serial.tools import list_ports

Board = tuple[int, int, str | None]  # its USB vendor, product and serial number


def serial_ports() -> list[str]:
    """The machine's ports, and any named in AFCORE_SERIAL_PORT."""
    found = sorted(list_ports.comports(), key=lambda port: (port.vid is None, port.device))
    named = [os.environ.get("AFCORE_SERIAL_PORT"), *(port.device for port in found)]
    return list(dict.fromkeys(filter(None, named)))


def _boards() -> dict[str, Board]:
    ports = (port for port in list_ports.comports() if port.vid is not None)
    return {port.device: (port.vid, port.pid, port.serial_number) for port in ports}


class Follower:
    """Follows one board, which may come back under another name after it was unplugged."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._board: Board | None = None
        self._others: set[str] = set()

    def note_opened(self) -> None:
        boards = _boards()
        self._board, self._others = boards.get(self.name), boards.keys() - {self.name}

    def find(self) -> bool:
        """Whether `name` may be opened. Another board may be on another person, and is never taken.

        Clones have no serial number, so of those only a single newcomer counts as the same.
        """
        if self._board is None:
            return True
        alike = [name for name, board in _boards().items() if board == self._board]
        if self.name in alike:
            return True
        new = [name for name in alike if name not in self._others]
        if len(new) == 1:
            self.name = new[0]
        return len(new) == 1


def _remedy_for_refusal(name: str) -> str:
    if sys.platform != "linux":
        return "Allow this user to use it"
    import grp

    group = "dialout"
    with suppress(OSError, KeyError):  # on Arch Linux it is uucp
        if group_id := Path(name).stat().st_gid:
            group = grp.getgrgid(group_id).gr_name
    return f"Join the group {group} (sudo usermod -aG {group} $USER), and log in again"


def why_closed(name: str, error: Exception) -> str:
    """pyserial gives the system's number, but on Windows only its words."""
    number = getattr(error, "errno", None)
    if number in (errno.EACCES, errno.EPERM):
        return f"There is no permission to open {name}. {_remedy_for_refusal(name)}."
    # Windows calls a port that is in use "Access is denied".
    if number in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return f"{name} is in use. Close CoolTerm, the Serial Monitor or any other afcore."
    if isinstance(error, ValueError):
        return f"{name} does not take these settings ({error}). Choose another baud rate."
    return f"{name} is unplugged; trying again."
