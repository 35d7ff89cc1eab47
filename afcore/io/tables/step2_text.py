"""Step 2 for text files: find the table among titles, comments and serial debris."""

import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv

from afcore.base import limits
from afcore.base.arrays import Floats, Mask
from afcore.base.errors import AfcoreError
from afcore.io.channels import is_ecg_name
from afcore.io.tables import arrow, metadata, parsing
from afcore.io.tables.line_layout import Layout, infer_layout
from afcore.io.tables.parsing import CLOCK
from afcore.io.tables.step2_long_lines import read_rows
from afcore.io.tables.step3_roles import is_time_name, stated_time_unit
from afcore.io.tables.table import Column, Table

BLOCK_BYTES = 2**20
HEAD_BYTES = 2**16
USUAL = 0.015  # more lines than this share are alike by design, and not by damage
NO_SAMPLES = (
    "No column of numbers was found in the file. Give one ECG sample a line, with or without "
    "its time (see docs/formats.md)."
)
_SKIPPED = re.compile(r"^\s*(#|//|%|[\s,;|\"]*$)")


@dataclass(frozen=True)
class _Plan:
    """`kinds` holds, for each cell of a line, CLOCK, its decimal mark, or "" for text."""

    layout: Layout
    kinds: tuple[str, ...]
    words: dict[int, tuple[str, ...]]  # for each cell that holds one of a few words

    def is_data(self, row: list[str]) -> bool:
        pairs = [(cell, kind) for cell, kind in zip(row, self.kinds, strict=False) if kind]
        plain = parsing.undecorated(arrow.texts([cell for cell, _ in pairs])).to_pylist()
        fits = [parsing.is_clock(cell) or parsing.is_number(cell) for cell in plain]
        lost = [bool(re.match(f"{parsing.MISSING}|^(true|false|)$", cell)) for cell, _ in pairs]
        whole = len(pairs) == sum(map(bool, self.kinds))
        return whole and any(fits) and all(a or b for a, b in zip(fits, lost, strict=True))


def _sample_lines(data: bytes) -> list[str]:
    """Lines from all over the file, since its start may be all header, noise or lead-off."""
    if len(data) < HEAD_BYTES:
        lines = data.decode().split("\n")
    else:
        starts = np.linspace(0, len(data) - 4096, 26).astype(int)[1:]
        lines = [
            line
            for at in starts
            for line in data[at : at + 4096].decode(errors="ignore").split("\n")[1:-1][:40]
        ]
    lines = [line for line in lines if not _SKIPPED.match(line) and re.search(r"\d", line)]
    return [line[:4096] for line in lines[-1000:]]


def _plan(sample: list[str], head: list[str]) -> _Plan:
    titles = [
        line for line in head[:50] if re.search(r"[^\W\d]{2}", line) and not _SKIPPED.match(line)
    ]
    layout = infer_layout(sample, titles[0] if len(titles) == 1 else "") if sample else None
    if layout is None:
        raise AfcoreError(NO_SAMPLES)
    rows = layout.rows(sample)
    if layout.template:  # lines with other labels hold other things
        rows = [row for row in rows if parsing.is_number(row[0])]
    width = len(layout.labels) or Counter(map(len, rows)).most_common(1)[0][0]
    limits.check_columns(width)
    # Only its first values, under 1,000, show that the marks in a time column group thousands.
    rows += [row for row in layout.rows(head[30:330]) if all(map(parsing.is_number, row))]
    kinds = [
        parsing.kind_of([row[index] for row in rows if len(row) == width]) for index in range(width)
    ]
    if not any(kind and kind != CLOCK for kind in kinds):
        raise AfcoreError(NO_SAMPLES)
    texts = {
        index: parsing.few_words([row[index] for row in rows if len(row) == width])
        for index, kind in enumerate(kinds)
        if not kind
    }
    return _Plan(layout, tuple(kinds), {index: known for index, known in texts.items() if known})


def _blocks(data: bytes, start: int) -> Iterator[memoryview]:
    while start < len(data):
        stop = data.find(b"\n", start + BLOCK_BYTES)
        stop = len(data) if stop < 0 else stop
        yield memoryview(data)[start:stop]
        start = stop + 1


def _bare_values(block: memoryview) -> Floats:
    """The quick way for lines that hold one number or "!"; any other raises ArrowInvalid."""
    table = csv.read_csv(
        pa.py_buffer(block),
        csv.ReadOptions(column_names=["value"], use_threads=False, block_size=len(block) + 1),
        csv.ParseOptions(quote_char=False),
        csv.ConvertOptions(column_types={"value": pa.float64()}, null_values=["!"]),
    )
    values = arrow.to_numpy(table["value"].combine_chunks())
    return np.where(np.isinf(values), np.nan, values) if np.isinf(values).any() else values


