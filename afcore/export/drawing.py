"""Vector drawings for the PDF report. All lengths are millimetres."""

from collections.abc import Sequence

import numpy as np

from afcore.analysis.measurements.trends import DAY_S, rate_trend
from afcore.analysis.result import Analysis
from afcore.base import arrays
from afcore.base.arrays import Floats, Spans
from afcore.base.wording import round_times, start_of_day_s
from afcore.ecg.trace import Trace, read_trace
from afcore.export.paper import INK, RULE, WIDTH, Paper
from afcore.presentation.description import Description
from afcore.presentation.lanes import STYLES, Lane, legend
from afcore.presentation.leads import lead_rows, shown_leads
from afcore.presentation.strips import STRIP_S, Strip
from afcore.recording import Signal

MM_PER_S, MM_PER_MV = WIDTH / STRIP_S, 10
STRIP_HEIGHT, LEAD_HEIGHT, GRID_ROW_HEIGHT, TALLEST_STRIP, LANE = 35, 20, 22, 160, 4.8
AROUND_STRIP = LANE + 7.5
ROWS_A_PAGE = 12
OVERLAP = 1.5  # a lead may be this many rows tall
DISCLOSURE_ROWS = 30
TREND_POINTS = 600  # a row
Rows = list[list[Signal]]


def _lane(pdf: Paper, lane: Lane, window: Spans, top: float, height: float) -> None:
    """Each span is named where there is room, so that colour is not needed."""
    scale = WIDTH / arrays.lengths(window)[0]
    pdf.set_font("text", size=6.5)
    pdf.set_text_color(255)
    for band in lane.bands:
        shown = (arrays.intersect(band.spans, window) - window[0, 0]) * scale + pdf.l_margin
        for start, end in arrays.merge(shown, gap=0.1).tolist():
            pdf.set_fill_color(STYLES[band.style].light)
            pdf.rect(start, top, max(end - start, 0.25), height, "F")
            words = pdf.printable(band.text)
            if end - start > pdf.get_string_width(words) + 2 and height >= 2.4:
                pdf.text(start + 1, top + height / 2 + 0.8, words)
    pdf.set_text_color(INK)


def _lanes(pdf: Paper, lanes: Sequence[Lane], window: Spans, top: float, height: float) -> None:
    """Those that have anything in the window share the height."""
    seen = [
        lane for lane in lanes if any(arrays.coverage(band.spans, window)[0] for band in lane.bands)
    ]
    for row, lane in enumerate(seen):
        _lane(pdf, lane, window, top + row * height / len(seen), height / len(seen))


def _rhythm_lanes(description: Description) -> list[Lane]:
    return [lane for lane in description.lanes if lane.tints]


def _rates(pdf: Paper, shares: Floats, rates: Floats, top: float, height: float) -> None:
    """`shares` are the rates' places, from 0 at the left to 1 at the right."""
    left, ceiling = pdf.l_margin, 50 * np.ceil(np.nanmax(np.r_[rates, 120]) / 50)
    for bpm in range(50, int(ceiling) + 1, 50 if height > 16 else 100):
        y = top + height * (1 - bpm / ceiling)
        pdf.rule(left, y, left + WIDTH, y, RULE)
        pdf.label(left - 1, y + 0.8, str(bpm), 1)
    pdf.curve(left + shares * WIDTH, top + height * (1 - rates / ceiling), 0.25)


def draw_legend(pdf: Paper, description: Description, y: float) -> None:
    """The colours that occur, at the right margin and on the baseline `y`."""
    x = pdf.l_margin + WIDTH
    for style in (STYLES[name] for name in reversed(legend(description.lanes))):
        pdf.label(x, y, style.meaning, 1)
        x -= pdf.get_string_width(style.meaning) + 3.5
        pdf.set_fill_color(style.light)
        pdf.rect(x, y - 2.1, 2.5, 2.5, "F")
        x -= 3


