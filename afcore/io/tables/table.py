"""Columns of numbers, as the text and JSON readers hand them on."""

from dataclasses import dataclass

from afcore.base.arrays import Floats


@dataclass(frozen=True, eq=False)
class Column:
    """NaN marks a missing value. A clock column holds seconds since midnight."""

    name: str
    values: Floats
    unit: str = ""
    is_clock: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    stated_fs: float | None = None
    skipped_lines: int = 0
    default_fs: float | None = None  # what the format implies when it states nothing
