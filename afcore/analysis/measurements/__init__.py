"""What is measured in a recording. A new measurement is one module and one line here."""

from collections.abc import Mapping
from typing import Any

from afcore.analysis.measurements import af_profile, variability, waves

MEASUREMENTS = (
    waves.INTERVALS,
    variability.HRV,
    af_profile.AF_PROFILE,
)


def measurement_row(result: Mapping[str, Any]) -> dict[str, float | None]:
    """A JSON result's measurements by column. One from an earlier release has none."""
    return {
        column: (result.get(each.key) or {}).get(field)
        for each in MEASUREMENTS
        for field, column in each.columns.items()
    }


def measurement_sentences(result: Mapping[str, Any], is_strip: bool) -> list[str]:
    """One sentence for each measurement that a JSON result holds."""
    held = [each for each in MEASUREMENTS if result[each.key]]
    return [f"{words}." for each in held if (words := each.sentence(result[each.key], is_strip))]
