"""What a report says about a recording, and the place in the signal that bears out each claim."""

from dataclasses import dataclass
from pathlib import PurePath

from afcore.analysis import summary
from afcore.analysis.findings import KINDS
from afcore.analysis.result import Analysis
from afcore.base.wording import duration_text, rate_text
from afcore.export import ReportOptions
from afcore.recording import Recording
from afcore.review.edits import Review
from afcore.review.queue import Item, review_state

MOST_ONSETS, MOST_NOTES = 12, 200
LEAD_IN_S, STRIP_S = 3.0, 10.0
NOT_JUDGED = (
    "Not judged: AV and bundle branch block, junctional and paced rhythms, pre-excitation, the ST"
    " segment, the QT interval, and anything in unreadable time."
)


@dataclass(frozen=True)
class Claim:
    """`start_s` is where its strip begins."""

    title: str
    start_s: float
    text: str = ""


def record_name(recording: Recording) -> str:
    return PurePath(recording.source).name.removesuffix(".hea").encode(errors="replace").decode()


def facts(analysis: Analysis, options: ReportOptions) -> list[str]:
    """When and how it was recorded, and whom the user named."""
    recording, start = analysis.recording, analysis.start_time
    when = "" if start is None else start.replace("T", " ") if "-" in start[:8] else f"at {start}"
    lead = f"lead {recording.signal.name}" if recording.signal else "beat times only"
    return [
        f"Recorded {when}" if when else "Date not given",
        duration_text(recording.duration_s),
        f"{lead}, {recording.fs:.6g} Hz ({recording.fs_source})",
        *(
            f"{role}: {name}"
            for role, name in (("Patient", options.patient), ("Reviewer", options.reviewer))
            if name
        ),
    ]


def review_lines(model: Analysis, review: Review, items: list[Item]) -> list[str]:
    """Whether a person confirmed or corrected the result; and then, what the model alone said."""
    state = review_state(items, review)
    alone = f" The model alone: {model.headline[1]}. {model.reason}" * ("orrected" in state)
    return [f"{state or 'Not reviewed'}.{alone}"]


def claims(analysis: Analysis, review: Review) -> list[Claim]:
    """Onsets, the longest of each kind of finding, the extreme rates, and each note."""
    at = analysis.recording.time_text
    by_length = sorted(enumerate(analysis.episodes, 1), key=lambda e: e[1].start_s - e[1].end_s)
    found = [
        Claim(
            f"Onset of episode {number} at {at(e.start_s)}, {duration_text(e.end_s - e.start_s)}",
            e.start_s - LEAD_IN_S,
        )
        for number, e in sorted(by_length[:MOST_ONSETS], key=lambda e: e[0])
        if analysis.verdict == "af"
    ]
    for kind in KINDS:
        if own := [finding for finding in analysis.findings if finding.kind == kind.name]:
            longest = max(own, key=lambda finding: finding.end_s - finding.start_s)
            length_s = longest.end_s - longest.start_s
            rank = f", the longest of {len(own)}" * (len(own) > 1)
            title = (
                f"{longest.text} at {at(longest.start_s)}"
                + f", {duration_text(length_s)}{rank}" * bool(kind.plural)
            )
            # What fits on one strip is shown whole.
            lead_in_s = (STRIP_S - length_s) / 2 if length_s < STRIP_S else LEAD_IN_S
            found.append(Claim(title, longest.start_s - lead_in_s))
    for name, (bpm, time_s) in zip(
        ("Lowest", "Highest"), summary.rate_extremes(analysis), strict=False
    ):
        found.append(Claim(f"{name} rate, {rate_text(bpm)} at {at(time_s)}", time_s - STRIP_S / 2))
    notes = [edit for edit in review.edits if edit.action == "note"][:MOST_NOTES]
    found += [Claim(f"Note at {at(note.start_s)}", note.start_s, note.text) for note in notes]
    return found or [Claim("The first seconds", 0)]
