"""Clips for `signal-unet`: real and recombined signal, with whatever is known of each."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.random import Generator
from rich.progress import track
from scipy.ndimage import binary_opening

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans
from afcore.ecg import filtering
from afcore.ecg.filtering import WORK_FS
from afcore.ecg.signal_unet import CELL, Cell
from afcore.recording import Reference
from afcore.training.augmentation import artefacts, synthesis
from afcore.training.augmentation.augment import log_uniform
from afcore.training.augmentation.mixer import Mixer
from afcore.training.augmentation.synthesis import ATRIAL, NORMAL, PACED, VENTRICULAR, Rhythm
from afcore.training.data import diagnoses
from afcore.training.data.corpus import Excerpt

LENGTH = 16 * CELL  # of a crop
STEP = 16  # samples that share one row of rhythm labels
UNKNOWN = -1
UNMARKED_END = 80  # samples at each end of a strip in which a beat may lack its mark
TACHYCARDIA_S, FLUTTER_LIKE_S = 0.6, 0.32  # intervals
BLOCK_NEAR_S, BLOCK_FAR_S = 2.0, 4.0  # from a blocked P wave: it is block, and it no longer is
P_CORE, P_EDGE = 3, 8  # samples from the middle of a recombined P wave: inside, and outside
RECORDERS = {"cinc2017": "handheld"} | dict.fromkeys(
    ("chapman", "ptbxl", "ptbxl-filtered", "twelve-lead", "ludb", "rdb"), "clinic"
)
EXERCISE_SPEEDS = (1.4, 2.1)
VFDB_VF, VFDB_UNSURE = ("VF", "VFIB", "VFL"), ("HGEA", "VER")
Known = dict[Cell, Any]  # a label for every row, or one for all


@dataclass(frozen=True, eq=False)
class Clip:
    """Simultaneous leads at the working rate. Whatever is not known is None or UNKNOWN."""

    leads: list[Floats]
    cells: Ints  # a row of Cell labels every STEP samples
    beats: Floats | None = None  # sample positions
    origins: Ints | None = None  # of those beats
    waves: Floats | None = None  # how much of each sample lies in a P wave, a QRS and a T wave
    unmarked: int = 0  # samples at each end where beats are not known
    masked: Spans | None = None  # samples of artefact, in which they are not known either
    speeds: tuple[float, float] | None = None  # the range in which it is played, if not near 1
    rated_noisy: int = UNKNOWN  # people's judgement of the whole strip
    focus: Floats | None = None  # sample positions that crops should hold


def _times_s(wave: Floats) -> Floats:
    return (np.arange(len(wave) // STEP + 1) + 0.5) * STEP / WORK_FS


def cell_labels(known: Known, rows: int) -> Ints:
    """(rows, cells) labels, UNKNOWN in each column that is not given."""
    labels = np.full((rows, len(Cell)), UNKNOWN, np.int8)
    for column, values in known.items():
        labels[:, column] = values
    return labels


def block_labels(times_s: Floats, blocked_s: Floats) -> Ints:
    """Whether each time lies in AV block, which shows only near a blocked P wave."""
    if len(blocked_s) == 0:
        return np.zeros(len(times_s), int)
    away_s = np.abs(times_s - blocked_s[arrays.nearest(blocked_s, times_s)])
    return np.select([away_s < BLOCK_NEAR_S, away_s < BLOCK_FAR_S], [1, UNKNOWN], 0)


def _rhythm_labels(wave: Floats, rhythm: Rhythm) -> Ints:
    times_s, rr_s = _times_s(wave), np.diff(rhythm.times_s, prepend=0)
    svt, ventricular = (
        binary_opening(rhythm.origins == origin, np.ones(3)) for origin in (ATRIAL, VENTRICULAR)
    )
    beat = rhythm.at(times_s)
    known: Known = {
        Cell.AF: rhythm.af[beat],
        Cell.FLUTTER: np.where(rhythm.af == UNKNOWN, UNKNOWN, rhythm.flutter_hz > 0)[beat],
        Cell.SVT: svt[beat],
        Cell.VT: (ventricular & (rr_s < TACHYCARDIA_S))[beat],
        Cell.VF: UNKNOWN * (ventricular & (rr_s < FLUTTER_LIKE_S))[beat],
        Cell.BLOCK: block_labels(times_s, rhythm.blocked_s),
        Cell.WIDE: np.where(rhythm.origins == PACED, 1, UNKNOWN)[beat],
    }
    return cell_labels(known, len(times_s))


def _with_rhythm(leads: list[Floats], rhythm: Rhythm) -> Clip:
    return Clip(leads, _rhythm_labels(leads[0], rhythm), rhythm.times_s * WORK_FS, rhythm.origins)


def strip_origin(strip: Excerpt) -> int:
    """The origin of all beats of a strip, where its diagnoses leave only one."""
    found = strip.diagnoses
    if diagnoses.PACED in found:
        return PACED
    plain = diagnoses.COMPLETE in found and not found & {diagnoses.ECTOPY, diagnoses.SVT}
    return NORMAL if plain and diagnoses.BLOCK not in found else UNKNOWN


def strip_rhythm(strip: Excerpt) -> Known:
    """The labels that hold for the whole of a strip."""
    found = strip.diagnoses
    # A hand-held strip of "another rhythm" may be anything but AF.
    absent = UNKNOWN if strip.kind == "other" and strip.database == "cinc2017" else 0
    is_wide = bool(found & {diagnoses.WIDE, diagnoses.PACED})
    may_have_runs = strip.database == "afpdb"
    return {
        Cell.AF: strip.kind == "af",
        Cell.FLUTTER: strip.kind == "flutter",
        Cell.SVT: 1 if diagnoses.SVT in found else UNKNOWN if may_have_runs else absent,
        Cell.VT: 0,
        Cell.VF: 0,
        Cell.BLOCK: UNKNOWN if diagnoses.PACED in found else diagnoses.BLOCK in found or absent,
        Cell.WIDE: 1 if is_wide else 0 if diagnoses.NARROW in found else UNKNOWN,
    }


def _wave_shares(limits_s: tuple[Spans, ...], length: int) -> Floats:
    """Shares between 0 and 1 at a limit let the network place it between two samples."""
    samples = (np.arange(length)[:, None] + [-0.5, 0.5]) / WORK_FS
    shares = np.column_stack([arrays.coverage(arrays.merge(s), samples) for s in limits_s])
    every = np.vstack(limits_s)
    marked = (samples[:, 1] > every.min(initial=np.inf)) & (samples[:, 0] < every.max(initial=0))
    return np.where(marked[:, None], shares * WORK_FS, np.nan).astype(np.float16)


def _strip(items: list[Excerpt], leads: list[Floats]) -> tuple[str, Clip]:
    strip = items[0]
    clip = Clip(leads, cell_labels(strip_rhythm(strip), len(_times_s(leads[0]))))
    clip = replace(clip, rated_noisy=int(strip.kind == "noisy"))
    if marked := [item.beats_s for item in items if item.beats_s is not None]:
        origins = np.full(len(marked[0]), strip_origin(strip))
        clip = replace(clip, beats=marked[0] * WORK_FS, origins=origins, unmarked=UNMARKED_END)
    if strip.wave_limits_s:
        clip = replace(clip, waves=_wave_shares(strip.wave_limits_s, len(leads[0])))
    source = f"{RECORDERS.get(strip.database, 'holter')}/{strip.kind}"
    if strip.database == "twelve-lead":
        return f"chest/{'af' if strip.kind == 'af' else 'other'}", clip
    if rare := strip.diagnoses & {diagnoses.PACED, diagnoses.BLOCK, diagnoses.SVT}:
        return f"clinic/{'svt' if diagnoses.SVT in rare else 'paced or block'}", clip
    if strip.kind in ("sinus", "other") and (
        strip.wave_limits_s or diagnoses.WIDE in strip.diagnoses
    ):
        return f"clinic/{'delineated' if strip.wave_limits_s else 'wide'}", clip
    return source, clip


def _ventricular(leads: list[Floats], rhythms: Reference) -> dict[str, Clip]:
    """One clip for each of VT, VF and all else, which differ only in where crops are taken."""
    times_s = _times_s(leads[0])

    def within(*names: str) -> Mask:
        return arrays.contains(rhythms.spans_named(names, times_s[-1]), times_s)

    vf, vt = arrays.contains(rhythms.vf_s, times_s) | within(*VFDB_VF), within("VT")
    # cudb leaves the rhythm around an event unlabelled, and it is often a ventricular one too.
    unsure = arrays.contains(arrays.merge(rhythms.vf_s + [-60, 60]), times_s)
    unsure |= within(*VFDB_UNSURE)
    racing = vf | vt
    known: Known = {
        Cell.VT: np.select([racing, unsure], [1, UNKNOWN], 0),
        Cell.VF: np.select([vf, vt, unsure], [1, 0, UNKNOWN], 0),
    }
    known |= dict.fromkeys(
        (Cell.AF, Cell.FLUTTER, Cell.SVT, Cell.BLOCK, Cell.NOISE), np.where(racing, 0, UNKNOWN)
    )
    clip = Clip(leads, cell_labels(known, len(times_s)))
    parts = {"vt": vt, "vf": vf, "around vf": ~racing & ~unsure}
    return {n: replace(clip, focus=times_s[at] * WORK_FS) for n, at in parts.items() if at.any()}


def _without_emergency(leads: list[Floats]) -> Clip:
    """Signal of which nothing is known but that it is neither VT nor fibrillation."""
    return Clip(leads, cell_labels({Cell.VT: 0, Cell.VF: 0}, len(_times_s(leads[0]))))


def _dry_electrodes(leads: list[Floats], marks: Reference) -> Clip:
    clip, beats = _without_emergency(leads), marks.beat_times_s * WORK_FS
    # The masks are generous, and cover readable beats too.
    clip.cells[arrays.contains(marks.noise_s, _times_s(leads[0]))] = UNKNOWN
    origins, masked = np.full(len(beats), UNKNOWN), marks.noise_s * WORK_FS
    return replace(clip, beats=beats, origins=origins, unmarked=UNMARKED_END, masked=masked)


def real_clips(excerpts: list[Excerpt]) -> dict[str, list[Clip]]:
    """The waveforms by source; the leads of one record make one clip."""
    records, clips = defaultdict(list), defaultdict(list)
    for item in excerpts:
        if item.wave is not None and item.database != "noise":
            records[item.record].append(item)
    for items in records.values():
        item, leads = items[0], [e.wave for e in items if e.wave is not None]
        leads = [(w / (np.percentile(np.abs(w), 99) + 1e-9)).astype(np.float32) for w in leads]
        if item.database == "alarms":
            found = {"no emergency": _without_emergency(leads)}
        elif item.rhythms is not None and item.database == "tele":
            found = {"dry electrodes": _dry_electrodes(leads, item.rhythms)}
            found["no emergency"] = _without_emergency(leads)
        elif item.rhythms is not None:
            found = _ventricular(leads, item.rhythms)
        elif item.kind:
            found = dict([_strip(items, leads)])
        else:
            assert item.beats_s is not None and item.symbols is not None and item.af is not None
            origins = synthesis.origins_of(item.symbols)
            clip = _with_rhythm(leads, Rhythm.conducted(item.beats_s, origins, item.af))
            found = {"holter": clip}
            if len(ectopic := item.beats_s[origins != NORMAL] * WORK_FS) > 5:
                found["holter/ectopy"] = replace(clip, focus=ectopic)
        for source, clip in found.items():
            clips[source].append(clip)
    return dict(clips)


def _scene(rng: Generator, mixer: Mixer) -> Clip:
    wave, rhythm = mixer.scene(rng, 25)
    assert rhythm.drawn_p_s is not None
    waves = np.full((len(wave), 3), np.nan, np.float16)
    middles, samples = np.r_[-LENGTH, rhythm.drawn_p_s * WORK_FS], np.arange(len(wave), dtype=float)
    away = np.abs(samples - middles[arrays.nearest(middles, samples)])
    waves[:, 0] = np.select([away <= P_CORE, away <= P_EDGE], [1, np.nan], 0)
    leads = [filtering.remove_baseline(wave).astype(np.float16)]
    return replace(_with_rhythm(leads, rhythm), waves=waves)


def with_dropped_beats(rng: Generator, strip: Clip) -> Clip:
    """A real sinus strip that loses some beats: after their P wave, as in block, or with it."""
    assert strip.beats is not None and strip.origins is not None
    period, is_block = rng.choice([2, 2, 3, 4, 6]), rng.random() < 0.55
    dropped = np.arange(rng.integers(1, period + 1), len(strip.beats) - 1, period)
    wave = strip.leads[rng.integers(len(strip.leads))].astype(float)
    beats = synthesis.centre_beats(wave, strip.beats / WORK_FS) * WORK_FS
    for beat in dropped:
        first = max(0, int(beats[beat]) - (7 if is_block else 28))
        stop = int(min(beats[beat] + 55, beats[beat + 1] - 24))
        wave[first:stop] = np.linspace(wave[first], wave[stop], stop - first)
    cells, times_s = strip.cells.copy(), _times_s(wave)
    cells[:, Cell.BLOCK] = block_labels(times_s, beats[dropped] / WORK_FS) * is_block
    kept, origins = np.delete(beats, dropped), np.delete(strip.origins, dropped)
    leads = [filtering.remove_baseline(wave).astype(np.float16)]
    return Clip(leads, cells, kept, origins, unmarked=strip.unmarked)


def _into_vf(rng: Generator, mixer: Mixer, real: list[Clip]) -> Clip:
    """A scene with a stretch of made-up ventricular flutter, or of real VT or fibrillation."""
    clip = _scene(rng, mixer)
    wave = clip.leads[0][: 2 * LENGTH].astype(float)
    cells = clip.cells[: 2 * LENGTH // STEP + 1].copy()
    start = int(rng.integers(LENGTH))
    size = min(int(log_uniform(rng, 300, 2000)), len(wave) - start)
    stretch = synthesis.ventricular_flutter(rng, size)
    labels = cell_labels(dict.fromkeys(Cell, 0) | {Cell.VT: 1, Cell.VF: 1, Cell.WIDE: UNKNOWN}, 1)
    if real and rng.random() < 0.5:
        donor = real[rng.integers(len(real))]
        spans = STEP * arrays.runs(donor.cells[:-1, Cell.VT] == 1)
        if len(spans := spans[arrays.lengths(spans) > size]):
            first, stop = spans[rng.integers(len(spans))]
            first = rng.integers(first, stop - size)
            stretch = donor.leads[rng.integers(len(donor.leads))][first : first + size]
            labels = donor.cells[(first + size // 2) // STEP]
    wave[start : start + size] = stretch / (np.percentile(np.abs(stretch), 95) + 1e-9)
    wave[start : start + size] *= log_uniform(rng, 0.3, 1.8)
    cells[start // STEP : (start + size) // STEP] = labels
    return Clip([wave.astype(np.float16)], cells)


def _with_loose_lead(rng: Generator, mixer: Mixer) -> Clip:
    """A scene in which an electrode comes off for a while."""
    wave, rhythm = mixer.scene(rng, 20)
    start = int(rng.integers(len(wave) // 2))
    stop = min(start + int(log_uniform(rng, 150, 2000)), len(wave))
    wave[start:stop] = artefacts.loose_lead(rng, mixer.noise, wave[start:stop])
    clip = _with_rhythm([filtering.remove_baseline(wave).astype(np.float16)], rhythm)
    clip.cells[start // STEP : stop // STEP] = np.arange(len(Cell)) == Cell.NOISE
    assert clip.beats is not None and clip.origins is not None
    kept = (clip.beats < start) | (clip.beats >= stop)
    return replace(clip, beats=clip.beats[kept], origins=clip.origins[kept])


def _other_signal(rng: Generator) -> Clip:
    """Slow, smooth waves such as breathing and the pulse, which are no rhythm of the heart."""
    wave = filtering.remove_baseline(synthesis.slow_waves(rng, 2 * LENGTH))
    known = dict.fromkeys(set(Cell) - {Cell.NOISE, Cell.WIDE}, 0)
    return Clip([wave.astype(np.float16)], cell_labels(known, len(_times_s(wave))))


def _noise_alone(rng: Generator, mixer: Mixer) -> Clip:
    noise = mixer.noise.without_flutter(rng, 2 * LENGTH, artificial=rng.random() < 0.6)
    cells = cell_labels(dict.fromkeys(Cell, 0) | {Cell.NOISE: 1}, len(_times_s(noise)))
    return Clip([noise.astype(np.float16)], cells, np.empty(0), np.empty(0, int))


def _is_steady_and_slow(strip: Clip) -> bool:
    """Whether each beat's T wave ends before the next P wave."""
    rr = np.diff(strip.beats) if strip.beats is not None else np.empty(0)
    return bool(len(rr) > 5 and rr.min() > max(65, 0.8 * rr.max()) and np.median(rr) < 115)


