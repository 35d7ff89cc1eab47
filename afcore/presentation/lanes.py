"""The rows of coloured stretches under an ECG or a trend, on the screen and on paper."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from afcore.analysis.findings import KIND_BY_NAME, MINOR, URGENT, Finding, worst_first
from afcore.analysis.result import Analysis
from afcore.analysis.verdict import AF, INCONCLUSIVE, NO_AF
from afcore.base import arrays
from afcore.base.arrays import Spans
from afcore.base.wording import (
    AF_COLOUR,
    AMBER,
    BANNER_COLOURS,
    GREEN,
    NEUTRAL,
    POSSIBLE_AF,
    PURPLE,
    VERDICT_TITLES,
    capitalised,
)
from afcore.ecg.readability.quality import Cause
from afcore.presentation.names import rhythm_name
from afcore.recording import AF_RHYTHM, Reference


class Style(NamedTuple):
    """A colour for white paper, one for a dark screen, and what they stand for in a legend."""

    light: str
    dark: str
    meaning: str = ""


STYLES = {
    "urgent": Style(BANNER_COLOURS[PURPLE], "#a95fd0", "Urgent"),
    "af": Style(AF_COLOUR, AF_COLOUR, "AF"),
    "possible": Style(BANNER_COLOURS[AMBER], "#b97a0c", POSSIBLE_AF),
    "flutter": Style("#0f7d74", "#1c9c90", "Atrial flutter"),
    "finding": Style(BANNER_COLOURS[NEUTRAL], "#647b98", "Other findings"),
    "minor": Style("#7188a6", "#44566c", "Minor findings"),
    "unreadable": Style("#7c8794", "#7c8794", "Unreadable"),
    "clear": Style(BANNER_COLOURS[GREEN], BANNER_COLOURS[GREEN]),
    "plain": Style("#7f9a8c", "#4d6a5c"),  # a remark, which tints no trace
}
SEGMENT_STYLES = {NO_AF: "clear", INCONCLUSIVE: "possible", AF: "af"}
REFERENCE_STYLES = {AF_RHYTHM: "af", "AFL": "flutter", "N": "plain", "VFL": "urgent"}


class Band(NamedTuple):
    """Stretches (s) of one style, with the words on them."""

    style: str
    text: str
    spans: Spans


@dataclass(frozen=True)
class Lane:
    """Later bands lie on top. `tints` says that it colours the trace too."""

    name: str
    bands: list[Band]
    tints: bool = False
    is_on_strip: bool = True  # and not only under the whole recording


def lane(name: str, bands: Iterable[Band], **options: bool) -> Lane:
    """A lane without its empty bands."""
    return Lane(name, [band for band in bands if len(band.spans)], **options)


def _stand_ins(analysis: Analysis) -> list[Band]:
    by_lead = defaultdict(list)
    for use in analysis.other_leads:
        if use.why == "unreadable":
            by_lead[use.channel].append((use.start_s, use.end_s))
    return [Band("plain", f"From {lead}", arrays.as_spans(own)) for lead, own in by_lead.items()]


def af_lane(analysis: Analysis, model: Analysis) -> Lane:
    """`analysis` is `model` with any review applied."""
    reviewed = arrays.intersect(analysis.af_spans, analysis.confirmed)
    weak = arrays.subtract(analysis.spans_of("possible_af"), analysis.quality.unreadable)
    firm = arrays.subtract(arrays.subtract(analysis.af_spans, weak), reviewed)
    unreadable = [
        Band("unreadable", f"Unreadable: {cause}", spans)
        for cause, spans in analysis.quality.by_cause.items()
        if cause != Cause.UNCLASSIFIED
    ]
    af = [
        Band("plain", "The model's AF", arrays.subtract(model.af_spans, analysis.af_spans)),
        Band("af", "AF", firm),
        Band("possible", POSSIBLE_AF, weak),
        Band("af", "✓ Reviewed AF", reviewed),
    ]
    return lane("AF", [*_stand_ins(analysis), *unreadable, *af], tints=True)


def style_of(finding: Finding) -> str:
    by_level = {URGENT: "urgent", MINOR: "minor"}
    return by_level.get(finding.level, KIND_BY_NAME[finding.kind].style)


def findings_lane(analysis: Analysis) -> Lane:
    """Each finding under its own words, with the most serious on top."""
    spans = defaultdict(list)
    for finding in reversed(worst_first(analysis.findings)):
        kind = KIND_BY_NAME[finding.kind]
        if kind.is_stretch and not kind.is_af_like:
            spans[style_of(finding), finding.text].append((finding.start_s, finding.end_s))
    bands = (Band(*look, arrays.merge(arrays.as_spans(own))) for look, own in spans.items())
    return lane("Findings", bands, tints=True)


def segments_lane(analysis: Analysis) -> Lane:
    def band(verdict: str) -> Band:
        own = [(s.start_s, s.end_s) for s in analysis.segments if s.verdict == verdict]
        spans = arrays.merge(arrays.as_spans(own))
        return Band(SEGMENT_STYLES[verdict], VERDICT_TITLES[verdict], spans)

    return lane("Segments", map(band, SEGMENT_STYLES), is_on_strip=False)


def reference_lane(reference: Reference, duration_s: float) -> Lane:
    def band(mark: str) -> Band:
        spans = reference.spans_named([mark], duration_s)
        return Band(REFERENCE_STYLES.get(mark, "finding"), capitalised(rhythm_name(mark)), spans)

    return lane("Reference", map(band, dict.fromkeys(filter(None, reference.rhythms))))


def lanes_of(analysis: Analysis, model: Analysis) -> list[Lane]:
    """AF, the other findings, the segments' verdicts, and any reference labels."""
    recording = analysis.recording
    lanes = [af_lane(analysis, model), findings_lane(analysis), segments_lane(analysis)]
    if recording.reference and recording.reference.rhythms:
        lanes.append(reference_lane(recording.reference, recording.duration_s))
    return lanes


def legend(lanes: Iterable[Lane]) -> dict[str, Spans]:
    """The time (s) that each style of the tinting lanes covers, the most serious first."""
    bands = [band for each in lanes if each.tints for band in each.bands]
    by_style = {
        name: [span for band in bands if band.style == name for span in band.spans.tolist()]
        for name, style in STYLES.items()
        if style.meaning
    }
    return {name: arrays.merge(arrays.as_spans(own)) for name, own in by_style.items() if own}


def colour_key(lanes: Iterable[Lane]) -> dict[str, str]:
    """What each style in these lanes stands for, the most serious first."""
    words: dict[str, list[str]] = {name: [] for name in STYLES}
    for each in lanes:
        for band in each.bands:
            is_doubt = band.text == VERDICT_TITLES[INCONCLUSIVE]  # it shares its colour
            words[band.style].append(
                band.text if is_doubt else STYLES[band.style].meaning or band.text
            )
    return {name: " / ".join(dict.fromkeys(own)) for name, own in words.items() if own}
