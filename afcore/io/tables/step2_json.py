"""Step 2 for JSON and JSON Lines: find the lists of samples and the rate, wherever they sit."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from afcore.base import limits
from afcore.base.errors import AfcoreError
from afcore.io import channels
from afcore.io.tables import metadata, parsing
from afcore.io.tables.step3_roles import is_time_name
from afcore.io.tables.table import Column, Table

UPLOAD_FS = 250.0  # of {"label", "signal"} files, whose format has no rate
_TOO_DEEP = f"The JSON is nested past the limit of {limits.MAX_JSON_DEPTH} levels. Flatten it."


_OPENING = re.compile(rb'^[ \t]*(\{\s*["\'}]|\[\s*([\[{"\]]|(-?[\d.eE+-]+|null|NaN)\s*,))', re.M)


def looks_like_json(data: bytes) -> bool:
    """Also after boot text or a comment, but not when JSON is only the header of a table."""
    head = data[:65_536]
    table_rows = len(re.findall(rb"^[-\d].*\d$", head, re.M))
    return bool(_OPENING.search(head)) and table_rows <= max(1, head.count(b"\n") / 2)


def _json_lines(data: bytes) -> tuple[list[Any], int]:
    lines, items = [line.strip() for line in data.split(b"\n") if line.strip()], []
    for line in lines:
        with suppress(ValueError, RecursionError):
            items += [json.loads(line.rstrip(b","))] if line.startswith((b"{", b"[")) else []
    return items, len(lines) - len(items)


def _mended(text: str) -> str:
    """What sketches and Python's print get wrong: a last comma, single quotes, nan and None."""
    text = re.sub(r",(?=\s*[\]}])", "", text if '"' in text else text.replace("'", '"'))
    return re.sub(r"\b(nan|None)\b", "null", text)


def _parse(data: bytes) -> tuple[Any, int]:
    """The document, and how many lines around or between were not JSON."""
    opening = _OPENING.search(data)
    assert opening is not None
    text = data[opening.start(1) :].decode()
    try:
        try:
            document, end = json.JSONDecoder().raw_decode(text)
        except ValueError:
            text = _mended(text)
            document, end = json.JSONDecoder().raw_decode(text)
    except RecursionError:
        raise AfcoreError(_TOO_DEEP) from None
    except ValueError as error:
        raise AfcoreError(
            f"The JSON is broken or cut short ({str(error)[:120]}). Save or copy the file again."
        ) from None
    if not re.search(r"[{\[]", text[end:]):
        return document, data.count(b"\n", 0, opening.start())
    items, skipped = _json_lines(data)
    if len(items) < 2:
        raise AfcoreError(
            "The file holds several JSON documents. Keep one, or put each on one line."
        )
    return items, skipped


