"""`analyze`: the only path to a verdict. Beats, then quality, then the detector."""

from dataclasses import replace

import numpy as np

from afcore.analysis.lead_reading import Reading, judge_beats, read_lead, with_other_leads
from afcore.analysis.result import Analysis
from afcore.analysis.verdict import MIN_READABLE_S
from afcore.base import arrays
from afcore.base.arrays import Mask, Spans
from afcore.base.wording import duration_text
from afcore.detectors import DEFAULT_DETECTOR, load_detector
from afcore.ecg import beat_finder
from afcore.ecg.beats import Progress, supplied_beats
from afcore.ecg.leads import MIN_FS, with_best_lead_first
from afcore.ecg.quality import Cause, Quality
from afcore.recording import Recording

AF_THRESHOLD = 0.5
FLUTTER_THRESHOLD, LEAST_FLUTTER = 0.5, 0.1
PLAUSIBLE_BPM = (20, 260)
USUAL_BPM = (38, 185)


def _too_slow(fs: float) -> str:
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


def _refused(
    recording: Recording, detector: str, refusal: str, quality: Quality | None = None
) -> Analysis:
    nothing, whole = np.empty(0), arrays.as_spans([0, recording.duration_s])
    quality = (
        quality.with_fault(Cause.NO_BEATS, whole) if quality else Quality({Cause.NO_BEATS: whole})
    )
    return Analysis(
        recording,
        detector,
        nothing,
        nothing,
        arrays.as_spans([]),
        quality,
        refusal,
        recording.warnings,
    )


def _spans(reading: Reading, chosen: Mask, duration_s: float) -> Spans:
    """Each readable beat speaks for the readable time that is nearer to it than to another."""
    times_s, chosen = reading.times_s[reading.readable], chosen[reading.readable]
    borders = np.r_[0, (times_s[1:] + times_s[:-1]) / 2, duration_s]
    spans = arrays.as_spans(borders[arrays.runs(chosen)])
    return arrays.subtract(spans, reading.quality.unreadable)


def _analysis(recording: Recording, detector: str, reading: Reading) -> Analysis:
    af, flutter = reading.probability.T
    is_af = af > AF_THRESHOLD
    # Where the two share the evidence, it is still one of them.
    is_flutter = ~is_af & (af + flutter > FLUTTER_THRESHOLD) & (flutter > LEAST_FLUTTER)
    return Analysis(
        recording,
        detector,
        reading.times_s,
        af,
        _spans(reading, is_af, recording.duration_s),
        reading.quality,
        flutter_spans=_spans(reading, is_flutter, recording.duration_s),
        flutter_probability=flutter,
        origins=reading.labels,
    )


def cautions(analysis: Analysis) -> list[str]:
    """What a reader should know beside the verdict."""
    recording, rate, notes = analysis.recording, analysis.heart_rate_bpm, []
    if recording.signal is None:
        notes.append("The record has no waveform, so it was analysed from its beat times alone.")
    if analysis.af_burden is None:
        return notes
    if recording.signal is not None and recording.fs < 95:
        notes.append(f"At {recording.fs:.3g} Hz beat times are coarse; 250 Hz is more reliable.")
    if rate and not USUAL_BPM[0] <= rate <= USUAL_BPM[1]:
        notes.append(f"The heart rate is unusual ({rate:.0f} bpm); check the sampling rate.")
    if analysis.readable_fraction < 0.9:
        share, cause = 1 - analysis.readable_fraction, analysis.quality.main_cause()
        notes.append(f"{share:.0%} of the recording was not judged; it is mostly {cause}.")
    if (false := analysis.quality.by_cause.get(Cause.FALSE_BEATS)) is not None:
        length = duration_text(arrays.lengths(false).sum())
        notes.append(
            f"{length} of very fast beats and silences was left out, as from a loose strap; if it"
            " sat well, record an ECG."
        )
    if stood_in := [use for use in analysis.other_leads if use.why == "unreadable"]:
        length = duration_text(sum(use.end_s - use.start_s for use in stood_in))
        notes.append(f"Lead {stood_in[0].channel} stood in for {length} of poor signal.")
    doubt = np.abs(analysis.af_probability[analysis.readable] - AF_THRESHOLD) < 0.25
    if len(doubt) and doubt.mean() > 0.5:
        notes.append("This is a close call; record again for longer, or have the strip reviewed.")
    return notes


def analyze(
    recording: Recording,
    detector: str = DEFAULT_DETECTOR,
    *,
    beat_detector: str = beat_finder.NAME,
    progress: Progress | None = None,
) -> Analysis:
    """Find the beats, the unreadable time and the AF in a recording.

    `beat_detector` may also be "neurokit", "xqrs" or "pan-tompkins". `progress` is called with
    the share done, from 0 to 1.
    """
    method, recording = load_detector(detector), with_best_lead_first(recording)
    signal = recording.signal
    if signal is None and method.NEEDS_WAVEFORM:
        refusal = (
            f"{detector} needs a waveform, and this record has only beat times; use"
            f" {DEFAULT_DETECTOR}."
        )
        return _refused(recording, detector, refusal)
    if signal is None:
        supplied = np.empty(0) if recording.beat_times_s is None else recording.beat_times_s
        found = supplied_beats(supplied, recording.duration_s, recording.marked_noise)
        reading = judge_beats(method, *found, None)
    elif signal.fs < MIN_FS:
        return _refused(recording, detector, _too_slow(signal.fs))
    elif signal.duration_s < 1:
        return _refused(recording, detector, "")
    else:
        reading = read_lead(method, signal, beat_detector, progress)
    others = [lead for lead in recording.leads[1:] if lead.fs >= MIN_FS]
    reading, uses = with_other_leads(reading, method, others, beat_detector)
    if len(reading.times_s) < 3:
        whole = arrays.as_spans([0, recording.duration_s])
        reading = replace(reading, quality=reading.quality.with_fault(Cause.NO_BEATS, whole))
    analysis = replace(_analysis(recording, detector, reading), other_leads=uses)
    if analysis.readable_s < MIN_READABLE_S:
        analysis = replace(analysis, af_spans=arrays.as_spans([]))
    elif not PLAUSIBLE_BPM[0] <= (analysis.heart_rate_bpm or 0) <= PLAUSIBLE_BPM[1]:
        refusal = "The beats found give no believable heart rate; check the sampling rate."
        analysis = _refused(recording, detector, refusal, reading.quality)
    return replace(analysis, warnings=(*recording.warnings, *cautions(analysis)))
