"""Vector drawings for the PDF report. All lengths are millimetres."""

import numpy as np
from fpdf import FPDF

from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.wording import AF_COLOUR, round_times, time_text
from afcore.ecg.trace import read_trace

MM_PER_S, MM_PER_MV = 25, 10
WIDTH, STRIP_HEIGHT, LANE = 250, 35, 4
STRIP_S = WIDTH / MM_PER_S
INK, GREY = "#1b2430", "#8a929c"


def _curve(pdf: FPDF, x: Floats, y: Floats, width: float) -> None:
    with pdf.local_context(draw_color=INK, line_width=width, stroke_join_style="round"):
        for start, stop in arrays.runs(np.isfinite(y)):
            if stop - start > 1:
                pdf.polyline(list(zip(x[start:stop].tolist(), y[start:stop].tolist(), strict=True)))


def _lane(pdf: FPDF, analysis: Analysis, window: Spans, top: float) -> None:
    """AF and unreadable time, each named where there is room, so that colour is not needed."""
    scale = WIDTH / arrays.lengths(window)[0]
    pdf.set_font_size(7)
    for spans, colour, word in (
        (analysis.quality.unreadable, GREY, "unreadable"),
        (analysis.af_spans, AF_COLOUR, "AF"),
    ):
        for start, end in (
            (arrays.intersect(spans, window) - window[0, 0]) * scale + pdf.l_margin
        ).tolist():
            pdf.set_fill_color(colour)
            pdf.rect(
                start,
                top + (word != "AF") * LANE / 4,
                max(end - start, 0.15),
                LANE - (word != "AF") * LANE / 4,
                "F",
            )
            if end - start > pdf.get_string_width(word) + 2:
                pdf.set_text_color(255)
                pdf.text(start + 1, top + LANE - 0.8, word)
    pdf.set_text_color(INK)


def draw_timeline(pdf: FPDF, analysis: Analysis, height: float = 30) -> None:
    left, top, duration_s = pdf.l_margin, pdf.y, analysis.recording.duration_s
    windows = arrays.tile(duration_s, max(2.0, duration_s / 600))
    rates = analysis.rates_bpm(windows)
    ceiling = 50 * np.ceil(np.nanmax(np.r_[rates, 120]) / 50)
    pdf.set_font_size(7)
    with pdf.local_context(draw_color="#d5d9de", line_width=0.15):
        for bpm in range(0, int(ceiling) + 1, 50):
            y = top + height * (1 - bpm / ceiling)
            pdf.line(left, y, left + WIDTH, y)
            pdf.text(left - 7, y + 1, f"{bpm:>3}")
    _curve(
        pdf,
        left + windows.mean(axis=1) / duration_s * WIDTH,
        top + height * (1 - rates / ceiling),
        0.3,
    )
    _lane(pdf, analysis, arrays.as_spans([0, duration_s]), top + height + 1)
    for time_s in round_times(0, duration_s, 12):
        x, label = left + time_s / duration_s * WIDTH, time_text(time_s)
        pdf.text(x - pdf.get_string_width(label) / 2, top + height + LANE + 5, label)
    pdf.set_y(top + height + LANE + 8)


def _paper(pdf: FPDF, left: float, top: float) -> None:
    for step, colour, width in ((1, "#f6dfdf", 0.08), (5, "#e5aeae", 0.18)):
        with pdf.local_context(draw_color=colour, line_width=width):
            for x in range(0, WIDTH + 1, step):
                pdf.line(left + x, top, left + x, top + STRIP_HEIGHT)
            for y in range(0, STRIP_HEIGHT + 1, step):
                pdf.line(left, top + y, left + WIDTH, top + y)


def draw_strip(pdf: FPDF, analysis: Analysis, start_s: float) -> None:
    """Ten seconds at true scale, with the scale printed beneath."""
    signal, left, top = analysis.recording.signal, pdf.l_margin, pdf.y
    assert signal is not None
    trace = read_trace(signal, start_s, start_s + STRIP_S)
    known = trace.values[np.isfinite(trace.values)]
    middle = np.mean(np.percentile(known, [0.2, 99.8])) if len(known) else 0
    baseline = top + STRIP_HEIGHT / 2 + float(np.clip(middle * MM_PER_MV, -7, 12))
    _paper(pdf, left, top)
    y = (baseline - trace.values * MM_PER_MV).clip(top, top + STRIP_HEIGHT)
    _curve(pdf, left + (trace.times_s - start_s) * MM_PER_S, y, 0.25)
    if trace.calibrated:  # the 1 mV, 0.2 s calibration pulse
        pulse = np.array([[-8, -7, -7, -2, -2, -1], [0, 0, -MM_PER_MV, -MM_PER_MV, 0, 0]], float)
        _curve(pdf, left + pulse[0], baseline + pulse[1], 0.25)
    _lane(pdf, analysis, arrays.as_spans([start_s, start_s + STRIP_S]), top + STRIP_HEIGHT + 0.5)
    gain = f"{MM_PER_MV} mm/mV" if trace.calibrated else "amplitude not calibrated"
    pdf.set_y(top + STRIP_HEIGHT + LANE + 1)
    pdf.cell(text=f"{MM_PER_S} mm/s, {gain}, 0.5–35 Hz, from {time_text(start_s)}. Print at 100%.")
    pdf.ln(6)
