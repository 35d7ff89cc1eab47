"""What a live watch has seen so far: its log, rates, time under each verdict, and lines."""

from collections import Counter, deque

from afcore.analysis.findings import KIND_BY_NAME, MINOR, NOTABLE, URGENT, Finding
from afcore.analysis.verdict import AF
from afcore.base.wording import duration_text, uncapitalised
from afcore.devices.live import Status

KEPT_BYTES = 64 * 1024**2  # about two hours of afcore's logger
KEPT_ENTRIES = 2000
TREND_STEP_S, TREND_S = 3.0, 3600.0
LULL_S = 30.0  # a finding stays in the window this long, so it is new only after such a lull


class History:
    """Times are seconds since the watch began."""

    def __init__(self) -> None:
        self.log: deque[tuple[float, str]] = deque(maxlen=KEPT_ENTRIES)
        # Times and heart rates; a rate is None where there was none to read.
        self.rates: deque[tuple[float, float | None]] = deque(maxlen=int(TREND_S / TREND_STEP_S))
        self.elapsed_s = 0.0
        self.is_whole = True  # whether `lines` still reaches back to the start
        self._spent: Counter[str] = Counter()  # ms under each verdict
        self._shown = ""
        self._urgent: dict[str, Finding] = {}  # the latest of each kind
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
        """Log a change of verdict and each finding that is new, and follow the heart rate."""
        self._spent[status.verdict] += round(1000 * (elapsed_s - self.elapsed_s))
        self.elapsed_s = elapsed_s
        if not self.rates or elapsed_s - self.rates[-1][0] >= TREND_STEP_S:
            self.rates.append((elapsed_s, status.heart_rate_bpm))
        # A headline that names a finding changes with its size, which is no news.
        shown = status.level if status.level in (URGENT, NOTABLE) else status.title
        if shown != self._shown:
            self._shown = shown
            self.log.append((elapsed_s, status.title))
        for finding in status.analysis.findings if status.analysis else ():
            if finding.level == MINOR:
                continue
            if finding.level == URGENT:
                self._urgent[finding.kind] = finding
            if elapsed_s - self._found_s.get(finding.kind, -LULL_S) >= LULL_S:
                self.log.append((elapsed_s, f"Found: {finding.text}"))
            self._found_s[finding.kind] = elapsed_s

    def lines(self) -> bytes:
        """The stream as a logger's file."""
        return b"\n".join(self._blocks) + b"\n" * bool(self._blocks)

    def summary(self) -> str:
        """A few sentences on the whole watch, with any urgent finding first."""
        words = {"af": "AF", "no_af": "no AF", "inconclusive": "no verdict"}
        parts = [
            f"{words[verdict]} for {duration_text(ms / 1000) if ms >= 500 else 'a moment'}"
            for verdict, ms in self._spent.most_common()
            if ms >= 500 or verdict == AF
        ]
        urgent = "; ".join(uncapitalised(finding.text) for finding in self._urgent.values())
        others = [KIND_BY_NAME[kind].singular for kind in self._found_s if kind not in self._urgent]
        watched = f"Watched for {duration_text(self.elapsed_s)}{': ' * bool(parts)}"
        sentences = [
            f"Urgent: {urgent}." if urgent else "",
            f"{watched}{', '.join(parts)}.",
            f"Also found: {'; '.join(others)}." if others else "",
        ]
        return " ".join(filter(None, sentences))
