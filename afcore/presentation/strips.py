"""The strips that bear out what a report says, none of them twice."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from afcore.analysis.findings import KIND_BY_NAME, NOTABLE, URGENT, by_kind
from afcore.analysis.result import Analysis
from afcore.analysis.status import doubt_remark
from afcore.analysis.verdict import AF
from afcore.base import arrays
from afcore.base.wording import VERDICT_TITLES, duration_text, rate_text
from afcore.presentation.figures import rate_extremes
from afcore.review.edits import Review

MOST_ONSETS, MOST_NOTES = 12, 200
LEAD_IN_S, STRIP_S, MARGIN_S = 3.0, 10.0, 1.0
INTERVALS_S = 60.0  # of a strip without a waveform
WHOLE_UP_TO_S = 61


@dataclass(frozen=True)
class Claim:
    """What is to be seen between two times (s). `note` is a reader's own text."""

    title: str
    start_s: float
    end_s: float
    note: str = ""


@dataclass(frozen=True)
class Strip:
    """A stretch (s) to print, under its titles and over its notes."""

    start_s: float
    length_s: float
    titles: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def shows(self, claim: Claim) -> bool:
        return self.start_s <= claim.start_s and claim.end_s <= self.start_s + self.length_s

    def with_claim(self, claim: Claim) -> "Strip":
        notes = (*self.notes, claim.note) if claim.note else self.notes
        return replace(self, titles=(*self.titles, claim.title), notes=notes)


def _onset(title: str, start_s: float) -> Claim:
    return Claim(title, start_s - MARGIN_S, start_s + STRIP_S - 2 * LEAD_IN_S + MARGIN_S)


def _finding_claims(analysis: Analysis, level: str) -> Iterator[Claim]:
    """The worst findings of each kind. What fits on one strip is shown whole."""
    for kind, group in by_kind(analysis.findings).items():
        for superlative, finding in kind.extremes(group).items():
            if finding.level != level:
                continue
            title = f"{finding.summary}, at {analysis.recording.time_text(finding.start_s)}"
            if len(group) > 1:
                title += f", the {superlative} of {len(group):,}{doubt_remark(kind, group)}"
            fits = finding.length_s < STRIP_S
            whole = Claim(title, finding.start_s, finding.end_s)
            yield whole if fits else _onset(title, finding.start_s)


def _episode_claims(analysis: Analysis) -> Iterator[Claim]:
    lengths_s = analysis.episode_lengths_s if analysis.verdict == AF else np.empty(0)
    for at in np.sort(np.argsort(-lengths_s, kind="stable")[:MOST_ONSETS]):
        start_s = analysis.episodes[at].start_s
        when = f"{analysis.recording.time_text(start_s)}, {duration_text(lengths_s[at])}"
        yield _onset(f"Onset of episode {at + 1} at {when}", start_s)


def _rate_claims(analysis: Analysis) -> Iterator[Claim]:
    for name, (bpm, time_s) in rate_extremes(analysis).items():
        title = f"{name}, {rate_text(bpm)} at {analysis.recording.time_text(time_s)}"
        yield Claim(title, time_s - MARGIN_S, time_s + MARGIN_S)


def note_title(analysis: Analysis, start_s: float) -> str:
    """With the rhythm in the ten seconds that the note was written on; it may be a symptom."""
    window = arrays.as_spans([start_s, start_s + STRIP_S]).clip(0, analysis.recording.duration_s)
    seen = [
        finding.text
        for finding in analysis.findings
        if finding.start_s < window[0, 1] and finding.end_s > start_s
        if KIND_BY_NAME[finding.kind].is_stretch
    ]
    verdict = VERDICT_TITLES[analysis.segments_at(window)[0].verdict]
    bpm = arrays.optional(60 / analysis.means(analysis.rr_s, window)[0], 1)
    said = [*dict.fromkeys(seen), verdict, *([rate_text(bpm)] if bpm else [])]
    return f"Note at {analysis.recording.time_text(start_s)} ({', '.join(said)})"


def _note_claims(analysis: Analysis, review: Review) -> Iterator[Claim]:
    """A note's time is where the strip that it was written on begins."""
    for note in review.notes[:MOST_NOTES]:
        title = note_title(analysis, note.start_s)
        yield Claim(title, note.start_s + LEAD_IN_S, note.start_s + STRIP_S - LEAD_IN_S, note.text)


def _whole(analysis: Analysis, review: Review, length_s: float) -> list[Strip]:
    starts_s = np.arange(0, max(analysis.recording.duration_s - 1, 1), length_s).tolist()
    strips = [Strip(start_s, length_s) for start_s in starts_s]
    strips[0] = replace(strips[0], titles=("The whole recording",))
    for claim in _note_claims(analysis, review):
        at = min(int(claim.start_s // length_s), len(strips) - 1)
        strips[at] = strips[at].with_claim(claim)
    return strips


def strips_of(analysis: Analysis, review: Review) -> list[Strip]:
    """All of a short recording. Else what is urgent, onsets, what is notable, rates and notes."""
    duration_s = analysis.recording.duration_s
    length_s = STRIP_S if analysis.has_waveform else INTERVALS_S
    if duration_s <= WHOLE_UP_TO_S:
        return _whole(analysis, review, length_s)
    claims = [
        *_finding_claims(analysis, URGENT),
        *_episode_claims(analysis),
        *_finding_claims(analysis, NOTABLE),
        *_rate_claims(analysis),
        *_note_claims(analysis, review),
    ]
    strips: list[Strip] = []
    for claim in claims or [Claim("The first seconds", 0, 0)]:
        centred_s = round((claim.start_s + claim.end_s - length_s) / 2, 1)
        own = Strip(min(max(centred_s, 0), duration_s - length_s), length_s)
        serving = (at for at, s in enumerate(strips) if s.shows(claim) or s.start_s == own.start_s)
        if (at := next(serving, None)) is None:
            strips.append(own.with_claim(claim))
        else:
            strips[at] = strips[at].with_claim(claim)
    return strips