def _column(name: str, items: list[Any], unit: str = "") -> Column | None:
    """None unless most items that are present are numbers or clock times."""
    if not any(isinstance(item, str | list | dict) for item in items[:200] + items[-200:]):
        try:
            values = np.array(items, dtype=float)
            values[np.isinf(values)] = np.nan
            return Column(name, values, unit) if np.isfinite(values).any() else None
        except (ValueError, TypeError, OverflowError):
            pass
    texts = [str(item).strip().encode(errors="ignore").decode() for item in items]
    probe = [t for t in texts[:: len(texts) // 500 + 1] if t and not re.match(parsing.MISSING, t)]
    if sum(map(parsing.is_clock, probe)) > len(probe) / 2:
        return Column(name, parsing.to_seconds(pa.array(texts)), is_clock=True)
    if sum(map(parsing.is_number, probe)) > len(probe) / 2:
        return Column(name, parsing.to_numbers(pa.array(texts), parsing.decimal_mark(probe)), unit)
    return None


def _is_series(items: list[Any]) -> bool:
    return not isinstance(items[len(items) // 2], list | dict)


def _from_readings(readings: list[dict[str, Any]], depth: int) -> Iterator[Column | None]:
    """Objects that hold one sample each, one packet of samples each, or one lead each."""
    probe = readings[:: len(readings) // 100 + 1]
    keys = list(dict.fromkeys(key for reading in probe for key in reading))[: limits.MAX_COLUMNS]
    leads = [
        reading.get("name") or reading.get("lead") or reading.get("label") for reading in probe
    ]
    if (
        len(readings) <= 16
        and all(isinstance(n, str) for n in leads)
        and len(set(leads)) == len(leads)
    ):
        for lead, reading in zip(leads, readings, strict=True):
            found = [column for column in _columns("", reading, depth) if column]
            if found:
                yield Column(str(lead), max((c.values for c in found), key=len))
        return
    if len(readings) == 1:
        yield from _columns("", readings[0], depth)
        return
    fields = {key: [reading.get(key) for reading in readings] for key in keys}
    sizes = {
        key: [len(item) if isinstance(item, list) else 0 for item in items]
        for key, items in fields.items()
        if any(isinstance(item, list) for item in items[:200])
    }
    for key, items in fields.items():
        if key in sizes:
            items = [sample for packet in items if isinstance(packet, list) for sample in packet]
        elif sizes and len(readings) > 4 and is_time_name(key):
            # A packet's samples share its stamp.
            longest = max(sizes.values(), key=sum)
            items = [item for item, size in zip(items, longest, strict=True) for _ in range(size)]
        yield from _columns(key, items, depth + 1)


def _columns(name: str, node: Any, depth: int = 0) -> Iterator[Column | None]:
    if depth > limits.MAX_JSON_DEPTH:
        raise AfcoreError(_TOO_DEEP)
    if isinstance(node, str) and max(node.count(","), node.count(" ")) > 256:
        node = node.strip("[]").split("," if "," in node else None)
    if isinstance(node, dict):
        if len(node) > limits.MAX_COLUMNS:  # pandas and Firebase key each reading
            yield _column("time key", list(node))
            yield from _columns(name, list(node.values()), depth + 1)
            return
        for key, child in node.items():
            yield from _columns(
                name
                if channels.is_ecg_name(name) and key in ("data", "values", "samples")
                else key,
                child,
                depth + 1,
            )
    elif isinstance(node, list) and node:
        if _is_series(node):
            yield _column(name, node)
        elif isinstance(node[len(node) // 2], dict):
            yield from _from_readings([item for item in node if isinstance(item, dict)], depth + 1)
        else:
            rows = [row for row in node if isinstance(row, list)]
            width = len(rows[len(rows) // 2])
            if len(rows) > 16 and width <= 16:  # one row a sample
                rows = [list(c) for c in zip(*(r for r in rows if len(r) == width), strict=True)]
            elif len(rows) > 16:  # one row a packet
                rows = [[sample for row in rows for sample in row]]
            for index, row in enumerate(rows):
                yield from _columns(
                    name if len(rows) == 1 else f"column {index + 1}", row, depth + 1
                )


def _scalars(node: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """Keys and plain values, outer ones first, and of a list only those of its first item."""
    if depth > limits.MAX_JSON_DEPTH:
        raise AfcoreError(_TOO_DEEP)
    if isinstance(node, list) and node:
        yield from _scalars(node[0], depth + 1)
    elif isinstance(node, dict):
        items = list(node.items())[: limits.MAX_COLUMNS]
        yield from ((key, value) for key, value in items if isinstance(value, int | float | str))
        for key, child in items:
            if not re.search("filt|heart|resp|acc", key, re.I):
                yield from _scalars(child, depth + 1)


def _printable(name: object) -> str:
    return str(name)[:60].encode(errors="ignore").decode()


def read_json(data: bytes) -> Table:
    document, skipped = _parse(data)
    scalars = dict(reversed(list(_scalars(document))))
    found = [column for column in _columns("", document) if column]
    if not found:
        raise AfcoreError(
            'The JSON holds no list of samples. Write it as {"fs": 250, "signal": [numbers]}.'
        )
    named = [
        column for column in found if channels.is_ecg_name(column.name) or column.name == "signal"
    ]
    length = max(len(column.values) for column in named or found)
    unit = str(scalars.get("unit") or scalars.get("units") or "")

    def title(name: str) -> str:  # ThingSpeak names its fields once, at the top
        known = document.get("channel") if isinstance(document, dict) else None
        return _printable(
            known.get(name) or name
            if isinstance(known, dict) and name.startswith("field")
            else name
        )

    columns = [
        Column(title(c.name) or "ECG", c.values, unit, c.is_clock)
        for c in found
        if len(c.values) == length
    ]
    rates = [
        f"{key}: {str(value)[:40]}"
        for key, value in scalars.items()
        if re.fullmatch(metadata.RATE_KEY, key, re.I)
    ]
    rates.sort(key=lambda line: not re.match("sampl|fs", line, re.I))
    is_upload = isinstance(document, dict) and isinstance(document.get("signal"), list)
    return Table(columns, metadata.stated_rate(rates), skipped, UPLOAD_FS if is_upload else None)
