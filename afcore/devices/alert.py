"""The ESP32 alert board. Calls go out in the background and can never change a result."""

import threading
from collections.abc import Callable
from urllib.parse import urlsplit

import requests

from afcore.analysis.findings import NOTABLE, URGENT
from afcore.analysis.status import CLEAR
from afcore.analysis.verdict import AF, INCONCLUSIVE
from afcore.base.errors import AfcoreError

# The board has three states, so an urgent finding sounds it as AF does.
ALARMS = (URGENT, AF)
ROUTES = {
    URGENT: "DETECT",
    AF: "DETECT",
    CLEAR: "UNDETECTED",
    INCONCLUSIVE: "INCONCLUSIVE",
    NOTABLE: "INCONCLUSIVE",
}
TIMEOUT_S = 2


def checked_address(address: str) -> str:
    """A board's address as a URL, or an AfcoreError."""
    address = address if "://" in address else f"http://{address}"
    try:
        parts = urlsplit(address)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable:
        raise AfcoreError(
            f"{address!r} is not the address of a board. Give the one that its sketch prints, as"
            " http://ADDRESS."
        )
    return address.rstrip("/")


class AlertBoard:
    """`fault` says why the last call failed, and is empty when it did not."""

    def __init__(self, address: str, on_fault: Callable[[str], object] = lambda text: None) -> None:
        self._address, self._on_fault = checked_address(address), on_fault
        self._lock = threading.Lock()
        self._waiting: list[str] = []
        self._busy = False
        self._sender: threading.Thread | None = None
        self.fault = ""

    @property
    def busy(self) -> bool:
        return self._busy

    def show(self, status: str) -> None:
        """Returns at once. Behind a slow board only the newest status waits, and any alarm."""
        with self._lock:
            alarms = [status for status in self._waiting if status in ALARMS]
            self._waiting = [status] if status in ALARMS else [*alarms, status]
            if not self._busy:
                self._busy = True
                self._sender = threading.Thread(target=self._drain, daemon=False)
                self._sender.start()

    def flush(self) -> None:
        """Returns when every status has been sent, or has failed."""
        if self._sender:
            self._sender.join(4 * TIMEOUT_S)

    def _drain(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._busy = False
                    return
                route = ROUTES[self._waiting.pop(0)]
            fault = self._call(route)
            if fault and fault != self.fault:
                self._on_fault(fault)
            self.fault = fault

    def _call(self, route: str) -> str:
        try:
            with requests.Session() as session:
                session.trust_env = False  # the board is on the local network, never behind a proxy
                with session.get(
                    f"{self._address}/{route}",
                    timeout=TIMEOUT_S,
                    allow_redirects=False,
                    stream=True,
                ) as answer:
                    status = answer.status_code
        except (requests.RequestException, ValueError):
            return (
                "The alert board did not answer within 2 s, so its lights may be wrong. Check its"
                " power, Wi-Fi and address."
            )
        if status == 200:
            return ""
        return (
            f"The alert board answered {status} to /{route}, so its lights may be wrong. Flash"
            " firmware/alert."
        )
