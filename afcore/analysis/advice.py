"""The sentences on a verdict: its reason, the remedy when there is none, and cautions."""

from collections.abc import Sequence

import numpy as np

from afcore.analysis.evidence import AF_THRESHOLD, MIN_READABLE_S, Evidence
from afcore.analysis.lead_reading import LeadUse
from afcore.analysis.statement import THROUGHOUT
from afcore.analysis.verdict import AF, MIN_READABLE_SHARE, NO_AF, verdict_of
from afcore.base import arrays
from afcore.base.wording import burden_text, counted, duration_text
from afcore.detectors import DEFAULT_DETECTOR
from afcore.ecg.networks import outdated_models
from afcore.ecg.readability.quality import REMEDIES, Cause

WORTH_TELLING_S = 5.0
USUAL_BPM = (38, 185)
IMPLAUSIBLE_RATE = "The beats found give no believable heart rate; check the sampling rate."


def needs_waveform(detector: str) -> str:
    """Why a detector cannot judge beat times alone, and which one can."""
    return (
        f"{detector} needs a waveform, and this record has only beat times; use {DEFAULT_DETECTOR}."
    )


def too_slow(fs: float) -> str:
    """Why a sampling rate (Hz) shows no beats, and the remedy."""
    if fs < 2:
        return (
            f"One value each {duration_text(1 / fs)} holds no ECG waveform (cloud logs such as "
            "ThingSpeak are too slow); capture the serial output at 250 Hz instead."
        )
    if 8 <= fs <= 11:
        return (
            f"At {fs:.3g} Hz the R-peaks fall between samples, as with the common sketch that calls"
            " delay(100); sample at 250 Hz and 115200 baud, as afcore's own logger sketch does."
        )
    return (
        f"A sampling rate of {fs:.3g} Hz is too slow to show every beat; record at "
        "50 Hz or more, ideally 250 Hz."
    )


def _why_unreadable(evidence: Evidence) -> tuple[str, str]:
    """Why too little is readable, and the remedy."""
    duration = duration_text(evidence.recording.duration_s)
    if evidence.recording.duration_s < MIN_READABLE_S:
        return f"The recording is too short to judge ({duration})", "record at least 30 s"
    cause, readable_s = evidence.quality.main_cause(), evidence.readable_s
    readable = f"Only {duration_text(readable_s)}" if readable_s >= 0.1 else "None"
    return f"{readable} of {duration} is readable, because the signal is {cause}", REMEDIES[cause]


def _af_words(evidence: Evidence, share: str) -> str:
    """Such as "Paroxysmal AF: 34.0% of 30 min, 3 episodes, the longest 6 min 26 s"."""
    lengths_s = evidence.episode_lengths_s
    if not evidence.is_holter or not len(lengths_s) or (evidence.af_burden or 0) >= THROUGHOUT:
        return f"AF in {share}"
    longest = duration_text(lengths_s.max())
    if len(lengths_s) == 1:
        return f"Paroxysmal AF: {share}, 1 episode of {longest}"
    return f"Paroxysmal AF: {share}, {len(lengths_s):,} episodes, the longest {longest}"


def _why(evidence: Evidence) -> tuple[str, str]:
    """What the verdict rests on, and the remedy if it is inconclusive."""
    if evidence.af_burden is None:
        return _why_unreadable(evidence)
    searched = duration_text(evidence.readable_s)
    if searched != duration_text(evidence.recording.duration_s):
        searched += " of readable signal"
    share = f"{burden_text(evidence.af_burden)} of {searched}"
    verdict, episodes = verdict_of(evidence), len(evidence.episode_spans)
    if verdict == AF:
        return _af_words(evidence, share), ""
    if verdict == NO_AF:
        lasting = "episode of 30 s or more " if evidence.af_s else ""
        return f"No AF {lasting}in {searched}", ""
    if not episodes and evidence.readable_fraction < MIN_READABLE_SHARE:
        return _why_unreadable(evidence)
    af_like = min(1, evidence.af_like_s / evidence.readable_s)
    weak = episodes or af_like >= 0.5 or len(evidence.doubted_spans)
    share = f"{burden_text(af_like)} of {searched}"
    doubt = "on evidence too weak for a verdict" if weak else "in runs under 30 s"
    return f"AF-like rhythm covers {share}, {doubt}", "have it looked at, or record for longer"


def verdict_sentence(evidence: Evidence, with_remedy: bool = True) -> str:
    """One sentence for the verdict, with the remedy when it is inconclusive."""
    why, remedy = _why(evidence)
    return f"{why}; {remedy}." if remedy and with_remedy else f"{why}."


def _lost_beats(evidence: Evidence) -> str:
    """How much of a record of beat times was lost, and what that could hide."""
    lost = evidence.quality.unreadable
    note = (
        f"{duration_text(arrays.lengths(lost).sum())} of signal was lost, in"
        f" {counted(len(lost), 'gap')}; only an ECG can tell such a gap from a pause of the heart."
    )
    if len(evidence.quality.spans_of(Cause.FALSE_BEATS)):
        note += " Part of it is very fast beats and silences, as from a loose strap."
    return note


def cautions(evidence: Evidence, other_leads: Sequence[LeadUse]) -> list[str]:
    """What a reader should know beside the verdict."""
    recording, rate, notes = evidence.recording, evidence.heart_rate_bpm, []
    if recording.signal is None:
        notes.append("The record has no waveform, so it was analysed from its beat times alone.")
    if outdated := outdated_models():
        notes.append(
            f"Your own weights for {', '.join(outdated)} were trained for an earlier release and"
            " were not used; run `afcore train all` to train new ones."
        )
    if evidence.af_burden is None:
        return notes
    if recording.signal is not None and recording.fs < 95:
        notes.append(f"At {recording.fs:.3g} Hz beat times are coarse; 250 Hz is more reliable.")
    if rate and not USUAL_BPM[0] <= rate <= USUAL_BPM[1]:
        notes.append(f"The heart rate is unusual ({rate:.0f} bpm); check the sampling rate.")
    if not evidence.has_waveform and len(evidence.quality.unreadable):
        notes.append(_lost_beats(evidence))
    elif evidence.readable_fraction < 0.9:
        share, cause = 1 - evidence.readable_fraction, evidence.quality.main_cause()
        notes.append(f"{share:.0%} of the recording was not judged; it is mostly {cause}.")
    if stood_in := [use for use in other_leads if use.why == "unreadable"]:
        length = duration_text(sum(use.end_s - use.start_s for use in stood_in))
        notes.append(f"Lead {stood_in[0].channel} stood in for {length} of poor signal.")
    unsure_s = arrays.coverage(evidence.af_spans, evidence.af_or_flutter_spans).sum()
    if unsure_s >= WORTH_TELLING_S:
        notes.append(f"{duration_text(unsure_s)} of the AF cannot be told from atrial flutter.")
    doubt = np.abs(evidence.af_probability[evidence.readable] - AF_THRESHOLD) < 0.25
    if len(doubt) and doubt.mean() > 0.5:
        notes.append("This is a close call; record again for longer, or have the strip reviewed.")
    return notes
