"""The description of a text table, which the user and the guess fill in and the reader follows."""

import json
import os
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from afcore.base import limits
from afcore.base.errors import AfcoreError

FORMAT_VERSION = 1
MAX_BYTES = 65_536
MAX_SKIP_LINES = 100_000
MAX_LINES_PER_ROW = 16
ECG, TIME, COUNTER, RR, LEAD_OFF, IGNORE = "ecg", "time", "counter", "rr", "lead_off", "ignore"
ROLES = (ECG, TIME, COUNTER, RR, LEAD_OFF, IGNORE)
LABELS = "labels"  # in place of a separator, for lines such as "t=4 ecg:447"
ECG_UNITS = ("counts", "uV", "mV", "V")
RR_UNITS = ("ms", "s")
TIME_UNITS = ("ns", "us", "ms", "s", "min", "h")
BY_HAND = (
    "To say how the file is laid out, use Import by hand on the Upload page (--layout reads a"
    " saved layout on the command line)."
)
_SAVE_AGAIN = "Save it again under Import by hand on the Upload page."


@dataclass(frozen=True)
class Layout:
    """What is None or empty is left to the guess. Making one refuses a value that cannot be."""

    skip_lines: int | None = None  # above the data, with the row of names
    separator: str | None = None  # one character, or LABELS; " " is any run of spaces
    decimal_mark: str | None = None
    lines_per_row: int | None = None
    roles: tuple[str, ...] = ()  # one of ROLES for each column
    unit: str | None = None  # of the ECG or the RR intervals
    time_unit: str | None = None
    fs: float | None = None  # Hz

    def __post_init__(self) -> None:
        _check_whole("skip_lines", self.skip_lines, 0, MAX_SKIP_LINES)
        _check_whole("lines_per_row", self.lines_per_row, 1, MAX_LINES_PER_ROW)
        _check_choice("decimal_mark", self.decimal_mark, (".", ","))
        _check_choice("unit", self.unit, RR_UNITS if RR in self.roles else ECG_UNITS)
        _check_choice("time_unit", self.time_unit, TIME_UNITS)
        _check_roles(self.roles)
        if self.separator not in (None, LABELS) and not _is_separator(self.separator):
            raise _wrong("separator", self.separator, f'one character, no digit, or "{LABELS}"')
        if self.fs is not None:
            if type(self.fs) not in (int, float) or not 0 < self.fs <= limits.MAX_FS:
                raise _wrong("fs", self.fs, f"a rate above 0 and up to {limits.MAX_FS:,.0f} Hz")
            object.__setattr__(self, "fs", float(self.fs))  # 250 and 250.0 are one layout

    def choices(self) -> dict[str, Any]:
        """The fields that are filled in. A review's identity depends on these, and no others."""
        return {name: value for name, value in asdict(self).items() if value not in (None, ())}

    def to_bytes(self) -> bytes:
        """The saved layout, as JSON."""
        document = {"format_version": FORMAT_VERSION} | self.choices()
        return json.dumps(document, indent=2).encode() + b"\n"

    @classmethod
    def from_bytes(cls, data: bytes) -> "Layout":
        """The layout in a saved file, which may have been edited by hand."""
        choices = _document(data)
        if (version := choices.pop("format_version")) != FORMAT_VERSION:
            raise AfcoreError(
                f"The layout has format version {version!r:.20}, and this afcore reads version "
                f"{FORMAT_VERSION}. Update afcore."
            )
        for name in choices:
            _check_choice("key", name, tuple(field.name for field in fields(cls)))
        if not isinstance(roles := choices.pop("roles", []), list):
            raise _wrong("roles", roles, "a list")
        return cls(roles=tuple(roles), **choices)


def load_layout(path: str | os.PathLike[str]) -> Layout:
    """The layout that is saved in a file."""
    try:
        with Path(path).open("rb") as file:
            return Layout.from_bytes(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise AfcoreError(
            f"The layout {os.fspath(path)} cannot be opened ({error.strerror}). Check its name."
        ) from error


def _document(data: bytes) -> dict[str, Any]:
    if len(data) > MAX_BYTES:
        raise AfcoreError(f"The layout is over the limit of {MAX_BYTES // 1024} kB. {_SAVE_AGAIN}")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict) or "format_version" not in document:
        raise AfcoreError(f"The layout is no JSON object with a format_version. {_SAVE_AGAIN}")
    return document


def _wrong(name: str, value: object, expected: str) -> AfcoreError:
    return AfcoreError(f"The layout's {name} is {value!r:.40}. Make it {expected}.")


def _is_separator(value: object) -> bool:
    return isinstance(value, str) and len(value) == 1 and value not in '0123456789\n\r"'


def _check_whole(name: str, value: object, least: int, most: int) -> None:
    if value is not None and not (type(value) is int and least <= value <= most):
        raise _wrong(name, value, f"a whole number from {least} to {most:,}")


def _check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise _wrong(name, value, f"one of {', '.join(map(repr, choices))}")


def _check_roles(roles: tuple[str, ...]) -> None:
    for role in roles:
        _check_choice("role", role or "", ROLES)
    if roles and (ECG in roles) + roles.count(RR) != 1:
        raise AfcoreError(
            "A layout needs either ECG columns or one column of RR intervals. Give a column one "
            "of these roles, and ignore the other kind."
        )
