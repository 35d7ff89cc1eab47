"""An analysis as tables that are safe to open in a spreadsheet."""

from dataclasses import fields

import pandas as pd

from afcore.analysis.findings import Finding
from afcore.analysis.measurements import measurement_row
from afcore.analysis.result import Analysis, Episode, Segment
from afcore.presentation.hours import hourly_table

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _hours(analysis: Analysis) -> pd.DataFrame:
    """The summary's table without its row of totals, unless that is the only one."""
    columns = {
        column.key: [cell.value for cell in column.cells[1:] or column.cells]
        for column in hourly_table(analysis)
    }
    return pd.DataFrame(columns)


def result_tables(analysis: Analysis) -> dict[str, pd.DataFrame]:
    """The tables of the CSV export, by name."""
    beats = {
        "time_s": analysis.beat_times_s.round(4),
        "rr_s": analysis.rr_s.round(4),
        "af_probability": analysis.af_probability.astype(float).round(4),
        "af": analysis.af.astype(int),
        "readable": analysis.readable.astype(int),
        "label": analysis.beat_labels,
        "family": analysis.families,
    }
    episodes = pd.DataFrame(map(vars, analysis.episodes), columns=[f.name for f in fields(Episode)])
    episodes.insert(2, "duration_s", (episodes.end_s - episodes.start_s).astype(float).round(3))
    return {
        "beats": pd.DataFrame(beats),
        "segments": pd.DataFrame(
            map(vars, analysis.segments), columns=[f.name for f in fields(Segment)]
        ),
        "episodes": episodes,
        "findings": pd.DataFrame(
            map(vars, analysis.findings), columns=[f.name for f in fields(Finding)]
        ),
        "measurements": pd.DataFrame([measurement_row(analysis.measurements())]),
        "hours": _hours(analysis),
    }


def _as_text(cell: object) -> object:
    return (
        f"'{cell}"
        if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS)
        else cell
    )


def csv_bytes(table: pd.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = table.select_dtypes(exclude="number").columns
    text = table.assign(**{name: table[name].map(_as_text) for name in texts}).to_csv(
        index=False, lineterminator="\r\n"
    )
    # Excel reads other scripts only after a byte-order mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")
