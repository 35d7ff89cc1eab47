"""Tables that show words, sort by value, and may be searched and clicked. grids.js draws them."""

from collections.abc import Callable, Sequence
from typing import Any

from afcore.analysis.status import STATUSES
from afcore.base.files import safe_stem
from afcore.base.wording import BANNER_COLOURS, STATUS_BANNERS
from afcore.export.viewer_data import Json
from afcore.presentation.lanes import STYLES
from afcore.presentation.table import Column, Table, is_known
from afcore.ui.panels.panel import show_parts
from afcore.ui.panels.parts import Part


def _cell(column: Column, value: Any) -> Any:
    """Its text; or its text, what it sorts by, and perhaps a colour or that it is a link."""
    text = column.text(value)
    if column.kind == "link":
        return [text, value[1], "link" if value[2] else ""]
    if column.words:
        return [text, float(value) if is_known(value) else None]
    if column.kind == "badge" and isinstance(value, tuple):
        return [text, STATUSES.index(value[0]), BANNER_COLOURS[STATUS_BANNERS[value[0]]]]
    return text


def grid(
    name: str,
    table: Table,
    on_row: Callable[[int, list[int]], object] | None = None,
    height: str = "320px",
    search: bool = False,
    marked: Sequence[int] = (),
    on_cell: Callable[[int, int], object] | None = None,
    saves: bool = False,
) -> Part:
    """`on_row` gets the clicked row's index, and all the indices as filtered and sorted.

    `on_cell` gets the row and the column of a clicked cell in a column of the kind "link".
    A table that `saves`, or can be searched, has a button for a CSV file.
    """

    def clicked(click: Json) -> None:
        if on_cell:
            on_cell(click["row"], click["column"])
        elif on_row:
            on_row(click["row"], click["order"])

    data = {
        **{"name": name, "height": height, "search": search, "marked": list(marked)},
        "opens": on_row is not None,
        "file": f"{safe_stem(name)}.csv" if saves or search else "",
        "columns": [vars(c) | {"words": c.words is not None} for c in table.columns],
        "rows": [list(map(_cell, table.columns, row)) for row in table.rows],
        "palette": [style.light for style in STYLES.values()],
    }
    return Part("grid", data, name.split()[0], clicked)


def show_rows(name: str, rows: list[list[str]]) -> None:
    """A table of figures that are already text, under its row of titles."""
    columns = [Column(title, kind="long") for title in rows[0]]
    show_parts(f"grid_{name}", grid(name, Table(columns, rows[1:]), height="none", saves=True))
