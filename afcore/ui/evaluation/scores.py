"""Figures for accuracy: metrics, confusion matrix, curves and calibration."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from afcore.evaluation.names import set_title
from afcore.evaluation.report import HEADLINE, LABELS, interval_text, value_text
from afcore.presentation.names import detector_text
from afcore.ui.panels import charts

_UNIT_SQUARE: dict[str, Any] = {
    "xaxis_range": [-0.01, 1.01],
    "yaxis_range": [-0.01, 1.01],
    "xaxis_showgrid": True,
    "showlegend": True,
    "legend": {"x": 0.5, "xanchor": "center", "y": 0.02, "bgcolor": "rgba(0,0,0,0)"},
}
_LEGEND: dict[str, Any] = {
    "showlegend": True,
    "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
}


def subject(test_set: str, detector: str = "") -> str:
    """Whose scores a chart shows: one detector's, or else those of all."""
    return f"{set_title(test_set)} · {detector_text(detector) if detector else 'All detectors'}"


def show_metrics(values: Mapping[str, float | None], intervals: Mapping[str, list[float]]) -> None:
    with st.container(horizontal=True):
        for name in HEADLINE:
            st.metric(
                LABELS[name],
                value_text(name, values.get(name)),
                interval_text(name, intervals.get(name)) or None,
                delta_color="off",
                delta_arrow="off",
                border=True,
            )


def confusion_figure(counts: Mapping[str, float], unit: str, title: str = "") -> go.Figure:
    cells = np.array([[counts["tp"], counts["fn"]], [counts["fp"], counts["tn"]]])
    shares = cells / cells.sum(axis=1, keepdims=True).clip(1)
    texts = [
        [f"{count:,.0f}<br>{share:.1%}" for count, share in zip(*row, strict=True)]
        for row in zip(cells, shares, strict=True)
    ]
    chart = charts.titled(
        title or f"Confusion matrix ({unit}s)", "Detector", "Reference", yaxis_autorange="reversed"
    )
    return chart.add_heatmap(
        z=shares,
        x=["AF", "Not AF"],
        y=["AF", "Not AF"],
        text=texts,
        texttemplate="%{text}",
        textfont={"size": 15},
        zmin=0,
        zmax=1,
        colorscale=[[0, "#e8eff6"], [1, "#1f6aa5"]],
        showscale=False,
        hoverinfo="skip",
        xgap=3,
        ygap=3,
    )


def _curve(
    title: str, axes: tuple[str, str], x: Any, y: Any, point: tuple[float, float]
) -> go.Figure:
    chart = charts.titled(title, *axes, **_UNIT_SQUARE)
    chart.add_scatter(x=x, y=y, mode="lines", line={"color": charts.ACCENT}, name="Each threshold")
    return chart.add_scatter(
        x=[point[0]],
        y=[point[1]],
        mode="markers",
        marker={"color": charts.INK, "size": 9},
        name="The one in use",
    )


def roc_and_precision_figures(result: Mapping[str, Any]) -> tuple[go.Figure, go.Figure]:
    false, true = np.c_[[0, 0], np.cumsum(np.array(result["histogram"])[:, ::-1], axis=1)]
    recall, alarms, values = true / true[-1], false / max(false[-1], 1), result["metrics"]
    called = true + false > 0
    roc = _curve(
        f"ROC (area {np.trapezoid(recall, alarms):.3f})",
        ("1 − specificity", "Recall"),
        alarms,
        recall,
        (1 - values.get("specificity", 1), values["recall"]),
    )
    precision = true[called] / (true + false)[called]
    return roc, _curve(
        "Precision and recall",
        ("Recall", "Precision"),
        recall[called],
        precision,
        (values["recall"], values.get("precision", 0)),
    )


def calibration_figure(result: Mapping[str, Any]) -> go.Figure:
    counts = np.array(result["histogram"]).reshape(2, 10, -1).sum(axis=2)
    totals, sums = (
        counts.sum(axis=0),
        np.array(result["probability_sums"]).reshape(10, -1).sum(axis=1),
    )
    seen = totals > 0
    error = np.abs(sums - counts[1]).sum() / totals.sum()
    chart = charts.titled(
        f"Calibration (mean gap {error:.1%})",
        "Stated probability",
        "Share that is AF",
        **_UNIT_SQUARE,
    )
    chart.add_scatter(
        x=[0, 1],
        y=[0, 1],
        mode="lines",
        line={"color": charts.GREY, "dash": "dot"},
        hoverinfo="skip",
        name="Perfect",
    )
    return chart.add_scatter(
        x=sums[seen] / totals[seen],
        y=counts[1, seen] / totals[seen],
        mode="lines+markers",
        line={"color": charts.ACCENT},
        hovertext=[f"{total:,} {result['unit']}s" for total in totals[seen]],
        name="Measured",
    ).update_layout(legend_x=1, legend_xanchor="right")


def learning_figure(history: list[dict[str, float]], measure: str) -> go.Figure:
    progress = "step" if "step" in history[0] else "epoch"
    chart = charts.titled(measure.capitalize(), progress.capitalize(), "", **_LEGEND)
    for name, key, colour, dash in (
        ("Training", measure, charts.ACCENT, "solid"),
        ("Validation", f"val_{measure}", charts.AMBER, "dash"),
    ):
        chart.add_scatter(
            x=[row[progress] for row in history],
            y=[row[key] for row in history],
            name=name,
            mode="lines",
            line={"color": colour, "dash": dash},
        )
    return chart


def set_figures(result: Mapping[str, Any]) -> dict[str, go.Figure]:
    """The charts of one test set, by name. All but the first need some AF in it."""
    figures = {"confusion-matrix": confusion_figure(result["counts"], result["unit"])}
    if "recall" in result["metrics"]:
        figures["roc"], figures["precision-recall"] = roc_and_precision_figures(result)
        figures["calibration"] = calibration_figure(result)
    return figures


def leaderboard_figure(results: Mapping[str, Any], test_set: str) -> go.Figure:
    """Every detector's F1 on one set, or its specificity where the set has no AF."""
    scored = {name: sets[test_set] for name, sets in results.items() if test_set in sets}
    metric = "f1" if all("f1" in r["metrics"] for r in scored.values()) else "specificity"
    having = [name for name in scored if metric in scored[name]["metrics"]]
    ranked = sorted(having, key=lambda name: scored[name]["metrics"][metric])
    title = f"{LABELS[metric]} on {set_title(test_set)}, with 95% intervals"
    chart = charts.titled(title, "", "", 260, xaxis_range=[0, 1.05])
    return chart.add_trace(charts.detector_bars({name: scored[name] for name in ranked}, metric))
