"""Stretches of time as tinted bands in a Plotly figure."""

from typing import Any

import numpy as np
import plotly.graph_objects as go

from afcore.base.arrays import Spans


def bands_trace(spans: Spans, top: float, **look: Any) -> go.Scatter:
    """From 0 to `top`. One trace for all, since thousands of shapes would take minutes to draw."""
    x = np.c_[spans[:, [0, 0, 1, 1]], np.full(len(spans), np.nan)].ravel()
    y = np.tile([0, top, top, 0, np.nan], len(spans))
    # With any other kind of fill, Plotly ignores the opacity.
    return go.Scatter(x=x, y=y, fill="toself", mode="none", **look)
