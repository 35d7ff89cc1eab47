"""A steady verdict on the last 30 s of a stream of lines. It has no clock or port of its own."""

import re
from collections import Counter, deque
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from afcore.analysis.findings import NOTABLE, URGENT
from afcore.analysis.pipeline import analyze
from afcore.analysis.result import Analysis
from afcore.analysis.status import CLEAR
from afcore.analysis.verdict import AF, INCONCLUSIVE, NO_AF
from afcore.base.errors import AfcoreError
from afcore.base.wording import VERDICT_TITLES
from afcore.ecg.leads import MIN_FS
from afcore.io.reading import read_uploads
from afcore.presentation.banner import Banner
from afcore.recording import Recording, Signal

WINDOW_S = 30.0
RENEWAL_S = 3.0
WARM_UP_S = 14.5
STALL_S = 2.0
LEAD_OFF_S = 2.0
UNREAD_S = 6.0  # with nothing readable for this long, what came before says nothing of now
MAX_LINES = 80_000
NO_SIGNAL = "No signal"
NO_HEARTBEAT = "No heartbeat can be read, so check on the person first."
NO_RECOVERY = "No readable heartbeat has followed it. Check on the person at once."
# How many renewals in a row must agree before the banner turns red or green, or leaves red.
TO_CHANGE, TO_LEAVE_AF = 2, 3


@dataclass(frozen=True, eq=False)
class Status:
    """`level` is one of STATUSES, and `renewal` counts verdicts.

    `analysis` is for drawing, and may be newer than the verdict.
    """

    title: str
    reason: str
    level: str = INCONCLUSIVE
    renewal: int = 0
    analysis: Analysis | None = None
    lead_off: bool = False
    minor: str = ""

    @property
    def verdict(self) -> str:
        if self.level == URGENT and self.analysis:
            return self.analysis.verdict
        return {AF: AF, NOTABLE: NO_AF, CLEAR: NO_AF}.get(self.level, INCONCLUSIVE)

    @property
    def banner(self) -> Banner:
        return Banner(self.level, self.verdict, self.title, [self.reason], self.minor)

    @property
    def heart_rate_bpm(self) -> float | None:
        return self.analysis.heart_rate_bpm if self.analysis and not self.lead_off else None


def _last_seconds(recording: Recording) -> Recording:
    size = round(WINDOW_S * recording.fs)
    return recording.with_leads(
        [
            Signal.from_array(
                lead.read(lead.length - size, lead.length), lead.fs, lead.name, lead.unit
            )
            for lead in recording.leads
        ]
    )


def _lead_is_off(recording: Recording, seconds: float) -> bool:
    assert recording.signal is not None
    length = recording.signal.length
    return bool(
        np.isnan(
            recording.signal.read(length - max(2, round(seconds * recording.fs)), length)
        ).all()
    )


def _wording(line: bytes) -> bytes:
    """A line without its numbers, which tells a sample from a status message."""
    return re.sub(rb"[-+]?\d[\d.]*(e[-+]?\d+)?|\s", b"", line)


def _ends_unread(analysis: Analysis) -> bool:
    read_s = analysis.beat_times_s[analysis.readable]
    return not len(read_s) or analysis.recording.duration_s - read_s[-1] > UNREAD_S


