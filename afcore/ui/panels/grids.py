"""Tables that show words, sort by value, and may be searched and clicked. grids.js draws them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from afcore.base.wording import BANNER_COLOURS, UNKNOWN
from afcore.export.viewer_data import Json
from afcore.ui.panels.panel import show_parts
from afcore.ui.panels.parts import Part

share = "{:.1%}".format
whole_share = "{:.0%}".format
bpm = "{:.0f} bpm".format


@dataclass(frozen=True)
class Column:
    """With `words`, it holds numbers, and a first click puts the largest on top unless `rising`.

    `kind` may be "badge" for (colour, text), "picture" for a row of letters, "long" for prose, or
    "link" for (text, value, whether it leads anywhere).
    Columns with the same `facet` share a filter; their cells may be lists.
    """

    name: str
    words: Callable[[Any], str] | None = None
    rising: bool = False
    kind: str = ""
    facet: str = ""

    def cell(self, value: Any) -> Any:
        """Its text, or its text and what it sorts by."""
        if self.kind == "link":
            text, number, leads_on = value
            return [text, number, "link" * leads_on]
        if self.words:
            known = value is not None and math.isfinite(value)
            return [self.words(value), float(value)] if known else [UNKNOWN, None]
        if self.kind == "badge" and isinstance(value, tuple | list):
            return [value[1], list(BANNER_COLOURS).index(value[0]), BANNER_COLOURS[value[0]]]
        return ", ".join(value) if isinstance(value, list) else value or ""


def grid(
    name: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
    on_row: Callable[[int, list[int]], object] | None = None,
    height: str = "320px",
    search: bool = False,
    current: int | None = None,
    on_cell: Callable[[int, int], object] | None = None,
) -> Part:
    """`on_row` gets the clicked row's index, and all the indices as filtered and sorted.

    `on_cell` gets the row and the column of a clicked cell in a column of the kind "link".
    """

    def clicked(click: Json) -> None:
        if on_cell:
            on_cell(click["row"], click["column"])
        elif on_row:
            on_row(click["row"], click["order"])

    data = {
        **{"name": name, "height": height, "search": search, "current": current},
        "opens": on_row is not None,
        "columns": [vars(c) | {"words": c.words is not None} for c in columns],
        "rows": [[c.cell(value) for c, value in zip(columns, row, strict=True)] for row in rows],
    }
    return Part("grid", data, name.split()[0], clicked)


def show_rows(name: str, rows: list[list[str]]) -> None:
    """A table of figures that are already text, under its row of titles."""
    columns = [Column(title, kind="long") for title in rows[0]]
    show_parts(f"grid_{name}", grid(name, columns, rows[1:], height="none"))
