"""Words and number formats that the pages, the reports and the command line share."""

import math
import re

DISCLAIMER = "afcore is not a medical device and gives no diagnosis."
VERDICT_TITLES = {"af": "AF detected", "no_af": "AF not detected", "inconclusive": "Inconclusive"}
PURPLE, RED, AMBER, NEUTRAL, GREEN = BANNERS = ("purple", "red", "amber", "neutral", "green")
STATUS_BANNERS = {
    "urgent": PURPLE,
    "af": RED,
    "inconclusive": AMBER,
    "notable": NEUTRAL,
    "clear": GREEN,
}
STATUS_TITLES = {
    "urgent": "Urgent",
    "af": "AF",
    "inconclusive": "Inconclusive",
    "notable": "Notable",
    "clear": "Clear",
}
BANNER_COLOURS = {
    PURPLE: "#7a1fa2",
    RED: "#c62f3e",
    AMBER: "#9a6200",
    NEUTRAL: "#44566c",
    GREEN: "#1d7a4b",
}
BANNER_ICONS = {PURPLE: "‼\ufe0e", RED: "⚠\ufe0e", AMBER: "?", NEUTRAL: "ⓘ", GREEN: "✓"}
AF_COLOUR = BANNER_COLOURS[RED]
POSSIBLE_AF = "Possible AF"
UNKNOWN = "–"
_TICK_STEPS_S = (
    *(1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800),
    *(3600, 7200, 21_600, 86_400, 432_000),
)


def capitalised(text: str) -> str:
    """With a capital first letter, and the others as they are."""
    return text[:1].upper() + text[1:]


def uncapitalised(text: str) -> str:
    """With a small first letter, unless it opens with an abbreviation such as "VT"."""
    return text if text[:2].isupper() else text[:1].lower() + text[1:]


def counted(count: int, noun: str) -> str:
    """Such as "1 gap" or "2 gaps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def duration_text(seconds: float) -> str:
    """A length of time, in units that suit it."""
    whole = round(seconds)
    if whole < 60:
        return f"{seconds:.1f} s".replace(".0 ", " ") if seconds < 10 else f"{whole} s"
    if whole < 3600:
        return f"{whole // 60} min {whole % 60} s".removesuffix(" 0 s")
    return f"{whole // 3600} h {whole % 3600 // 60} min".removesuffix(" 0 min")


def start_of_day_s(start_time: str | None) -> float | None:
    """Seconds from midnight to an ISO 8601 start; None if it gives no time of day."""
    found = re.search(r"(\d\d):(\d\d):(\d\d)", start_time or "")
    return 3600 * int(found[1]) + 60 * int(found[2]) + int(found[3]) if found else None


def time_text(seconds: float, start_time: str | None = None) -> str:
    """Clock time if the start is known, such as "15:04:10"; else elapsed, such as "4m10s"."""
    clock_s = start_of_day_s(start_time)
    minutes, second = divmod(int(seconds + (clock_s or 0) + 1e-6), 60)
    hours, minute = divmod(minutes, 60)
    if clock_s is not None:
        return f"{hours % 24:02}:{minute:02}:{second:02}" + f" +{hours // 24}d" * (hours >= 24)
    return f"{hours}h{minute:02}m{second:02}s" if hours else f"{minute}m{second:02}s"


def date_text(iso_time: str) -> str:
    """Such as "2026-03-31 14:05", which sorts as time does; empty for no time."""
    return iso_time[:16].replace("T", " ")


def round_times(start_s: float, end_s: float, most: int) -> list[float]:
    """Where a time axis gets its labels."""
    step = next((s for s in _TICK_STEPS_S if (end_s - start_s) / s <= most), _TICK_STEPS_S[-1])
    return [step * n for n in range(math.ceil(start_s / step), int((end_s + 1e-6) // step) + 1)]


def parse_clock(text: str) -> float | None:
    """Seconds from "90", "1:30", "1:01:30", "4m10s" or "1 h 4 min"; None for anything else."""
    text = text.strip().replace(",", ".")
    if re.fullmatch(r"(\d{1,6}:){0,2}\d{1,8}(\.\d*)?", text, re.ASCII):
        return sum(float(part) * 60**at for at, part in enumerate(reversed(text.split(":"))))
    number = r"(\d{1,8}(?:\.\d*)?) *"
    form = rf"(?=.)(?:{number}h *)?(?:{number}m(?:in)? *)?(?:{number}s?)?"
    if not (units := re.fullmatch(form, text.lower(), re.ASCII)):
        return None
    return sum(float(part or 0) * 60**at for at, part in enumerate(reversed(units.groups())))


def percent_text(share: float | None, digits: int = 1) -> str:
    """A share from 0 to 1, or None, as text."""
    return UNKNOWN if share is None else f"{share:.{digits}%}"


def burden_text(share: float | None) -> str:
    """An AF burden from 0 to 1, or None, as text. A little AF is never written as none."""
    return "<0.1%" if share and share < 0.001 else percent_text(share)


def rate_text(bpm: float | None) -> str:
    """A heart rate, or None, as text."""
    return UNKNOWN if bpm is None else f"{bpm:.0f} bpm"
