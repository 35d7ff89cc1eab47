"""What the lines above a table say: its sampling rate, unit and column names."""

import json
import re

from afcore.io.tables.parsing import is_clock, is_number

RATE_KEY = (
    r"(?:sampl(?:e|ing)[ _-]?(?:rate|freq(?:uency)?)|samples[ _-]?per[ _-]?sec(?:ond)?|"
    r"s[ _]?rate|sfreq|fs|sr|sps|abtastrate|messrate|frequency|freq|rate|hz)(?:["
    r" _]?\(?(?:in)?_?hz\)?)?"
)
_AMOUNT = r"(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_HERTZ = r"(?:hz|hertz|herz|hercios?|sps|samples/s|гц|герц|ヘルツ|赫兹|赫茲|헤르츠)"
_OTHER_RATES = re.compile(
    r"filt|notch|mains|pass|band|cut|line.?freq|power|heart|pulse|baud|resp|bit.?rate", re.I
)
SECONDS_PER = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds", "sek", "sekunden", "seg"), 1.0),
    **dict.fromkeys(("ms", "msec", "millis", "millisecond", "milliseconds"), 1e-3),
    **dict.fromkeys(("us", "µs", "μs", "usec", "micros", "microseconds"), 1e-6),
    **dict.fromkeys(("ns", "nanos", "nanoseconds"), 1e-9),
    **dict.fromkeys(("minutes",), 60.0),
}


def _hertz(amount: str, prefix: str | None) -> float:
    if not prefix and re.fullmatch(r"[1-9]\d?[.,]000|[1-9],\d{3}", amount):
        return float(re.sub("[.,]", "", amount))  # "1,000 Hz"
    return float(amount.replace(",", ".")) * (1000 if prefix else 1)


def stated_rate(lines: list[str]) -> float | None:
    """A rate named as one, else any amount in hertz, else a sampling interval."""
    parts = [part for line in lines for part in re.split(r"[,;] (?=\D)", line)]
    parts = [part for part in parts if not _OTHER_RATES.search(part)]
    named = rf"""(?<![^\W_]){RATE_KEY}[\s"':=,;~\])\[]+{_AMOUNT}\s*(k(?=hz))?"""
    for pattern in (named, rf"{_AMOUNT}\s*(k)?{_HERTZ}(?![a-z])"):
        for part in parts:
            if found := re.search(pattern, part, re.I):
                return _hertz(*found.groups())
    text = "\n".join(lines)
    interval = rf"sampl\w*[ _](?:interval|period)(?:.*\n)?\D*?{_AMOUNT}\s*([mµu]?s(?:ec)?)\b"
    if (found := re.search(interval, text, re.I)) and (step := _hertz(found[1], "k") / 1000):
        return 1 / (step * SECONDS_PER.get(found[2].lower(), 1e-6))
    return None


def stated_unit(lines: list[str]) -> str:
    """Microvolts on a line of their own, as watches write them under any translated key."""
    found = re.search(r"^[^,;\n]*[,;]\"?([µμu]V)\"?[,;]*$", "\n".join(lines), re.M)
    return found[1] if found else ""


def opensignals_names(lines: list[str]) -> list[str]:
    """Column names from OpenSignals' JSON comment, with each sensor's kind added."""
    try:
        devices = json.loads(next(line for line in lines if line.startswith("# {"))[1:]).values()
        names = []
        for device in devices:
            sensors = dict(zip(device["label"], device["sensor"], strict=False))
            names += [f"{sensors.get(name, '')} {name}".strip() for name in device["column"]]
        return names
    except (StopIteration, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return []


def _is_unit(cell: str) -> bool:
    unit = cell.strip("()[] ").lower()
    return (
        not unit
        or unit in SECONDS_PER
        or bool(re.fullmatch(r"-|[mµμu]?v|adu|counts?|hh?:mm.*|m:ss.*|[\d.]+ ?m?sec", unit))
    )


def names_and_units(rows: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """From the rows just above the data: a row of names, and perhaps a row of units below it."""
    blank = [""] * width
    rows = [
        (row + blank)[:width] for row in rows[-2:] if width - 1 <= len(row) and not any(row[width:])
    ]
    if (
        not rows
        or any(is_clock(cell) for cell in rows[-1])
        or all(is_number(c) or not c for c in rows[-1])
    ):
        return blank, blank
    if len(rows) == 2 and all(map(_is_unit, rows[1])):
        return rows[0], [unit.strip("()[] ") for unit in rows[1]]
    return rows[-1], blank
