"""An analysis as files to take away."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from afcore.analysis.result import Analysis
from afcore.presentation.description import NO_REVIEW, Description
from afcore.review.edits import Review

FORMAT_VERSION = 1
MAX_DISCLOSURE_S = 3 * 86_400


@dataclass(frozen=True)
class ReportOptions:
    """Names come only from here, and never from a file."""

    patient: str = ""
    reviewer: str = ""
    full_disclosure: bool = False

    @property
    def facts(self) -> list[str]:
        """Whom the user named, each after their role."""
        names = {"Patient": self.patient, "Reviewer": self.reviewer}
        return [f"{role}: {name}" for role, name in names.items() if name]


def result_document(model: Analysis, review: Review | None, beats: bool) -> dict[str, Any]:
    """The JSON result. After a review it holds that too, and the model's own result."""
    if not (review and review.edits):
        return model.to_dict(beats)
    own = {"review": json.loads(review.to_bytes()), "model_result": model.to_dict()}
    return review.apply(model).to_dict(beats) | own


def export_files(
    model: Analysis,
    stem: str,
    kinds: Iterable[str],
    review: Review | None = None,
    options: ReportOptions | None = None,
) -> dict[str, bytes]:
    """File contents by name, for any of "pdf", "csv", "json", "wfdb" and "html", after `review`."""
    description = Description(model, review or NO_REVIEW)
    analysis, options = description.analysis, options or ReportOptions()
    files = {}
    if "json" in kinds:
        document = {"format_version": FORMAT_VERSION} | result_document(model, review, beats=True)
        files[f"{stem}.analysis.json"] = json.dumps(document).encode()
    if "csv" in kinds:
        from afcore.export import tables

        for name, table in tables.result_tables(analysis).items():
            files[f"{stem}.{name}.csv"] = tables.csv_bytes(table)
    if "wfdb" in kinds:
        from afcore.export.annotations import annotation_bytes

        files[f"{stem}.af"] = annotation_bytes(analysis)
    if "pdf" in kinds:
        from afcore.export.report import report_bytes

        files[f"{stem}.pdf"] = report_bytes(description, options)
    if "html" in kinds:
        from afcore.export.page import page_bytes

        files[f"{stem}.html"] = page_bytes(description, options)
    return files