def draw_overview(pdf: Paper, description: Description, height: float) -> None:
    """The whole recording within `height`: one row a day, with the heart rate if there is room."""
    recording, top = description.recording, pdf.y
    days = max(1, int(np.ceil(recording.duration_s / DAY_S - 0.05)))
    row_s = recording.duration_s if days == 1 else max(DAY_S, recording.duration_s / days)
    row, clock_s = (height - 5) / days, start_of_day_s(recording.start_time) or 0
    lane = min(6, row * 0.8)
    times_s, rates = rate_trend(description.analysis, days * TREND_POINTS)
    for day in range(days):
        window, y = arrays.as_spans([day * row_s, (day + 1) * row_s]), top + day * row
        if row > 12:
            own = arrays.contains(window, times_s)
            _rates(pdf, times_s[own] / row_s - day, rates[own], y + 1, row - lane - 2.5)
        pdf.set_fill_color("#eef1f4")
        recorded = WIDTH * min(1, recording.duration_s / row_s - day)
        pdf.rect(pdf.l_margin, y + row - lane, recorded, lane, "F")
        _lanes(pdf, _rhythm_lanes(description), window, y + row - lane, lane)
        if days > 1:
            pdf.label(pdf.l_margin - 1, y + row - lane / 2 + 0.8, f"Day {day + 1}", 1)
    for time_s in round_times(clock_s, clock_s + row_s, 13):
        text = recording.time_text(time_s - clock_s).split()[0]
        pdf.label(pdf.l_margin + (time_s - clock_s) / row_s * WIDTH, top + height - 1.5, text)
    pdf.set_y(top + height)


def _grid(pdf: Paper, top: float, height: int) -> None:
    left = pdf.l_margin
    for step, colour, width in ((1, "#f6dfdf", 0.08), (5, "#e5aeae", 0.18)):
        with pdf.local_context(draw_color=colour, line_width=width):
            for x in range(0, WIDTH + 1, step):
                pdf.line(left + x, top, left + x, top + height)
            for y in range(0, height + 1, step):
                pdf.line(left, top + y, left + WIDTH, top + y)


def _intervals(pdf: Paper, analysis: Analysis, window: Spans, top: float, height: float) -> None:
    """Each beat at the height of its interval, up to 2 s, for a record without a waveform."""
    rows = slice(*np.searchsorted(analysis.beat_times_s, window[0]))
    x = (
        pdf.l_margin
        + (analysis.beat_times_s[rows] - window[0, 0]) / arrays.lengths(window)[0] * WIDTH
    )
    for rr_s in (0.5, 1, 1.5) if height > 20 else ():
        y = top + height * (1 - rr_s / 2)
        pdf.rule(pdf.l_margin, y, pdf.l_margin + WIDTH, y, RULE)
        pdf.label(pdf.l_margin - 1, y + 0.8, f"{rr_s:g} s", 1)
    pdf.curve(x, top + height * (1 - analysis.rr_s[rows].clip(max=2) / 2), 0.25)


def _rows(analysis: Analysis) -> Rows:
    leads = shown_leads(analysis.recording)
    return [[leads[place] for place in row] for row in lead_rows(analysis.recording)]


def _paper_height(rows: Rows) -> int:
    height = GRID_ROW_HEIGHT if any(len(row) > 1 for row in rows) else LEAD_HEIGHT
    return int(np.clip(height * len(rows), STRIP_HEIGHT, TALLEST_STRIP))


def strip_room(analysis: Analysis) -> float:
    """The height that a strip needs, or its first page if it has more leads than one holds."""
    return _paper_height(_rows(analysis)) + AROUND_STRIP


def _row_traces(row: list[Signal], start_s: float) -> list[Trace]:
    """Each lead of a row shows its own share of the time."""
    edges_s = start_s + np.linspace(0, STRIP_S, len(row) + 1)
    return [read_trace(lead, *edges_s[at : at + 2]) for at, lead in enumerate(row)]


def _extent(traces: list[Trace]) -> Floats:
    values = np.concatenate([trace.values for trace in traces])
    known = values[np.isfinite(values)]
    return np.percentile(known, [0.1, 99.9]) if len(known) else np.zeros(2)