def _single_column(lines: pa.Array, kind: str) -> Floats:
    lines = pc.ascii_trim(lines, " \t\"';|")
    values = parsing.convert(lines, kind)
    odd = np.flatnonzero(np.isnan(values) | arrow.to_numpy(pc.match_substring(lines, "\t")))
    if kind == "." and len(odd):  # a remark or a heart rate may follow a sample
        rest = r"[,;\t] *[A-Za-z*#]" if len(odd) < USUAL * len(values) else r"[,;\t]"
        first = pc.extract_regex(
            arrow.take(lines, odd), rf"^(?P<v>{parsing.NUMBER}){rest}"
        ).flatten()[0]
        values[odd] = parsing.to_numbers(first)
    return values


def _whole_rows(rows: pa.ListArray, plan: _Plan) -> Mask:
    """Too many cells are two lines run together, and too few a torn line, unless that is usual."""
    ends, sizes = arrow.to_numpy(rows.offsets)[1:], arrow.to_numpy(rows.value_lengths())
    width, needed = len(plan.kinds), max(i for i, kind in enumerate(plan.kinds) if kind) + 1
    whole = (sizes >= needed) & (sizes <= width + (not plan.kinds[-1]) * 8)
    if len(odd := np.flatnonzero(~whole)):
        usual = (np.bincount(sizes)[sizes[odd]] > max(5, USUAL * len(sizes))) & (sizes[odd] > 1)
        remark = ~parsing.matches(arrow.take(rows.values, ends[odd] - 1), r"^[-+\d.,eE ]+$")
        longer = (sizes[odd] > width) & (remark | (sizes[odd] > 2 * width))
        whole[odd] = (usual | longer) & (not plan.layout.template)
    return whole


def _several_columns(lines: pa.Array, plan: _Plan) -> tuple[list[Floats], list[Floats]]:
    """The columns of numbers, and those of words."""
    quoted = plan.layout.quoted or pc.any(pc.match_substring(lines, '"')).as_py()  # as "1,648"
    rows = replace(plan.layout, quoted=bool(quoted)).split(lines)
    starts, sizes = arrow.to_numpy(rows.offsets)[:-1], arrow.to_numpy(rows.value_lengths())
    whole = _whole_rows(rows, plan)

    def cells(index: int) -> pa.Array:
        return pc.ascii_trim(
            arrow.take(rows.values, starts + np.minimum(index, sizes - 1)), " \t\"'"
        )

    numbers = [
        np.where(whole & (sizes > index), parsing.convert(cells(index), kind), np.nan)
        for index, kind in enumerate(plan.kinds)
        if kind
    ]
    words = [
        arrow.to_numpy(pc.index_in(cells(index), arrow.texts(known))).astype(float)
        for index, known in plan.words.items()
    ]
    return numbers, words


def _parse_block(block: memoryview, plan: _Plan) -> tuple[list[Floats], int]:
    """The columns of some lines (stamps, numbers, words), and how many lines were skipped."""
    if plan.kinds == (".",) and not (plan.layout.stamp or plan.layout.template):
        with suppress(pa.ArrowInvalid):
            return [_bare_values(block)], 0
    offsets = pa.py_buffer(np.array([0, len(block)], np.int32))
    lines = pc.split_pattern(
        pa.StringArray.from_buffers(1, offsets, pa.py_buffer(block)), "\n"
    ).values
    stamps, rest = plan.layout.peel(lines)
    words: list[Floats] = []
    if len(plan.kinds) == 1 and not plan.layout.template:
        columns = [_single_column(rest, plan.kinds[0])]
    else:
        columns, words = _several_columns(rest, plan)
    kept = np.logical_or.reduce([np.isfinite(column) for column in columns])
    odd = np.flatnonzero(~kept)
    leftovers = pc.ascii_trim(arrow.take(rest, odd), " \t\"',;|")
    kept[odd] = parsing.matches(
        pc.replace_substring_regex(leftovers, r"^.*[,;:=\t]\s*", ""), parsing.MISSING
    )
    blank = arrow.to_numpy(pc.binary_length(leftovers)) == 0
    if stamps is not None:
        columns.insert(0, parsing.to_seconds(stamps))
    skipped = int(np.sum(~kept[odd] & ~blank))
    return [column[kept] if len(odd) else column for column in columns + words], skipped


