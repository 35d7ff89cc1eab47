"""Read a text table as its layout says."""

import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from afcore.base.arrays import Floats, Ints
from afcore.base.errors import AfcoreError
from afcore.io.details import header_notes
from afcore.io.layout import IGNORE, TIME, Layout
from afcore.io.tables import metadata, parsing
from afcore.io.tables.columns.roles import is_time_name, stated_time_unit
from afcore.io.tables.parsing import CLOCK
from afcore.io.tables.table import NO_SAMPLES, Column, Table
from afcore.io.tables.text import header
from afcore.io.tables.text.blocks import line_blocks, parse_block
from afcore.io.tables.text.guess import Plan, plan_for
from afcore.io.tables.text.splitting import LINE_BYTES

LONGEST_STEP_S = 0.03  # between two samples of an ECG


def _rate_of_lone_stamp(names: list[str], units: list[str], first: list[str]) -> float | None:
    """The rate in Hz, if a time column has only its first cell filled with one sample's time."""
    for name, unit, cell in zip(names, units, first, strict=False):
        scale = stated_time_unit(Column(name, np.empty(0), unit))
        if scale and is_time_name(name) and re.fullmatch(r"\d+[.,]\d+", cell):
            step_s = float(cell.replace(",", ".")) * scale
            return float(f"{1 / step_s:.5g}") if 0 < step_s < LONGEST_STEP_S else None
    return None


def _parsed(data: bytes, start: int, plan: Plan) -> tuple[list[Floats], Ints, int]:
    """As `parse_block`, for all lines from byte `start`. Columns grow in place, to bound memory."""
    columns: defaultdict[int, bytearray] = defaultdict(bytearray)
    set_aside, skipped, rows = [], 0, 0
    with ThreadPoolExecutor(2) as pool:
        blocks = line_blocks(data, start)
        for parts, places, count in pool.map(lambda block: parse_block(block, plan), blocks):
            set_aside.append(rows + places)
            skipped, rows = skipped + count, rows + len(parts[0])
            for index, part in enumerate(parts):
                columns[index] += part.astype(float, copy=False).tobytes()
    if not columns:
        raise AfcoreError(NO_SAMPLES)
    return [np.frombuffer(c) for c in columns.values()], np.concatenate(set_aside), skipped


def _folded(table: Table, count: int, width: int) -> Table:
    """The table with each `count` lines of `width` cells as one row."""
    end = len(table.columns[0].values) // count * count
    columns = [
        replace(c, name=f"column {at + 1}", values=c.values[line:end:count], place=at)
        for line in range(count)
        for c in table.columns
        for at in [line * width + c.place]
    ]
    # A lost line would swap the columns from there on.
    opening = [np.mean(np.diff(c.values[:50]) > 0) > 0.9 for c in columns]
    if any(
        rises and np.mean(np.diff(column.values) <= 0) > 0.02
        for column, rises in zip(columns, opening, strict=True)
    ):
        raise AfcoreError(
            "Times and values take turns on the lines, but a lost line puts them out of step. "
            "Make the logger print both on one line."
        )
    return replace(table, columns=columns, set_aside=table.set_aside[::count] // count)


def _offset_of_line(data: bytes, index: int) -> int:
    offset = 0
    for _ in range(index):
        offset = data.find(b"\n", offset) + 1 or len(data)
    return offset


def read_columns(data: bytes, told: Layout | None = None) -> Table:
    """The table in decoded text with one sample, or one packet of them, a line."""
    plan = plan_for(data, told or Layout())
    preamble, stamped, layout = plan.preamble, bool(plan.splitter.stamp), plan.layout
    start = _offset_of_line(data, len(preamble))
    parsed, set_aside, skipped = _parsed(data, start, plan)
    kinds = (CLOCK,) * stamped + plan.kinds
    names, units = header.names_and_units(plan.splitter, preamble, len(kinds))
    used = [index for index, kind in enumerate(kinds) if kind]
    file_unit = metadata.stated_unit(preamble) if len(used) == 1 else ""
    columns = [
        Column(
            names[at] or ("ECG" if len(used) == 1 else f"column {at + 1}"),
            values,
            units[at] or file_unit,
            kinds[at] == CLOCK,
            place=at,
        )
        for at, values in zip(used, parsed, strict=False)
    ]
    columns += [
        Column(names[at + stamped], values, words=known, place=at + stamped)
        for (at, known), values in zip(plan.words.items(), parsed[len(used) :], strict=True)
    ]
    first = data[start : start + LINE_BYTES].decode(errors="ignore").partition("\n")[0]
    stamp = re.search(parsing.clock_pattern(), first) if CLOCK in kinds else None
    header_lines = sum(bool(line.strip()) for line in preamble)
    table = Table(
        columns,
        metadata.stated_rate(preamble),
        skipped + header_lines,
        _rate_of_lone_stamp(names, units, plan.splitter.rows([first])[0]),
        header_lines,
        metadata.start_time(preamble, stamp[0] if stamp else ""),
        set_aside,
        notes=tuple(n for n in header_notes(preamble) if n.partition(":")[0] not in names),
    )
    if (count := layout.lines_per_row or 1) > 1:
        table = _folded(table, count, len(kinds))
    return replace(table, columns=[_as_told(column, layout) for column in table.columns])


def _as_told(column: Column, layout: Layout) -> Column:
    """The column with the role and the unit that the layout gives it."""
    role = layout.roles[column.place] if layout.roles else ""
    unit = layout.time_unit if role == TIME else layout.unit if role != IGNORE else None
    return replace(column, role=role, told_unit=unit or "")