def _ecg(pdf: Paper, rows: Rows, start_s: float, top: float) -> str:
    """Returns its scale in words. Tall signals get less gain, and may reach into the next row."""
    left, height = pdf.l_margin, _paper_height(rows)
    traces = [_row_traces(row, start_s) for row in rows]
    extents, pitch = np.array([_extent(own) for own in traces]), height / len(rows)
    room = pitch - 1 if len(rows) == 1 else OVERLAP * pitch
    gain = next((g for g in (MM_PER_MV, 5) if g * np.ptp(extents, axis=1).max() <= room), 2.5)
    _grid(pdf, top, height)
    for at, (row, own, (low, high)) in enumerate(zip(rows, traces, extents, strict=True)):
        baseline = top + (at + 0.5) * pitch + (low + high) / 2 * gain
        baseline = max(top + high * gain, min(baseline, top + height + low * gain))
        for column, (lead, trace) in enumerate(zip(row, own, strict=True)):
            x = left + column * WIDTH / len(row)
            y = (baseline - trace.values * gain).clip(top, top + height)
            pdf.curve(left + (trace.times_s - start_s) * MM_PER_S, y, 0.25)
            pdf.users_label(x + 0.8, top + at * pitch + 0.6, lead.name[:30])
            if column:
                pdf.rule(x, baseline - 3, x, baseline + 3, INK)
        if own[0].calibrated:  # the 1 mV, 0.2 s calibration pulse
            pulse = np.array([[-8, -7, -7, -2, -2, -1], [0, 0, -gain, -gain, 0, 0]], float)
            pdf.curve(left + pulse[0], baseline + pulse[1], 0.25)
    is_calibrated = any(own[0].calibrated for own in traces)
    amplitude = f"{gain:g} mm/mV" if is_calibrated else "amplitude not calibrated"
    return f"{MM_PER_S:g} mm/s, {amplitude}, 0.5–35 Hz. Print at 100%."


def _beat_labels(pdf: Paper, analysis: Analysis, window: Spans, y: float) -> None:
    own = slice(*np.searchsorted(analysis.beat_times_s, window[0]))
    for time_s, label in zip(analysis.beat_times_s[own], analysis.shown_labels[own], strict=True):
        pdf.label(pdf.l_margin + (time_s - window[0, 0]) * MM_PER_S, y, str(label))


def _draw_rows(pdf: Paper, description: Description, rows: Rows, strip: Strip) -> None:
    height, analysis = _paper_height(rows), description.analysis
    window = arrays.as_spans([strip.start_s, strip.start_s + strip.length_s])
    if pdf.will_page_break(height + AROUND_STRIP):
        pdf.add_page()
    top = pdf.y + 2.5
    if rows:
        scale = _ecg(pdf, rows, strip.start_s, top)
        _beat_labels(pdf, analysis, window, top - 0.7)
    else:
        scale = "RR intervals over one minute."
        _intervals(pdf, analysis, window, top, height)
    _lanes(pdf, _rhythm_lanes(description), window, top + height + 0.4, LANE)
    onset = description.recording.time_text(strip.start_s)
    pdf.label(pdf.l_margin, top + height + LANE + 3, f"From {onset}. {scale}", 0)
    pdf.set_y(top - 2.5 + height + AROUND_STRIP)


def draw_strip(pdf: Paper, description: Description, strip: Strip) -> None:
    """Ten seconds of every lead at true scale, or else a minute of intervals."""
    rows = _rows(description.analysis)
    for first in range(0, max(1, len(rows)), ROWS_A_PAGE):
        _draw_rows(pdf, description, rows[first : first + ROWS_A_PAGE], strip)


def draw_disclosure(pdf: Paper, description: Description, start_s: float) -> None:
    """One page of the whole signal: DISCLOSURE_ROWS rows of a minute each."""
    recording, top = description.recording, pdf.y
    height = (pdf.page_break_trigger - top) / DISCLOSURE_ROWS
    for row, first_s in enumerate(np.arange(start_s, recording.duration_s, 60)[:DISCLOSURE_ROWS]):
        window, y = arrays.as_spans([first_s, first_s + 60]), top + row * height
        pdf.label(pdf.l_margin - 1, y + height / 2 + 0.8, recording.time_text(first_s), 1)
        _lanes(pdf, _rhythm_lanes(description), window, y + height - 0.7, 0.6)
        if recording.signal is None:
            _intervals(pdf, description.analysis, window, y, height)
            continue
        trace = read_trace(recording.signal, first_s, first_s + 60).outline(25)
        heights = (y + height / 2 - 1.7 * trace.values).clip(y - 1, y + height + 1)
        pdf.curve(pdf.l_margin + (trace.times_s - first_s) / 60 * WIDTH, heights, 0.12)