def _header_rows(plan: _Plan, preamble: list[str]) -> list[list[str]]:
    """The lines above the data, split to as many cells as the data has, where they can be."""
    width = len(plan.kinds) + bool(plan.layout.stamp)
    rows = plan.layout.rows(preamble)
    while len(preamble) > 1 and any(
        map(parsing.is_number, rows[len(preamble) - 1][: len(plan.kinds)])
    ):
        preamble = preamble[:-1]  # a damaged first line of data
    lines = [
        re.sub(r"^\s*(#|//|%)\s*(\w+:\s)?", "", line) for line in preamble if line.strip(" \t,;")
    ][-2:]
    stamped = [
        bool(plan.layout.stamp and re.match(rf"\W*{plan.layout.stamp}", line)) for line in lines
    ]
    if lines and stamped[-1]:  # the sketch printed its own header, and the terminal stamped it
        return [["", *row] for row in plan.layout.rows(lines[-1:])]
    for separator in (plan.layout.separator, ",", ";", "\t", " "):
        rows = Layout(separator=separator, quoted='"' in "".join(lines)).rows(lines)
        if (
            rows
            and plan.layout.stamp
            and len(rows[-1]) == width + 1
            and re.match("(?i)dat", rows[-1][0])
        ):
            rows = [row[1:] for row in rows]  # date and time in two columns are one stamp
        if rows and len(rows[-1]) >= width and not any(rows[-1][width:]):
            return rows
    return []


def _names(plan: _Plan, preamble: list[str]) -> tuple[list[str], list[str]]:
    width = len(plan.kinds) + bool(plan.layout.stamp)
    names, units = metadata.names_and_units(_header_rows(plan, preamble), width)
    if plan.layout.labels:
        names = ["", *plan.layout.labels][-width:]
    elif len(listed := metadata.opensignals_names(preamble)) >= sum(map(bool, plan.kinds)):
        names = (listed + names)[:width]
    elif width == 1 and not (
        is_ecg_name(names[0]) or re.fullmatch(r"[\w ]{1,20}(\W\w+\W)?", names[0])
    ):
        names = [""]  # a title or boot text
    return [name[:60] for name in names], units


def _data_start(plan: _Plan, head: list[str]) -> int:
    """The first line of the first run of data; a lone number may belong to the header."""
    rows = plan.layout.rows(head)
    flags = [plan.is_data(row) for row in rows]
    lost = [bool(re.match(parsing.MISSING, row[-1])) and "!" in row[-1] for row in rows]
    filled = [index for index, line in enumerate(head) if line.strip(" \t,;")]
    for position, index in enumerate(filled[:-5]):
        following = filled[position : position + 6]
        if (flags[index] or lost[index]) and np.mean(
            [flags[i] or lost[i] for i in following]
        ) > 0.6:
            return index
    return next((index for index in filled if flags[index]), 0)


def _rate_of_lone_stamp(names: list[str], units: list[str], first: list[str]) -> float | None:
    """A time column with only its first cell filled: that is one sample's time."""
    for name, unit, cell in zip(names, units, first, strict=False):
        scale = stated_time_unit(Column(name, np.empty(0), unit))
        if scale and is_time_name(name) and re.fullmatch(r"\d+[.,]\d+", cell):
            step_s = float(cell.replace(",", ".")) * scale
            return float(f"{1 / step_s:.5g}") if 0 < step_s < 0.03 else None
    return None


def _joined(blocks: list[list[Floats]]) -> Iterator[Floats]:
    """Each column whole; its parts are let go at once, to bound memory."""
    while blocks[0]:
        yield np.concatenate([parts.pop(0) for parts in blocks])


def read_text(data: bytes) -> list[Table]:
    """`data` is decoded text."""
    return read_rows(data) or [read_columns(data)]


def read_columns(data: bytes) -> Table:
    """Decoded text with one sample, or one packet of them, a line."""
    head = data[:HEAD_BYTES].decode(errors="ignore").split("\n")[:600]
    plan = _plan(_sample_lines(data), head)
    preamble = head[: _data_start(plan, head)]
    start = sum(len(line.encode()) + 1 for line in preamble)
    preamble = [line[:4096] for line in preamble]
    with ThreadPoolExecutor(2) as pool:
        blocks = list(pool.map(lambda block: _parse_block(block, plan), _blocks(data, start)))
    if not blocks:
        raise AfcoreError(NO_SAMPLES)
    names, units = _names(plan, preamble)
    kinds = (CLOCK,) * bool(plan.layout.stamp) + plan.kinds
    used = [index for index, kind in enumerate(kinds) if kind]
    file_unit = metadata.stated_unit(preamble) if len(used) == 1 else ""
    values = _joined([parts for parts, _ in blocks])
    columns = [
        Column(
            names[index] or ("ECG" if len(used) == 1 else f"column {index + 1}"),
            next(values),
            units[index] or file_unit,
            kinds[index] == CLOCK,
        )
        for index in used
    ]
    columns += [
        Column(names[index + bool(plan.layout.stamp)], next(values), words=known)
        for index, known in plan.words.items()
    ]
    first = head[len(preamble)][:4096]
    stamp = re.search(parsing.clock_pattern(), first) if CLOCK in kinds else None
    header_lines = sum(bool(line.strip()) for line in preamble)
    return Table(
        columns,
        metadata.stated_rate(preamble),
        sum(count for _, count in blocks) + header_lines,
        _rate_of_lone_stamp(names, units, plan.layout.rows([first])[0]),
        header_lines,
        metadata.start_time(preamble, stamp[0] if stamp else ""),
    )
