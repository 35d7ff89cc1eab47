"""What a live watch has seen so far: its log, its rates and its lines."""

from collections import deque

from afcore.analysis.findings import MINOR, NOTABLE, URGENT
from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.analysis.status import STATUSES
from afcore.analysis.verdict import AF
from afcore.base.errors import AfcoreError
from afcore.base.wording import duration_text, time_text
from afcore.detectors import DEFAULT_DETECTOR
from afcore.devices.live import Status
from afcore.io.reading import read_uploads
from afcore.presentation.banner import Banner

KEPT_BYTES = 64 * 1024**2  # about two hours of afcore's logger
KEPT_ENTRIES = 2000
TREND_STEP_S, TREND_S = 3.0, 3600.0
LULL_S = 30.0  # a finding stays in the window this long, so it is new only after such a lull


class History:
    """Times are seconds since the watch began."""

    def __init__(self, detector: str = DEFAULT_DETECTOR) -> None:
        self._detector = detector
        self.log: deque[tuple[float, str]] = deque(maxlen=KEPT_ENTRIES)
        # Times and heart rates; a rate is None where there was none to read.
        self.rates: deque[tuple[float, float | None]] = deque(maxlen=int(TREND_S / TREND_STEP_S))
        self.elapsed_s = 0.0
        self.is_whole = True  # whether `lines` still reaches back to the start
        self._shown = ""
        self._alarms: dict[str, tuple[float, str]] = {}  # when each level first showed, and as what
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
        self.elapsed_s = elapsed_s
        if not self.rates or elapsed_s - self.rates[-1][0] >= TREND_STEP_S:
            self.rates.append((elapsed_s, status.heart_rate_bpm))
        if status.level in (URGENT, AF):
            self._alarms.setdefault(status.level, (elapsed_s, status.title))
        # A headline that names a finding changes with its size, which is no news.
        shown = status.level if status.level in (URGENT, NOTABLE) else status.title
        if shown != self._shown:
            self._shown = shown
            self.log.append((elapsed_s, status.title))
        for finding in status.analysis.findings if status.analysis else ():
            if finding.level == MINOR:
                continue
            if elapsed_s - self._found_s.get(finding.kind, -LULL_S) >= LULL_S:
                self.log.append((elapsed_s, f"Found: {finding.text}"))
            self._found_s[finding.kind] = elapsed_s

    def lines(self) -> bytes:
        """The stream as a logger's file."""
        return b"\n".join(self._blocks) + b"\n" * bool(self._blocks)

    def _finished(self) -> Analysis | None:
        """Of all that is kept; None if that is no recording."""
        try:
            recordings = read_uploads({"live": self.lines()}, "live")
        except AfcoreError:
            return None
        analyses = [analyze(recording, self._detector) for recording in recordings]
        return min(analyses, key=lambda analysis: STATUSES.index(analysis.status))

    def summary(self) -> str:
        """What the finished recording says, after any alarm of the watch that it does not repeat.

        A window of 30 s raises doubts that the whole settles, so the log is no summary.
        """
        analysis = self._finished()
        confirmed = (analysis.status, analysis.verdict) if analysis else ()
        sentences = [f"Watched for {duration_text(self.elapsed_s)}."]
        sentences += [
            f"The live banner said “{title}” at {time_text(at_s)}; look at that stretch."
            for level, (at_s, title) in self._alarms.items()
            if level not in confirmed
        ]
        if analysis is None:
            return " ".join([*sentences, "No ECG arrived that could be judged."])
        banner, part = Banner.of(analysis), "" if self.is_whole else "The last part: "
        return " ".join([*sentences, f"{part}{banner.title}.", *banner.lines])
