"""The summary table: one row a recording."""

from collections import Counter
from pathlib import Path

from afcore.analysis.measurements import measurement_row
from afcore.base.files import write_atomically
from afcore.base.wording import STATUS_BANNERS
from afcore.cohort.output import RESULT_ENDING
from afcore.cohort.tasks import Result

COLUMNS = (
    *("source", "verdict", "af_burden", "episodes", "heart_rate_bpm", "duration_s"),
    *("readable_fraction", "fs", "detector", "reason", "warnings", "result_file", "error"),
    *("banner", "findings", "start_time", "status", "headline"),
    *measurement_row({}),
)


def summary_row(stem: str, result: Result) -> Result:
    """One recording's row of the summary table."""
    row = {name: result.get(name) for name in COLUMNS} | {
        "source": result["source"].encode(errors="replace").decode()
    }
    if "error" in result:
        return row
    kinds = Counter(finding["kind"] for finding in result["findings"])
    return row | {
        **measurement_row(result),
        "banner": STATUS_BANNERS[result["status"]],
        "findings": "; ".join(f"{kind}: {count}" for kind, count in kinds.items()),
        "episodes": len(result["episodes"]),
        "warnings": " ".join(result["warnings"]),
        "result_file": f"{stem}{RESULT_ENDING}",
    }


def write_summary(rows: list[Result], folder: Path, form: str) -> Path:
    """Save the table in `folder`; `form` is "csv" or "parquet"."""
    import pandas as pd

    from afcore.export.tables import csv_bytes

    table = pd.DataFrame(rows, columns=COLUMNS).astype({"episodes": "Int64"})
    path = folder / f"summary.{form}"
    write_atomically(path, csv_bytes(table) if form == "csv" else table.to_parquet(index=False))
    return path
