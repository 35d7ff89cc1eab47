"""The verdict rules. They are about AF alone; everything else is a finding."""

from typing import TYPE_CHECKING

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.base.wording import counted, duration_text
from afcore.ecg.quality import REMEDIES

if TYPE_CHECKING:
    from afcore.analysis.result import Analysis

AF, NO_AF, INCONCLUSIVE = "af", "no_af", "inconclusive"
EPISODE_S = 30.0
MIN_READABLE_S = 8.0
MIN_READABLE_SHARE = 1 / 3
BRIEF_SHARE = 0.05  # of readable time; this much AF in brief runs is never "no_af"
SEGMENT_SHARE = 1 / 6  # the same for one segment, into which an episode's end may spill
FIRMNESS = 0.275  # chosen with benchmarks/firmness.py


def firm_probability(searched_s: float, firmness: float = FIRMNESS) -> float:
    """The mean AF probability that a stretch needs: each 30 s searched is a chance to be wrong."""
    odds = max(1.0, searched_s / EPISODE_S) ** firmness
    return odds / (1 + odds)


def are_firm(analysis: "Analysis", spans: Spans) -> Mask:
    """Which stretches of AF are likely enough for the length searched, or confirmed by a person."""
    af_s = arrays.coverage(analysis.af_spans, spans)
    confirmed_s = arrays.coverage(arrays.intersect(analysis.confirmed, analysis.af_spans), spans)
    confirmed = confirmed_s >= np.minimum(0.9 * af_s, EPISODE_S)
    return confirmed | (analysis.af_confidence(spans) >= firm_probability(analysis.readable_s))


def verdict_of(analysis: "Analysis") -> str:
    """One of AF, NO_AF and INCONCLUSIVE."""
    readable_s, duration_s = analysis.readable_s, analysis.recording.duration_s
    if readable_s < MIN_READABLE_S:
        return INCONCLUSIVE
    whole = [[0, duration_s + 1]] if analysis.af_s >= readable_s / 2 else []
    if are_firm(analysis, np.vstack([analysis.episode_spans, arrays.as_spans(whole)])).any():
        return AF
    if len(analysis.episode_spans) or analysis.af_s >= BRIEF_SHARE * readable_s:
        return INCONCLUSIVE
    return INCONCLUSIVE if readable_s < MIN_READABLE_SHARE * duration_s else NO_AF


def segment_verdict(duration_s: float, readable_s: float, af_s: float, is_firm: bool) -> str:
    """The verdict on one segment, from its own seconds of readable signal and of AF."""
    if readable_s < MIN_READABLE_S:
        return INCONCLUSIVE
    if af_s >= readable_s / 2 and is_firm:
        return AF
    doubtful = af_s >= SEGMENT_SHARE * readable_s or readable_s < MIN_READABLE_SHARE * duration_s
    return INCONCLUSIVE if doubtful else NO_AF


def _why_unreadable(analysis: "Analysis") -> str:
    duration = duration_text(analysis.recording.duration_s)
    if analysis.recording.duration_s < MIN_READABLE_S:
        return f"The recording is too short to judge ({duration}); record at least 30 s."
    cause, readable_s = analysis.quality.main_cause(), analysis.readable_s
    readable = f"Only {duration_text(readable_s)}" if readable_s >= 0.1 else "None"
    return (
        f"{readable} of {duration} is readable, because the signal is {cause}; {REMEDIES[cause]}."
    )


def reason_of(analysis: "Analysis") -> str:
    """One sentence for the verdict, with the remedy when it is inconclusive."""
    if analysis.refusal or analysis.af_burden is None:
        return analysis.refusal or _why_unreadable(analysis)
    readable = f"{duration_text(analysis.readable_s)} of readable signal"
    share = f"{analysis.af_burden:.{0 if analysis.af_burden > 0.02 else 2}%} of {readable}"
    episodes = len(analysis.episode_spans)
    if analysis.verdict == AF:
        lasting = f", with {counted(episodes, 'episode')} of 30 s or more" if episodes else ""
        return f"AF covers {share}{lasting}."
    if analysis.verdict == NO_AF:
        return f"No AF {'episode of 30 s or more ' * bool(analysis.af_s)}was found in {readable}."
    if not episodes and analysis.readable_fraction < MIN_READABLE_SHARE:
        return _why_unreadable(analysis)
    weak = episodes or analysis.af_burden >= 0.5
    doubt = "on evidence too weak for a verdict" if weak else "in runs under 30 s"
    return f"AF-like rhythm covers {share}, {doubt}; have it looked at, or record for longer."
