"""What a file says of whose recording it is, and of how they felt."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from afcore.recording import Recording

LONGEST_TEXT = 200
# The keys of a header's lines, as watches write them in several languages.
KEYS = {
    "person": "name|patient|person|nom|nombre|nome|naam",
    "symptoms": "symptoms?|symptome|symptômes|síntomas|sintomi|symptomen",
    "device_result": "classification|klassifizierung|clasificación|classificazione|classificatie",
}
_LINE = re.compile(
    rf"[\s#\"]*({'|'.join(KEYS.values())})[\s\"]*[,;:=\t][\s\"]*([^\s\",;].*?)[\s\",;]*", re.I
)


@dataclass(frozen=True)
class Details:
    """Empty where unknown. `time` is ISO 8601, and `label` a key of LABEL_NAMES."""

    person: str = ""
    time: str = ""
    symptoms: str = ""
    device_result: str = ""
    label: str = ""


def header_notes(lines: Iterable[str]) -> tuple[str, ...]:
    """Those lines of a header that hold a detail, as "Key: value"."""
    found = filter(None, (_LINE.fullmatch(line[: 2 * LONGEST_TEXT]) for line in lines))
    return tuple(f"{line[1]}: {line[2]}"[:LONGEST_TEXT] for line in found)


def details_of(recording: Recording) -> Details:
    """A time of day without its date is no time."""
    said = {
        field: value
        for note in reversed(header_notes(recording.notes))
        for key, _, value in [note.partition(": ")]
        for field, keys in KEYS.items()
        if re.fullmatch(keys, key, re.I)
    }
    start = recording.start_time or ""
    return Details(time=start if re.match(r"\d{4}-\d\d-\d\d", start) else "", **said)
