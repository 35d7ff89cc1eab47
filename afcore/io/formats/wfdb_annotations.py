"""The beat and rhythm labels in WFDB annotation files, in the MIT format of annot(5).

wfdb's own reader takes seconds for a day, and never returns from some notes at time zero.
"""

import re
from dataclasses import dataclass

import numpy as np

from afcore.base import arrays
from afcore.base.arrays import Floats, Ints, Mask, Spans
from afcore.recording import Reference

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
# By annotation code; a space is a code without a meaning.
SYMBOLS = np.array(list(' NLRaVFJASEj/Q~ | sT*D"=pB^t+u?![]en@xf()r'.ljust(64)))
SKIP, NUM, SUB, CHN, AUX = range(59, 64)
LAST_WORD_S = 5.0  # for which the last annotation of a file with beats still holds
FEWEST_BEATS = 3
_RESOLUTION = re.compile(r"## time resolution: (\d+\.?\d*)")


@dataclass(frozen=True, eq=False)
class Marks:
    """Annotations in order of time. `notes` holds the text of those that have one, by index."""

    times_s: Floats
    symbols: np.ndarray
    subtypes: Ints
    notes: dict[int, str]


def parse_marks(data: bytes, fs: float) -> Marks:
    """`fs` (Hz) applies unless the file states its own resolution. Damage raises ValueError."""
    words = np.frombuffer(data, "<u2").astype(np.int64)
    codes, values = words >> 10, words & 1023
    is_mark, steps = codes < SKIP, np.where(codes < SKIP, values, 0)
    subtypes, notes, after = np.zeros(len(words), np.int16), {}, 0
    # Only these words carry a payload or end the file; a payload can look like any of them.
    for at in np.flatnonzero(
        (codes == SKIP) | (codes == AUX) | (codes == SUB) | (words == 0)
    ).tolist():
        if at < after:
            continue
        if words[at] == 0:
            is_mark[at:] = False
            break
        after = at + 1 + {SKIP: 2, AUX: (int(values[at]) + 1) // 2}.get(int(codes[at]), 0)
        if after > len(words):
            raise ValueError("it ends in the middle of an annotation")
        is_mark[at + 1 : after], steps[at + 1 : after] = False, 0
        if codes[at] == SKIP:
            steps[at] = ((words[at + 1] << 16 | words[at + 2]) ^ 2**31) - 2**31
        elif codes[at] == SUB:
            subtypes[at] = values[at]
        else:
            notes[at] = data[2 * at + 2 : 2 * at + 2 + values[at]].decode("latin-1").strip("\0 ")
    owner, samples = np.cumsum(is_mark) - 1, np.cumsum(steps)[is_mark]
    stated = next(filter(None, map(_RESOLUTION.match, list(notes.values())[:3])), None)
    order = np.argsort(samples, kind="stable")
    rank = np.argsort(order)
    kinds = np.bincount(owner[owner >= 0], subtypes[owner >= 0], len(samples)).astype(int)
    return Marks(
        samples[order] / ((stated and float(stated[1])) or fs),
        SYMBOLS[codes[is_mark]][order],
        kinds[order],
        dict(sorted((int(rank[owner[at]]), text) for at, text in notes.items() if owner[at] >= 0)),
    )


def _marked_noise(marks: Marks) -> Spans:
    """Each artefact ("|") and change of quality ("~"); one that names noisy leads lasts."""
    times_s, changes = marks.times_s, np.flatnonzero(marks.symbols == "~")
    until_s = np.r_[times_s[changes[1:]], times_s[-1:]][: len(changes)]
    lasting = np.column_stack([times_s[changes], until_s])[marks.subtypes[changes] != 0]
    moments = times_s[np.isin(marks.symbols, ["~", "|"])][:, None] + [-0.01, 0.01]
    return arrays.merge(np.vstack([lasting, moments]))


def _vf(marks: Marks) -> Spans:
    """Ventricular flutter or fibrillation runs from "[" to "]", or else to the end."""
    starts_s, ends_s = (marks.times_s[marks.symbols == symbol] for symbol in "[]")
    ends_s = np.r_[ends_s, np.inf][np.searchsorted(ends_s, starts_s)]
    return arrays.merge(np.column_stack([starts_s, ends_s]))


def _end_s(marks: Marks, is_beat: Mask) -> float:
    """Where every beat is annotated, the last mark is the end. Rhythm marks alone last for ever."""
    if is_beat.sum() < FEWEST_BEATS:
        return np.inf
    return float(max(marks.times_s[-1], _vf(marks).max(initial=0))) + LAST_WORD_S


def read_annotations(data: bytes, fs: float, stretch: float = 1) -> Reference:
    """`stretch` scales all times, for a record that is read at another rate than its header's."""
    marks = parse_marks(data, fs)
    marks = Marks(marks.times_s * stretch, marks.symbols, marks.subtypes, marks.notes)
    # Changes of ST and T, such as "(ST0-", open with a bracket too, and are no rhythms.
    # In Icentia11k, ")" ends a rhythm, and what follows has no label.
    changes = [
        at
        for at, note in marks.notes.items()
        if note == ")" or (note.startswith("(") and not re.match(r"(?i)\((ST|T)\d", note))
    ]
    is_beat = np.isin(marks.symbols, BEAT_SYMBOLS) & (marks.times_s >= 0)
    return Reference(
        beat_times_s=marks.times_s[is_beat],
        beat_symbols=marks.symbols[is_beat],
        rhythm_starts_s=marks.times_s[changes],
        rhythms=tuple(marks.notes[at][1:] for at in changes),
        noise_s=_marked_noise(marks),
        vf_s=_vf(marks),
        end_s=_end_s(marks, is_beat),
    )


def wave_limits(data: bytes, fs: float) -> tuple[Spans, ...]:
    """The spans (s) of the P waves, the QRS and the T waves: each "(", its symbol and ")"."""
    marks = parse_marks(data, fs)
    bracketed = (marks.symbols[:-2] == "(") & (marks.symbols[2:] == ")")
    spans = np.column_stack([marks.times_s[:-2], marks.times_s[2:]])
    return tuple(spans[bracketed & (marks.symbols[1:-1] == symbol)] for symbol in "pNt")
