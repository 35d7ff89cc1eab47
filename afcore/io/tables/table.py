"""Columns of numbers, as the readers hand them on."""

from dataclasses import dataclass, field, replace

import numpy as np

from afcore.base.arrays import Floats, Ints, Mask

NO_SAMPLES = (
    "No column of numbers was found in the file. Give one ECG sample a line, with or without "
    "its time (see docs/text-files.md)."
)


@dataclass(frozen=True, eq=False)
class Column:
    """NaN marks a missing value. A clock column holds seconds; one of words, indices of them."""

    name: str
    values: Floats
    unit: str = ""
    is_clock: bool = False
    words: tuple[str, ...] = ()
    place: int = 0  # among the cells of a text table's row
    role: str = ""  # as a layout gives it; else it is guessed
    told_unit: str = ""  # by a layout, which outranks the file


@dataclass(frozen=True, eq=False)
class Table:
    """One file's columns, all of one length, and what the file says of them."""

    columns: list[Column]
    stated_fs: float | None = None
    skipped_lines: int = 0
    default_fs: float | None = None  # what the format implies when it states nothing
    header_lines: int = 0  # of those skipped
    start_time: str | None = None
    # For each line that may have stood for a sample, the row that follows it.
    set_aside: Ints = field(default_factory=lambda: np.empty(0, int))
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()  # what the header says of the person

    def only(self, rows: Ints | Mask | slice) -> "Table":
        """The same table with some of its rows."""
        columns, places = [replace(c, values=c.values[rows]) for c in self.columns], self.set_aside
        if len(places) and len(kept := np.arange(len(self.columns[0].values))[rows]):
            places = np.searchsorted(kept, places[(places >= kept[0]) & (places <= kept[-1])])
        return replace(self, columns=columns, set_aside=places)