def steady_strips(real: dict[str, list[Clip]]) -> list[Clip]:
    """The sinus strips from which a beat can be taken without touching its neighbours."""
    sinus = real.get("handheld/sinus", []) + real.get("clinic/sinus", [])
    return list(filter(_is_steady_and_slow, sinus))


def made_up_clips(
    rng: Generator, mixer: Mixer, real: dict[str, list[Clip]], count: int
) -> dict[str, list[Clip]]:
    """`count` scenes, and fewer clips of each other made-up kind."""
    some = range(count // 6 + 1)
    racing = real.get("vf", []) + 3 * real.get("vt", [])
    sinus = steady_strips(real)
    return {
        "scene": [_scene(rng, mixer) for _ in track(range(count), "Mixing scenes")],
        "dropped beats": [
            with_dropped_beats(rng, sinus[rng.integers(len(sinus))]) for _ in some if sinus
        ],
        "made-up vf": [_into_vf(rng, mixer, racing) for _ in some],
        "exercise": [replace(c, speeds=EXERCISE_SPEEDS) for c in real.get("handheld/sinus", [])],
        "loose lead": [_with_loose_lead(rng, mixer) for _ in some],
        "other signal": [_other_signal(rng) for _ in some],
        "noise": [_noise_alone(rng, mixer) for _ in some],
    }
