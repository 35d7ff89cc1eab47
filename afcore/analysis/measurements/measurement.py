"""What each measurement must say about itself, so that every output shows it alike."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from afcore.analysis.evidence import Evidence

Values = Mapping[str, Any]  # the fields of a measurement's result, as they stand in the JSON


@dataclass(frozen=True, eq=False)
class Measurement:
    """`key` names it in the JSON result, and `columns` gives some of its fields a CSV column.

    `measure` returns a dataclass, or None where there is nothing to measure. `sentence` puts the
    values into words, more briefly for a strip. `notes` says why any of them is missing.
    """

    key: str
    measure: Callable[[Evidence], Any]
    columns: Mapping[str, str]
    sentence: Callable[[Values, bool], str]
    notes: Callable[[Evidence, Any], list[str]] = lambda evidence, result: []


def listed(values: Values, forms: Mapping[str, str]) -> str:
    """The known values in their forms, such as "PR 160 ms, QRS 90 ms"."""
    known = [form.format(values[key]) for key, form in forms.items() if values[key] is not None]
    return ", ".join(known)
