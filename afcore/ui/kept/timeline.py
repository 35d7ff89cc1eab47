"""One person's recordings on a time axis."""

from collections.abc import Callable, Sequence
from html import escape

import plotly.graph_objects as go

from afcore.presentation import person
from afcore.presentation.person import Mark
from afcore.ui.panels import charts, parts
from afcore.ui.panels.parts import Part

HEIGHT = 290


def _figure(marks: Sequence[Mark]) -> go.Figure:
    """A recording without a rate or a burden lies at the foot."""
    lanes = {
        "y": [mark.heart_rate_bpm or 0 for mark in marks],
        "y2": [100 * (mark.af_burden or 0) for mark in marks],
    }
    chart = charts.figure(
        HEIGHT,
        showlegend=True,
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "itemclick": False},
        xaxis={"type": "date", "anchor": "y2"},
        yaxis={"title": "Heart rate (bpm)", "domain": [0.38, 1], "rangemode": "tozero"},
        yaxis2={"title": "AF (%)", "domain": [0, 0.3], "range": [-20, 120], "dtick": 100},
    )
    rings = {"color": charts.INK, "width": [2.5 * mark.has_symptoms for mark in marks]}
    for axis, values in lanes.items():
        chart.add_scatter(
            x=[mark.time for mark in marks],
            y=values,
            yaxis=axis,
            mode="markers",
            marker={
                "color": [mark.colour for mark in marks],
                "size": 13,
                "line": rings,
                "opacity": 1,
            },
            hovertext=[escape(mark.caption, quote=False) for mark in marks],
            hoverinfo="text",
            showlegend=False,
        )
    keys: dict[str, dict[str, str]] = {t: {"color": c} for t, c in person.legend(marks).items()}
    keys["With symptoms"] = {"color": charts.INK, "symbol": "circle-open"}
    for title, look in keys.items():
        chart.add_scatter(
            x=[None], y=[None], mode="markers", marker=look | {"size": 11}, name=title
        )
    return chart


def timeline(marks: Sequence[Mark], on_mark: Callable[[int], object]) -> list[Part]:
    """`on_mark` gets the place of the mark that was clicked."""
    dated = [at for at, mark in enumerate(marks) if mark.time]
    sentence = parts.text(person.summary(marks), name="summary")
    if not dated:
        return [sentence]
    chart = _figure([marks[at] for at in dated])
    return [sentence, charts.part(chart, "over-time", lambda click: on_mark(dated[click["index"]]))]
