"""What a live watch has seen so far: its log, its time under each verdict, and its lines."""

from collections import Counter, deque

from afcore.analysis.verdict import AF
from afcore.base.wording import duration_text
from afcore.devices.live import Status

KEPT_BYTES = 64 * 1024**2  # about two hours of afcore's logger
KEPT_ENTRIES = 2000
LULL_S = 30.0  # a finding stays in the window this long, so it is new only after such a lull


class History:
    """Times are seconds since the watch began."""

    def __init__(self) -> None:
        self.log: deque[tuple[float, str]] = deque(maxlen=KEPT_ENTRIES)
        self.elapsed_s = 0.0
        self.is_whole = True  # whether `lines` still reaches back to the start
        self._spent: Counter[str] = Counter()  # ms under each verdict
        self._title = ""
        self._found_s: dict[str, float] = {}
        self._blocks: deque[bytes] = deque()
        self._size = 0

    def keep(self, lines: list[bytes]) -> None:
        """Hold on to the newest KEPT_BYTES of the stream."""
        if lines:
            self._blocks.append(b"\n".join(lines))
            self._size += len(self._blocks[-1])
        while self._size > KEPT_BYTES:
            self._size -= len(self._blocks.popleft())
            self.is_whole = False

    def note(self, status: Status, elapsed_s: float) -> None:
        """Log a change of verdict, and each finding that is new."""
        self._spent[status.verdict] += round(1000 * (elapsed_s - self.elapsed_s))
        self.elapsed_s = elapsed_s
        if status.title != self._title:
            self._title = status.title
            self.log.append((elapsed_s, status.title))
        for finding in status.analysis.findings if status.analysis else ():
            if elapsed_s - self._found_s.get(finding.kind, -LULL_S) >= LULL_S:
                self.log.append((elapsed_s, f"Found: {finding.text}"))
            self._found_s[finding.kind] = elapsed_s

    def lines(self) -> bytes:
        """The stream as a logger's file."""
        return b"\n".join(self._blocks) + b"\n" * bool(self._blocks)

    def summary(self) -> str:
        """One or two sentences on the whole watch."""
        words = {"af": "AF", "no_af": "no AF", "inconclusive": "no verdict"}
        parts = [
            f"{words[verdict]} for {duration_text(ms / 1000) if ms >= 500 else 'a moment'}"
            for verdict, ms in self._spent.most_common()
            if ms >= 500 or verdict == AF
        ]
        kinds = ", ".join(kind.replace("_", " ") for kind in self._found_s)
        watched = f"Watched for {duration_text(self.elapsed_s)}{': ' * bool(parts)}"
        return f"{watched}{', '.join(parts)}." + f" Also found: {kinds}." * bool(kinds)
