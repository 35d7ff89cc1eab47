"""The few figures that head a page or a report."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from afcore.analysis.findings import KIND_BY_NAME
from afcore.analysis.measurements.trends import running_rates
from afcore.analysis.result import Analysis
from afcore.base.arrays import Floats
from afcore.base.wording import UNKNOWN, burden_text, duration_text, rate_text
from afcore.ecg.beat_labels import ATRIAL, VENTRICULAR

_MS = "{:.0f} ms".format
_COUNT_AND_SHARE = "{0[0]:,} ({0[1]:.1%})".format
# Each figure's label and its form, by its key.
FORMS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "af_burden": ("AF burden", burden_text),
    "episodes": ("Episodes", "{:,}".format),
    "longest_episode_s": ("Longest episode", duration_text),
    "heart_rate_bpm": ("Heart rate", rate_text),
    "rate_range_bpm": ("Lowest to highest", "{0[0]:.0f}–{0[1]:.0f} bpm".format),
    "pauses": ("Pauses ≥ 3 s", "{:,}".format),
    "readable_fraction": ("Readable", "{:.0%}".format),
    "pr_ms": ("PR", _MS),
    "qrs_ms": ("QRS", _MS),
    "qtc_ms": ("QTc", _MS),
    "af_s": ("Time in AF", duration_text),
    "beats": ("Readable beats", "{:,}".format),
    "pacs": ("Early atrial (PACs)", _COUNT_AND_SHARE),
    "pvcs": ("Ventricular (PVCs)", _COUNT_AND_SHARE),
    "longest_pause_s": ("Longest pause", duration_text),
    "readable_s": ("Readable time", duration_text),
}
ON_A_SLIDE = (
    "af_burden",
    "episodes",
    "heart_rate_bpm",
    "pr_ms",
    "qrs_ms",
    "qtc_ms",
    "readable_fraction",
)


class Figure(NamedTuple):
    key: str
    label: str
    text: str


def figures_of(values: dict[str, Any]) -> list[Figure]:
    """Values by their keys in FORMS, as text; None is unknown."""
    return [
        Figure(key, FORMS[key][0], UNKNOWN if value is None else FORMS[key][1](value))
        for key, value in values.items()
    ]


def measured_rates(analysis: Analysis) -> tuple[Floats, Floats]:
    """The times (s) and rates (bpm) that the extremes are taken from.

    They are the running rates and those of the findings, so that no finding lies beyond them.
    """
    rated = [f for f in analysis.findings if KIND_BY_NAME[f.kind].is_stretch and f.heart_rate_bpm]
    times_s = np.r_[analysis.beat_times_s, [(f.start_s + f.end_s) / 2 for f in rated]]
    rates = np.r_[running_rates(analysis), [f.heart_rate_bpm for f in rated]]
    return times_s[np.isfinite(rates)], rates[np.isfinite(rates)]


def rate_extremes(analysis: Analysis) -> dict[str, tuple[float, float]]:
    """The lowest and the highest rate by name, each as (bpm, time in s); empty when unknown."""
    times_s, rates = measured_rates(analysis)
    if analysis.heart_rate_bpm is None or not len(rates):
        return {}
    places = {"Lowest rate": rates.argmin(), "Highest rate": rates.argmax()}
    return {name: (round(float(rates[at]), 1), float(times_s[at])) for name, at in places.items()}


def _pauses_s(analysis: Analysis) -> list[float]:
    return [finding.length_s for finding in analysis.findings if finding.kind == "pause"]


def _strip_values(analysis: Analysis) -> dict[str, Any]:
    intervals = analysis.intervals
    keys = ("pr_ms", "qrs_ms", "qtc_ms") if intervals else ()
    return {
        "heart_rate_bpm": analysis.heart_rate_bpm,
        **{key: getattr(intervals, key) for key in keys},
        "readable_fraction": analysis.readable_fraction,
    }


def _holter_values(analysis: Analysis) -> dict[str, Any]:
    is_judged, lengths_s = analysis.af_burden is not None, analysis.episode_lengths_s.tolist()
    return {
        "af_burden": analysis.af_burden,
        "episodes": len(lengths_s) if is_judged else None,
        "longest_episode_s": max(lengths_s, default=None),
        "heart_rate_bpm": analysis.heart_rate_bpm,
        "rate_range_bpm": [bpm for bpm, _ in rate_extremes(analysis).values()] or None,
        "pauses": len(_pauses_s(analysis)) if is_judged else None,
        "readable_fraction": analysis.readable_fraction,
    }


def key_figures(analysis: Analysis) -> list[Figure]:
    """A strip has those of a resting ECG, and a longer recording those of a Holter."""
    return figures_of(_holter_values(analysis) if analysis.is_holter else _strip_values(analysis))


def slide_figures(analysis: Analysis) -> dict[str, str]:
    """The few that a slide has room for, by label."""
    return {f.label: f.text for f in key_figures(analysis) if f.key in ON_A_SLIDE}


def beat_figures(analysis: Analysis) -> list[Figure]:
    """The counts that a Holter report adds. Without a waveform, beats are not classified."""
    if not analysis.is_holter:
        return []
    beats = int(analysis.readable.sum())

    def labelled(label: str) -> tuple[int, float] | None:
        count = int(np.sum(analysis.beat_labels == label))
        return (count, count / beats) if beats and analysis.has_waveform else None

    return figures_of(
        {
            "af_s": analysis.af_s or None,
            "beats": beats,
            "pacs": labelled(ATRIAL),
            "pvcs": labelled(VENTRICULAR),
            "longest_pause_s": max(_pauses_s(analysis), default=None),
            "readable_s": analysis.readable_s,
        }
    )
