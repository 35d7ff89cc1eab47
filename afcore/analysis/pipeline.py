"""`analyze`: the only path to a verdict. Beats, then quality, then the detector."""

from dataclasses import replace

import numpy as np

from afcore.analysis import advice
from afcore.analysis.evidence import MIN_READABLE_S
from afcore.analysis.labelling import families_of, label_beats
from afcore.analysis.lead_reading import Reading, judge_beats, read_lead, with_other_leads
from afcore.analysis.measurements.waves import usual_beats
from afcore.analysis.result import Analysis
from afcore.analysis.rhythms import rhythms_of
from afcore.base import arrays
from afcore.detectors import DEFAULT_DETECTOR, load_detector
from afcore.ecg.beat_labels import Chance
from afcore.ecg.detection import beat_finder
from afcore.ecg.detection.beats import Progress, supplied_beats
from afcore.ecg.leads import MIN_FS, with_best_lead_first
from afcore.ecg.morphology.delineation import delineate
from afcore.ecg.readability.quality import Cause, Quality
from afcore.recording import Recording

PLAUSIBLE_BPM = (20, 260)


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
        refusal=refusal,
        warnings=recording.warnings,
    )


def _analysis(recording: Recording, detector: str, reading: Reading) -> Analysis:
    rhythms = rhythms_of(reading, recording)
    leads = [lead for lead in recording.leads if lead.fs >= MIN_FS]
    families = None
    if leads:
        families = families_of(reading, leads) if len(reading.times_s) else np.empty(0, int)
    origins, origin_probability = label_beats(reading, families, leads)
    return Analysis(
        recording,
        detector,
        reading.times_s,
        rhythms.af_probability,
        rhythms.af_spans,
        reading.quality,
        flutter_spans=rhythms.flutter_spans,
        flutter_probability=rhythms.flutter_probability,
        origins=origins,
        origin_probability=origin_probability,
        families=families,
        af_or_flutter_spans=rhythms.af_or_flutter_spans,
        doubted_spans=rhythms.doubted_spans,
        block_probability=reading.chances[:, Chance.BLOCK],
        wide_probability=reading.chances[:, Chance.WIDE],
    )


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
        return _refused(recording, detector, advice.needs_waveform(detector))
    if signal is None:
        supplied = np.empty(0) if recording.beat_times_s is None else recording.beat_times_s
        found = supplied_beats(supplied, recording.duration_s, recording.marked_noise)
        reading = judge_beats(method, *found, None)
    elif signal.fs < MIN_FS:
        return _refused(recording, detector, advice.too_slow(signal.fs))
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
        analysis = replace(
            analysis, af_spans=arrays.as_spans([]), doubted_spans=arrays.as_spans([])
        )
    elif not PLAUSIBLE_BPM[0] <= (analysis.heart_rate_bpm or 0) <= PLAUSIBLE_BPM[1]:
        analysis = _refused(recording, detector, advice.IMPLAUSIBLE_RATE, reading.quality)
    return replace(
        analysis,
        delineation=delineate(recording.leads, analysis.beat_times_s[usual_beats(analysis)]),
        warnings=(*recording.warnings, *advice.cautions(analysis, analysis.other_leads)),
    )
