"""The PDF of one person's recordings: their time axis, their list, and the strips that matter."""

from collections.abc import Callable, Sequence
from datetime import timedelta

import numpy as np

from afcore import __version__
from afcore.base.wording import DISCLAIMER, counted, date_text
from afcore.export import drawing
from afcore.export.paper import INK, RULE, WIDTH, Paper
from afcore.presentation import person
from afcore.presentation.description import Description
from afcore.presentation.person import Mark
from afcore.presentation.strips import strips_of

RATE_HEIGHT, BURDEN_HEIGHT, RADIUS, INSET = 40, 16, 1.3, 6  # mm
DATES, MOST_STRIPS, LONGEST_CELL = 7, 3, 40


def _dot(pdf: Paper, x: float, y: float, colour: str, is_ringed: bool = False) -> None:
    with pdf.local_context(fill_color=colour, draw_color=INK, line_width=0.25):
        pdf.circle(x, y, RADIUS, "F")
        if is_ringed:
            pdf.circle(x, y, RADIUS + 0.8)


def _lane(
    pdf: Paper,
    title: str,
    points: list[tuple[float, float | None, Mark]],
    ticks: range,
    height: int,
) -> None:
    """`points` are places (mm), values and their marks. One without a value lies at the foot."""
    pdf.heading(title, height)
    top = pdf.y + 3

    def level(value: float) -> float:
        return top + height * (1 - value / ticks[-1])

    for tick in ticks:
        pdf.rule(pdf.l_margin, level(tick), pdf.l_margin + WIDTH, level(tick), RULE)
        pdf.label(pdf.l_margin - 1, level(tick) + 0.8, str(tick), 1)
    for x, value, mark in points:
        _dot(pdf, x, level(value or 0), mark.colour, mark.has_symptoms)
    pdf.set_y(top + height + 2)


def _axis(pdf: Paper, marks: list[Mark]) -> None:
    first = min(mark.when for mark in marks)
    span = max(max(mark.when for mark in marks) - first, timedelta(hours=1))
    left, width = pdf.l_margin + INSET, WIDTH - 2 * INSET
    places = [(left + width * ((mark.when - first) / span), mark) for mark in marks]
    fastest = max(120, *(mark.heart_rate_bpm or 0 for mark in marks))
    rates = [(x, mark.heart_rate_bpm, mark) for x, mark in places]
    burdens = [(x, 100 * (mark.af_burden or 0), mark) for x, mark in places]
    _lane(pdf, "Heart rate (bpm)", rates, range(0, int(fastest) + 50, 50), RATE_HEIGHT)
    _lane(pdf, "AF burden (%)", list(burdens), range(0, 101, 50), BURDEN_HEIGHT)
    for share in np.linspace(0, 1, DATES).tolist():
        text = date_text((first + share * span).isoformat())
        pdf.label(left + share * width, pdf.y + 3, text[:10] if span.days > DATES else text)
    x, y = pdf.l_margin + RADIUS, pdf.y + 8
    for title, colour in (person.legend(marks) | {"With symptoms": "#ffffff"}).items():
        _dot(pdf, x, y, colour, title == "With symptoms")
        pdf.label(x + 3, y + 0.8, title, 0)
        x += pdf.get_string_width(title) + 10
    pdf.set_y(y + 3)


def _strips(pdf: Paper, mark: Mark, description: Description) -> None:
    pdf.add_page()
    pdf.heading(mark.caption)
    pdf.paragraph(" ".join(description.banner.lines), 8)
    for strip in strips_of(description.analysis, description.review)[:MOST_STRIPS]:
        drawing.draw_strip(pdf, description, strip)


def person_report(
    name: str, marks: Sequence[Mark], describe: Callable[[int], Description]
) -> bytes:
    """`describe` gives the reviewed analysis of the mark at a place."""
    pdf = Paper("Recordings over time", name, " ".join([name, *(m.caption for m in marks)]))
    pdf.set_title(f"AF over time: {name}")
    pdf.paragraph(f"AF over time: {name}", 14, "B")
    pdf.paragraph(person.summary(marks), 11)
    if dated := [mark for mark in marks if mark.time]:
        _axis(pdf, dated)
    printed = (chosen := person.those_that_matter(marks))[: person.MOST_PRINTED]
    pdf.paragraph(
        f"{counted(len(chosen), 'recording')} had symptoms or a result that is not clear; strips of"
        f" the {len(printed)} most serious follow. afcore {__version__}. {DISCLAIMER}",
        7,
    )
    pdf.heading("All recordings")
    rows = person.marks_table(marks).texts()
    pdf.rows([[pdf.printable(cell[:LONGEST_CELL]) for cell in row] for row in rows])
    for at in printed:
        _strips(pdf, marks[at], describe(at))
    return bytes(pdf.output())