class LiveVerdict:
    """`redraw_s` is how often the trace is brought up to date."""

    def __init__(self, detector: str, redraw_s: float = RENEWAL_S) -> None:
        self._detector, self._redraw_s = detector, redraw_s
        self._lines: deque[bytes] = deque(maxlen=MAX_LINES)
        self._votes: deque[str] = deque(maxlen=TO_LEAVE_AF)
        self._fs = 1000.0  # only paces the first look, which measures the true rate
        self._count = 0
        self._calm = 0  # renewals since the last urgent one
        self._heard_s, self._fresh = 0.0, 0  # when samples last flowed, and how many came since
        self._sample_wordings: set[bytes] = set()
        self._drawn, self._renewed = (0.0, 0), (0.0, 0)  # each a time and a count of lines
        self.status = Status(NO_SIGNAL, "Waiting for the first samples.")

    def _is_due(self, since: tuple[float, int], period_s: float, now_s: float) -> bool:
        """By the clock, or by signal time when a backlog arrives faster than it was taken."""
        return now_s - since[0] >= period_s or self._count - since[1] >= period_s * self._fs

    def fall_silent(self, reason: str, title: str = NO_SIGNAL) -> None:
        """Forget the stream, and show that there is no signal."""
        self._lines.clear()
        self._sample_wordings.clear()
        self._votes.clear()
        self.status = Status(
            title, reason or "The stream has stopped.", renewal=self.status.renewal
        )

    def _flows(self, lines: list[bytes]) -> bool:
        """Whether samples still come. Status lines differ in their words, or in their pace."""
        if not self._sample_wordings or any(line.endswith(b"!") for line in lines):
            return bool(lines)
        self._fresh += sum(_wording(line) in self._sample_wordings for line in lines)
        return self._fresh >= max(1, min(0.2 * self._fs, 20))

    def feed(
        self, lines: list[bytes], now_s: float, trouble: str = "", behind: bool = False
    ) -> None:
        """While more lines wait (`behind`), only verdicts are worked out, to catch up."""
        if self._flows(lines):
            self._heard_s, self._fresh = now_s, 0
        elif now_s - self._heard_s > STALL_S:
            self.fall_silent(trouble)
        if not lines:
            return
        if not self._lines:
            self._drawn = self._renewed = (now_s, self._count)
        self._lines.extend(lines)
        self._count += len(lines)
        renew = self._is_due(self._renewed, RENEWAL_S, now_s)
        if renew or (not behind and self._is_due(self._drawn, self._redraw_s, now_s)):
            self._drawn = (now_s, self._count)
            self._renewed = self._drawn if renew else self._renewed
            self._look(renew)

    def _look(self, renew: bool) -> None:
        first = max(0, len(self._lines) - int(1.25 * WINDOW_S * max(self._fs, 20)))
        recent, renewal = list(islice(self._lines, first, None)), self.status.renewal + renew
        try:
            recording = _last_seconds(read_uploads({"live": b"\n".join(recent)}, "live")[-1])
        except AfcoreError:
            self._votes.clear()
            lead_off = recent[-1].endswith(b"!")
            reason = (
                "A lead is off; check the electrodes."
                if lead_off
                else "The lines hold no ECG values; check the baud rate and the sketch."
            )
            self.status = Status(
                "Lead off" if lead_off else NO_SIGNAL, reason, renewal=renewal, lead_off=lead_off
            )
            return
        self._fs = max(recording.fs, 1)
        if recording.fs >= MIN_FS:
            wordings = Counter(map(_wording, probe := recent[:: len(recent) // 200 + 1]))
            usual = {wording for wording, count in wordings.items() if count > len(probe) / 5}
            # A flood of status lines must not become the samples while a verdict stands.
            if self.status.level == INCONCLUSIVE or not self._sample_wordings:
                self._sample_wordings = usual
        analysis = analyze(recording, self._detector)
        recording = analysis.recording
        self.status = replace(
            self.status, analysis=analysis, lead_off=_lead_is_off(recording, 0.2), renewal=renewal
        )
        self._calm = 0 if analysis.status == URGENT else self._calm + renew
        is_unsettled = self._calm < TO_CHANGE or recording.duration_s < WARM_UP_S
        if analysis.status == URGENT:
            self._votes.clear()
            self._show(analysis)
        elif _lead_is_off(recording, LEAD_OFF_S):
            self._without_verdict("Lead off", "A lead is off; check the electrodes.")
        elif self.status.level == URGENT and _ends_unread(analysis):
            # Fibrillation fades into what passes for noise, so only beats can end the alarm.
            self.status = replace(self.status, reason=NO_RECOVERY, minor="")
        elif self.status.level == URGENT and is_unsettled:
            pass  # an alarm ends only when later looks agree, and at enough signal
        elif analysis.refusal:
            self._without_verdict(VERDICT_TITLES[INCONCLUSIVE], analysis.reason)
        elif recording.duration_s < WARM_UP_S:
            self._without_verdict(
                "Collecting",
                f"{recording.duration_s:.0f} s so far, at {recording.fs:.0f} Hz; the first verdict"
                " needs 15 s.",
            )
        elif analysis.status in (CLEAR, NOTABLE) and _ends_unread(analysis):
            reason = "The last seconds show no readable beat; check the person and the electrodes."
            self._without_verdict(VERDICT_TITLES[INCONCLUSIVE], reason)
        elif not analysis.readable.any() and not analysis.is_no_ecg:
            # Fine fibrillation can pass for noise.
            self._without_verdict(analysis.headline[1], f"{NO_HEARTBEAT} {analysis.reason}")
        elif renew:
            self._vote(analysis)

    def _without_verdict(self, title: str, reason: str) -> None:
        self._votes.clear()
        self.status = replace(self.status, title=title, reason=reason, level=INCONCLUSIVE, minor="")

    def _show(self, analysis: Analysis) -> None:
        level, title = analysis.status, analysis.headline[1]
        self.status = replace(
            self.status, title=title, reason=analysis.reason, level=level, minor=analysis.minor
        )

    def _vote(self, analysis: Analysis) -> None:
        level = analysis.status
        self._votes.append(level)
        shown, votes = self.status.level, list(self._votes)
        if shown == AF != level and (AF in votes or len(votes) < TO_LEAVE_AF):
            return
        # Doubt and findings show at once; only red and green need a second opinion.
        agreed = votes[-TO_CHANGE:] == [level] * TO_CHANGE or votes == [CLEAR]
        if level in (shown, INCONCLUSIVE, NOTABLE) or agreed:
            self._show(analysis)
        elif shown in (CLEAR, AF) or len(votes) == 1:
            reason = "The rhythm has to be confirmed."
            self.status = replace(
                self.status, title="Checking", reason=reason, level=INCONCLUSIVE, minor=""
            )
