"""A table of values, with the words that each column gives them."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from afcore.base.wording import UNKNOWN


@dataclass(frozen=True)
class Column:
    """With `words`, it holds numbers, which sort with the largest on top unless `rising`.

    `kind` may be "badge" for (status, text), "picture" for a row of letters, "long" for prose, or
    "link" for (text, value, whether it leads anywhere).
    Columns with the same `facet` share a filter; their cells may be lists.
    """

    name: str
    words: Callable[[Any], str] | None = None
    rising: bool = False
    kind: str = ""
    facet: str = ""

    def text(self, value: Any) -> str:
        if self.words:
            return self.words(value) if is_known(value) else UNKNOWN
        if isinstance(value, tuple):
            return value[1 if self.kind == "badge" else 0]
        return ", ".join(value) if isinstance(value, list) else value or ""


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    rows: Sequence[Sequence[Any]]

    def texts(self) -> list[list[str]]:
        """The titles, and then each row in words."""
        rows = (
            [column.text(value) for column, value in zip(self.columns, row, strict=True)]
            for row in self.rows
        )
        return [[column.name for column in self.columns], *rows]


def is_known(number: float | None) -> bool:
    return number is not None and math.isfinite(number)
